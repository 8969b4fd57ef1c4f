"""Takes macro steps, and rolls back those that fail, exceed the tolerance or pass an event."""

from __future__ import annotations

import bisect
import math
from dataclasses import dataclass

import numpy as np

from cosim.errors import SimulationError
from cosim.master.clock import Clock
from cosim.master.coupling import Coupling
from cosim.master.events import Events
from cosim.master.initialization import make_consistent
from cosim.master.schemes import schemes
from cosim.master.settings import Settings
from cosim.master.step_control import AdaptiveSteps, CautiousSteps, FixedSteps, StepControl

# All these limits are our choice.
RETRY_STEP_FACTOR = 0.25  # on the size of a step that failed
MAX_CLOSE_EVENTS = 20  # in a row, each within a nominal step of the last; a condition that chatters is then rounded
MAX_MISSES = 500  # accepted steps in a row whose error is beyond the tolerance
DIVERGENCE_THRESHOLD = 1e15  # in SI units; a loop with a larger value has diverged
_CURE = "Try 'master: {scheme: iterative}', or check that the loop is stable."


@dataclass
class Tally:
    """Counts of the steps that were rolled back, by reason, and of those accepted beyond the tolerance."""

    rejected: int = 0
    failed: int = 0
    locating: int = 0
    beyond_tolerance: int = 0


class Stepper:
    """Advances a plant by macro steps, under a scheme and a step-size controller.

    After a step, ``before`` holds the plant's values at its start, and ``stepped`` its results. The plant's own array
    then differs from those only in that scheduled inputs have moved on.
    """

    def __init__(self, coupling: Coupling, clock: Clock, settings: Settings, *, hold_inputs: bool = False) -> None:
        self._coupling, self._clock = coupling, clock
        self._tolerance, self._hold_inputs = settings.tolerance, hold_inputs
        self._scheme = schemes()[settings.scheme](coupling, settings)
        self._events = Events(coupling, clock)
        self._can_roll_back = not coupling.without_rollback
        self.control: StepControl = FixedSteps(clock)
        if settings.tolerance:
            self.control = (AdaptiveSteps if self._can_roll_back else CautiousSteps)(clock, settings)
        schedules = [] if hold_inputs else coupling.plant.connections.schedules.values()
        self._jumps = {time for schedule in schedules for time in schedule.jumps}
        corners = {time for schedule in schedules for time in schedule.corners} if settings.tolerance else set()
        self._breakpoints = sorted(time for time in self._jumps | corners if time < clock.stop)
        self._values = coupling.plant.values
        self.before, self.stepped = coupling.snapshot.values, self._values.copy()
        self.tally = Tally()
        self.close_events = self.misses = 0
        # What grows from zero is its own scale, and takes about 1 / sqrt(tolerance) steps to look smooth.
        self._max_misses = math.inf if settings.min_step else MAX_MISSES + 10 / math.sqrt(settings.tolerance or 1)
        self.first_failure: str | None = None  # the first one that a shorter step cured

    def jumped(self, time: float) -> None:
        """Resets the step size and the extrapolation, at the start or after inputs or states have jumped."""
        self._events.update_countdowns(time)
        self.control.restart()
        if self._coupling.extrapolator:
            self._coupling.extrapolator.restart()

    def step(self, time: float, until: float = math.inf) -> float:
        """Advances the plant by one accepted macro step, rolling back rejected ones, and returns the time reached.

        If it raises, the plant is as it was, so far as its units can roll back.
        """
        self._coupling.snapshot.take(time, with_units=self._can_roll_back)
        wanted = self.control.wanted
        try:
            stop, error = self._find_step(time, until)
            self._count_misses(time, error)
        except BaseException as failure:
            self.control.wanted = wanted
            if self._can_roll_back:
                self._roll_back(time)
            self._values[:] = self.before
            if isinstance(failure, SimulationError) and (divergence := self.divergence()):
                raise SimulationError(f"{str(failure).rstrip('.')}. Before that, {divergence}") from failure
            raise
        for recycle in self._coupling.recycles.values():
            recycle.accept_step(stop - time)
        if self._coupling.extrapolator:
            self.tally.beyond_tolerance += error > 1
            self._coupling.extrapolator.accept(
                self.stepped, stop - time, smooth=self.misses != 1 or not self._can_roll_back
            )
        if stop in self._jumps:
            self.jumped(stop)
        elif self._events.due:
            self.control.restart()
        return stop

    def divergence(self) -> str | None:
        """Returns a message if a value that goes round a loop has diverged, and else None."""
        slots = self._coupling.execution_order.lagged_slots
        huge = self._coupling.plant.layout.names_at(slots[np.abs(self._values[slots]) > DIVERGENCE_THRESHOLD])
        return f"the loop through '{huge[0]}' has diverged. {_CURE}" if huge else None

    def _find_step(self, time: float, until: float) -> tuple[float, float]:
        """Tries steps until one is accepted, and shortens it to any event. Returns its end and its error."""
        predicted = self._events.next_switch(time)
        boundary = self._boundary(time, until, predicted)
        failure = None
        while True:
            stop = self.control.propose(time, boundary)
            try:
                self._attempt(time, stop)
            except SimulationError as found:
                if not self._can_roll_back or RETRY_STEP_FACTOR * (stop - time) < self._clock.shortest:
                    raise
                failure = failure or str(found)
                self.control.wanted = RETRY_STEP_FACTOR * (stop - time)
                self.tally.failed += 1
            else:
                error = self._error(stop - time)
                if self.control.accepts(stop - time, error):
                    break
                self.tally.rejected += 1
            self._roll_back(time)
        self.first_failure = self.first_failure or failure

        def redo(end: float) -> None:
            self.tally.locating += 1
            self._roll_back(time)
            self._attempt(time, end)

        located = stop
        if self._can_roll_back and self._events.due and self.close_events < MAX_CLOSE_EVENTS:
            located = self._events.locate(time, stop, predicted, redo)
        self.close_events = self.close_events + 1 if self._events.due and located - time <= self._clock.step else 0
        return located, error

    def _count_misses(self, time: float, error: float) -> None:
        """Counts the steps in a row that are beyond the tolerance, and fails the run if there are too many.

        A jump defeats only a few of the shortest steps. Something that defeats all would keep the run going for ever.
        """
        self.misses = self.misses + 1 if error > 1 else 0
        if self.misses > self._max_misses and self._coupling.extrapolator:
            raise SimulationError(
                f"at t = {time:g} s '{self._coupling.extrapolator.worst}' keeps jumping by more than the tolerance, "
                f"even at the shortest step. If it is noisy, set 'master.min_step'. If a loop rings: {_CURE}"
            )

    def _boundary(self, time: float, until: float, predicted: float) -> float:
        """Returns the next time at which a step must end. Of times equal but for rounding, an input's jump wins."""
        following = bisect.bisect_right(self._breakpoints, time)
        exact = min(until, self._clock.stop, *self._breakpoints[following : following + 1])
        computed = min(self._events.next_sample(time), predicted)
        return computed if computed < exact - self._clock.resolution else exact

    def _attempt(self, time: float, stop: float) -> None:
        """Takes all units through one trial step."""
        coupling = self._coupling
        try:
            self._events.step(time, stop)
            coupling.begin(time, stop, hold_inputs=self._hold_inputs)
            self._scheme.step(time, stop - time)
        except SimulationError:
            coupling.check_finite(time)  # a unit upstream may be the real cause
            raise
        except Exception as error:
            raise SimulationError(f"the scheme '{self._scheme.name}' is faulty: {error!r}") from error
        coupling.check_finite(time)
        self.stepped[:] = self._values
        for recycle in coupling.recycles.values():
            recycle.note_step()
        if not self._hold_inputs:
            coupling.show_inputs(stop)
            if self._scheme.implicit and stop in self._jumps:
                make_consistent(coupling, stop)
        self._events.update_countdowns(stop)

    def _error(self, step_size: float) -> float:
        """Returns the error of the last trial step in units of the tolerance, or zero with a fixed step."""
        extrapolator = self._coupling.extrapolator
        return (
            extrapolator.error(self.stepped, step_size) / self._tolerance if extrapolator and self._tolerance else 0.0
        )

    def _roll_back(self, time: float) -> None:
        self._coupling.snapshot.restore(self._coupling.nodes.values(), time)
