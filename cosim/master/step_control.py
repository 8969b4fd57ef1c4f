"""Step-size control: chooses the length of each macro step, and accepts or rejects it."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Protocol

from cosim.master.clock import Clock
from cosim.master.settings import Settings

MIN_STEP_FACTOR = 0.1  # an error shortens the next step to no less than this fraction; our choice


class StepControl(Protocol):
    """A controller of the macro step's size."""

    wanted: float
    """The longest that the next step should be. A checkpoint stores nothing else of the controller."""

    def propose(self, time: float, boundary: float) -> float:
        """Returns the end of the next step, which does not pass the boundary."""

    def accepts(self, step_size: float, error: float) -> bool:
        """Returns True if a step with this error, in units of the tolerance, is accepted. Updates ``wanted``."""

    def restart(self) -> None:
        """Resets the step size after a discontinuity."""


@dataclass
class FixedSteps:
    """Fixed steps, which end on the clock's ticks. After a failure they are shorter, and double until they fit."""

    clock: Clock
    wanted: float = math.inf

    def propose(self, time: float, boundary: float) -> float:
        end = min(self.clock.next_tick(time, self.clock.step), time + self.wanted)
        return boundary if end > boundary - self.clock.resolution else self.clock.snapped(end)

    def accepts(self, step_size: float, error: float) -> bool:
        self.wanted = 2 * self.wanted if self.wanted < self.clock.step else math.inf
        return True

    def restart(self) -> None:
        pass


class AdaptiveSteps:
    """The elementary (integral) step-size controller, for an error that goes with the step squared.

    A step beyond the tolerance is rejected. No step can resolve a jump, so one of the minimum size is always accepted.
    """

    # The factors, here and in the subclass, are our choice.
    safety = 0.8  # on the step that would just meet the tolerance
    max_step_factor = 2.0  # from one step to the next
    rejects = True

    def __init__(self, clock: Clock, settings: Settings) -> None:
        assert settings.tolerance
        self._max_step = settings.longest_step(clock.stop - clock.start)
        self._min_step = min(max(settings.min_step or settings.tolerance * clock.step, clock.shortest), self._max_step)
        self._first_step = min(max(clock.step, self._min_step), self._max_step)
        self.wanted, self._rejected = self._first_step, False

    def propose(self, time: float, boundary: float) -> float:
        remaining = boundary - time
        if remaining <= self.wanted * (1 + 1e-9):
            return boundary
        return time + min(self.wanted, remaining / 2)  # two equal steps, rather than a sliver at the last

    def accepts(self, step_size: float, error: float) -> bool:
        optimal = step_size * max(self.safety / math.sqrt(error + 1e-30), MIN_STEP_FACTOR)
        growth = 1.0 if self._rejected else self.max_step_factor
        was_shortest = self.wanted <= self._min_step
        self.wanted = max(min(optimal, growth * self.wanted, self._max_step), self._min_step)
        self._rejected = self.rejects and error > 1 and not was_shortest and step_size > self._min_step
        return not self._rejected

    def restart(self) -> None:
        self.wanted = min(self.wanted, self._first_step)


class CautiousSteps(AdaptiveSteps):
    """Adaptive steps for units that cannot roll back.

    Every step is accepted, so the controller aims lower, grows the step more slowly and starts short.
    """

    safety = 0.5
    max_step_factor = 1.5
    rejects = False

    def __init__(self, clock: Clock, settings: Settings) -> None:
        super().__init__(clock, settings)
        self.wanted = self._first_step = self._min_step
