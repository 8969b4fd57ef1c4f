"""Watches the limits that a scenario declares. They follow every step, whatever the output interval."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from cosim.flowsheet.names import Signal
from cosim.master.recorder import value_of


@dataclass(frozen=True)
class Limit:
    """One bound on a signal, which counts only while ``condition`` holds."""

    name: str
    side: Literal["minimum", "maximum"]
    bound: float
    signal: Signal
    condition: Signal | None = None
    display_unit: str | None = None


@dataclass
class Breach:
    """An interval in which a signal is beyond a limit. It ends with the run if the signal never comes back."""

    limit: str
    side: str
    bound: float
    start: float
    end: float
    worst: float
    worst_time: float


@dataclass
class Watch:
    """Collects the breaches of one limit. A crossing inside a step is placed by linear interpolation."""

    limit: Limit
    breaches: list[Breach]
    last: tuple[float, float] | None = None  # the time and the excess over the bound, if the limit counted then

    def follow(self, time: float) -> None:
        """Checks the limit at the end of a step. Raises ``NoValueError`` if it could not be checked."""
        limit, last, self.last = self.limit, self.last, None
        if limit.condition and not value_of(limit.condition):
            return
        value, sign = value_of(limit.signal), 1 if limit.side == "maximum" else -1
        excess = sign * (value - limit.bound)
        self.last = (time, excess)
        was_beyond = last is not None and last[1] > 0
        crossing = time
        if last and was_beyond != (excess > 0):
            crossing = last[0] + (time - last[0]) * last[1] / (last[1] - excess)
        if excess > 0 and not was_beyond:
            self.breaches.append(Breach(limit.name, limit.side, limit.bound, crossing, time, value, time))
        elif was_beyond:
            breach = self.breaches[-1]
            breach.end = crossing
            if sign * (value - breach.worst) > 0:
                breach.worst, breach.worst_time = value, time
