"""The span of a run, and the regular times within it."""

from __future__ import annotations

import functools
import math
from dataclasses import dataclass

# All three are our choice.
_RESOLUTION = 1e-9  # of the nominal step; times this close count as equal
_MIN_STEP_IN_RESOLUTIONS = 1000
_MIN_RELATIVE_STEP = 1e-13  # of the time itself, so that a step is not lost in rounding


@dataclass(frozen=True)
class Clock:
    """The start, stop and nominal macro step of a run, in seconds.

    Without an output interval, every step gives a row. A tick is the start plus a multiple of some spacing.
    """

    start: float
    stop: float
    step: float
    output_interval: float | None = None

    @functools.cached_property
    def resolution(self) -> float:
        """The difference below which two times count as equal."""
        return _RESOLUTION * min(self.step, self.stop - self.start)

    @property
    def shortest(self) -> float:
        """The shortest step: events are located to within it, and a failed step is not shortened below it."""
        return max(
            _MIN_STEP_IN_RESOLUTIONS * self.resolution, _MIN_RELATIVE_STEP * max(abs(self.start), abs(self.stop))
        )

    @property
    def row_count(self) -> int:
        return math.ceil((self.stop - self.start) / (self.output_interval or self.step)) + 1

    def next_tick(self, time: float, spacing: float) -> float:
        """Returns the first tick of this spacing that lies after a time."""
        count = math.floor((time - self.start) / spacing)
        while (tick := self._tick(count, spacing)) <= time + self.resolution:
            count += 1
        return tick

    def is_tick(self, time: float, spacing: float) -> bool:
        """Returns True if a time is a tick of this spacing, but for rounding."""
        return abs(self._tick(round((time - self.start) / spacing), spacing) - time) <= self.resolution

    def snapped(self, time: float) -> float:
        """Returns the tick of the nominal step that a time equals but for rounding, or else the time itself."""
        tick = self._tick(round((time - self.start) / self.step), self.step)
        return tick if abs(tick - time) <= self.resolution else time

    def _tick(self, count: int, spacing: float) -> float:
        """Returns a tick, rounded so that three steps of 0.1 s end at 0.3 s. It is never a running sum."""
        time = float(self.start + count * spacing)
        return time if time.is_integer() else float(f"{time:.15g}")
