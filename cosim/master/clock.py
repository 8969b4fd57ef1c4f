"""The span of a run, and the regular times within it."""

from __future__ import annotations

import functools
import math
from dataclasses import dataclass

_SAME = 1e-9  # of a step: times this close are one


@dataclass(frozen=True)
class Clock:
    """All in seconds. Without an output interval, every step gives a row."""

    start: float
    stop: float
    step: float
    output_interval: float | None = None

    @functools.cached_property
    def resolution(self) -> float:
        return _SAME * min(self.step, self.stop - self.start)

    @property
    def shortest(self) -> float:
        """Events are located to within this, and a failed step is not shortened below it."""
        return max(1000 * self.resolution, 1e-13 * max(abs(self.start), abs(self.stop)))

    @property
    def row_count(self) -> int:
        return math.ceil((self.stop - self.start) / (self.output_interval or self.step)) + 1

    def next_tick(self, time: float, spacing: float) -> float:
        """The first multiple of the spacing, from the start, that lies after a time."""
        count = math.floor((time - self.start) / spacing)
        while (tick := self._tick(count, spacing)) <= time + self.resolution:
            count += 1
        return tick

    def is_tick(self, time: float, spacing: float) -> bool:
        return abs(self._tick(round((time - self.start) / spacing), spacing) - time) <= self.resolution

    def snapped(self, time: float) -> float:
        """The multiple of the step that a time is but for rounding, or else the time."""
        tick = self._tick(round((time - self.start) / self.step), self.step)
        return tick if abs(tick - time) <= self.resolution else time

    def _tick(self, count: int, spacing: float) -> float:
        """Computed afresh, not summed, and rounded so that three steps of 0.1 s end at 0.3 s."""
        time = float(self.start + count * spacing)
        return time if time.is_integer() else float(f"{time:.15g}")
