"""The heating curve, by which a unit tells a pinch analysis what heat it needs."""

from __future__ import annotations

from dataclasses import dataclass

from cosim.thermo.stream import Stream


@dataclass(frozen=True)
class HeatingCurve:
    """Heat in W that is taken in, or if negative given off, evenly from the temperature ``start`` to ``end``.

    With a ``stream`` in place of the temperatures, it follows that stream from its present state.
    """

    heat: float
    start: float | None = None
    end: float | None = None
    stream: Stream | None = None

    def __post_init__(self) -> None:
        if (self.start is None) == (self.stream is None):
            raise ValueError("a HeatingCurve needs either its temperatures or its stream.")

    @classmethod
    def along(cls, inlet: Stream, *outlets: Stream) -> HeatingCurve:
        """Returns the curve of a stream on its way through a unit, with any boiling or condensation."""
        return cls(sum(outlet.enthalpy_flow for outlet in outlets) - inlet.enthalpy_flow, stream=inlet)
