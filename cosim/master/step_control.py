"""Chooses the length of each step."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Protocol

from cosim.master.clock import Clock
from cosim.master.settings import Settings

MAX_SHRINKAGE = 0.1


class StepControl(Protocol):
    wanted: float
    """The longest that the next step should be; this is its whole state."""

    def propose(self, time: float, boundary: float) -> float:
        """The end of the next step, which may not pass the boundary."""

    def judge(self, step_size: float, error: float) -> bool:
        """Whether a step with this error, in units of the tolerance, stands."""

    def restart(self) -> None:
        """Something has jumped."""


@dataclass
class FixedSteps:
    """Steps end on the clock's ticks. After a unit has failed they are shorter, and double until they fit again."""

    clock: Clock
    wanted: float = math.inf

    def propose(self, time: float, boundary: float) -> float:
        end = min(self.clock.next_tick(time, self.clock.step), time + self.wanted)
        return boundary if end > boundary - self.clock.resolution else self.clock.snapped(end)

    def judge(self, step_size: float, error: float) -> bool:
        self.wanted = 2 * self.wanted if self.wanted < self.clock.step else math.inf
        return True

    def restart(self) -> None:
        pass


class AdaptiveSteps:
    """The elementary controller for an error that goes with the step squared. A step that is too long is done again.

    A jump cannot be resolved by any step, so one of the shortest length stands whatever its error.
    """

    safety, most_growth, rejects = 0.8, 2.0, True

    def __init__(self, clock: Clock, settings: Settings) -> None:
        assert settings.tolerance
        self._longest = settings.longest_step(clock.stop - clock.start)
        self._shortest = min(max(settings.min_step or settings.tolerance * clock.step, clock.shortest), self._longest)
        self._first = min(max(clock.step, self._shortest), self._longest)
        self.wanted, self._rejected = self._first, False

    def propose(self, time: float, boundary: float) -> float:
        remaining = boundary - time
        if remaining <= self.wanted * (1 + 1e-9):
            return boundary
        return time + min(self.wanted, remaining / 2)  # two equal steps, rather than a sliver at the last

    def judge(self, step_size: float, error: float) -> bool:
        fitting = step_size * max(self.safety / math.sqrt(error + 1e-30), MAX_SHRINKAGE)
        growth = 1.0 if self._rejected else self.most_growth
        was_shortest = self.wanted <= self._shortest
        self.wanted = max(min(fitting, growth * self.wanted, self._longest), self._shortest)
        self._rejected = self.rejects and error > 1 and not was_shortest and step_size > self._shortest
        return not self._rejected

    def restart(self) -> None:
        self.wanted = min(self.wanted, self._first)


class CautiousSteps(AdaptiveSteps):
    """For units that cannot roll back: every step stands, so it aims lower, grows slower and starts short."""

    safety, most_growth, rejects = 0.5, 1.5, False

    def __init__(self, clock: Clock, settings: Settings) -> None:
        super().__init__(clock, settings)
        self.wanted = self._first = self._shortest
