"""The headline figures of a run. They follow every step, whatever the output interval."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from cosim.flowsheet.names import Signal
from cosim.master.recorder import NoValueError, value_of
from cosim.quantities.measures import si_unit

Kind = Literal["final", "maximum", "minimum", "integral", "settles"]


@dataclass
class Figure:
    """One number that sums up a signal over a run. ``settles`` is the time from which a condition holds to the end.

    That is None if it does not hold at the end. The figure stops following the signal once ``until`` has held.
    """

    name: str
    kind: Kind
    signal: Signal
    until: Signal | None = None
    display_unit: str | None = None
    value: float | None = None
    stopped: bool = False

    @property
    def unit(self) -> str | None:
        if self.kind == "integral" and self.signal.unit:
            return si_unit(f"({self.signal.unit})*s")
        return "s" if self.kind == "settles" else self.signal.unit

    def follow(self, time: float, step_size: float) -> None:
        """Updates the figure with the step that ends at ``time``. Raises ``NoValueError`` if that is left out."""
        if self.stopped:
            return
        try:
            self._update(time, step_size)
        finally:
            self.stopped = bool(self.until and value_of(self.until))

    def _update(self, time: float, step_size: float) -> None:
        before = self.value
        try:
            now = value_of(self.signal) if step_size or self.kind != "integral" else 0.0
        except NoValueError:
            if self.kind not in ("final", "settles"):
                raise
            self.value = None
            return
        match self.kind:
            case "integral":  # its signal is the mean over the step
                self.value = (before or 0.0) + now * step_size
            case "settles":
                self.value = (time if before is None else before) if now else None
            case "maximum" | "minimum" if before is not None:
                self.value = max(before, now) if self.kind == "maximum" else min(before, now)
            case _:
                self.value = now
