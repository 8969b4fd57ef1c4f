"""One run of a plant from its start time to its stop time, with its rows, figures, limits, audit and messages."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from cosim.flowsheet.plant import Plant
from cosim.master.checkpoint import Checkpointer
from cosim.master.clock import Clock
from cosim.master.coupling import Coupling
from cosim.master.initialization import compile_kernels, initialize, make_consistent
from cosim.master.monitors.audit import Audit
from cosim.master.monitors.figures import Figure
from cosim.master.monitors.limits import Limit, Watch
from cosim.master.monitors.monitor import Monitor
from cosim.master.recorder import NoValueError, Recorder, no_value_text
from cosim.master.schemes import schemes
from cosim.master.settings import Settings
from cosim.master.stepper import Stepper
from cosim.unit.interface import messages_of

Progress = Callable[[str, float | None], None]
"""A callback that takes the name of the present stage, and the fraction of it that is done, if that is known."""

AUDIT_INTERVAL = 100  # steps between two checks of the balances; our choice


def no_progress(stage: str, done: float | None) -> None:
    """Ignores a report of progress."""
    pass


@dataclass(frozen=True)
class Message:
    """An event that a unit has reported."""

    time: float
    unit: str
    text: str


class Execution:
    """A run of a plant, and all that has been recorded of it.

    It exists before the run starts, so that a start that fails still has results. To start, call ``initialize``, then
    perhaps make the plant steady or load a checkpoint, then ``begin``. Whether a step succeeds or fails, the attributes
    hold all that was found so far.
    """

    def __init__(
        self,
        plant: Plant,
        clock: Clock,
        settings: Settings,
        recorder: Recorder,
        figures: Sequence[Figure] = (),
        limits: Sequence[Limit] = (),
    ) -> None:
        self.plant, self.clock, self.settings, self.recorder = plant, clock, settings, recorder
        scheme = schemes()[settings.scheme]
        estimates = scheme.implicit or settings.tolerance is not None
        self.coupling = Coupling(plant, clock.step, lag_all=scheme.lags_all, estimates=estimates)
        self.stepper = Stepper(self.coupling, clock, settings)
        self._means = plant.values.copy()
        stepped, means = plant.names.viewing(self.stepper.stepped), plant.names.viewing(self._means)
        self.figures = [
            dataclasses.replace(
                figure,
                signal=(means if figure.kind == "integral" else stepped).rebound(figure.signal),
                until=figure.until and stepped.rebound(figure.until),
            )
            for figure in figures
        ]
        self.watches = [
            Watch(
                dataclasses.replace(
                    limit,
                    signal=stepped.rebound(limit.signal),
                    condition=limit.condition and stepped.rebound(limit.condition),
                ),
                breaches=[],
            )
            for limit in limits
        ]
        self.audit = Audit(plant, self.coupling.recycles.values())
        self.checkpointer = Checkpointer(self.coupling)
        self.has_begun = False  # False until the start has succeeded; the audit has nothing to report before that
        self.time, self.steps = clock.start, 0
        self.events: list[Message] = []
        self.monitor = Monitor(plant)
        self._pending = [(name, messages_of(unit)) for name, unit in plant.units.items()]
        self.notes: list[str] = []  # warnings that come from no unit
        self.between_steps = False  # False while the records and the plant's state do not fit together

    @property
    def finished(self) -> bool:
        return self.time >= self.clock.stop

    @property
    def share_done(self) -> float:
        """The fraction of the run's duration that has been simulated."""
        return (self.time - self.clock.start) / (self.clock.stop - self.clock.start)

    def initialize(self, progress: Progress) -> None:
        """Compiles the kernels that are missing, and initialises the units."""
        compile_kernels(self.plant, progress)
        initialize(self.coupling, self.time)
        self.checkpointer.note_initial_attributes(self.time)

    def begin(self) -> None:
        """Takes the plant's present state as the start: records the first row, and opens the audit."""
        self.stepper.jumped(self.time)
        self.stepper.stepped[:] = self._means[:] = self.plant.values
        self.monitor.follow(self.plant.values, self.time, self.time)
        self._update_figures_and_limits(self.time, self.time)
        self._add_row(self.time, self.plant.values)
        self.audit.open()
        self.has_begun = True
        self._collect_messages(self.time)
        self.between_steps = True

    def step(self, until: float = math.inf) -> None:
        """Advances the plant by one accepted macro step, which ends at ``until`` at the latest, and records it."""
        stepper, start = self.stepper, self.time
        self.between_steps = False
        try:
            stop = stepper.step(start, until)
        except BaseException:
            self.between_steps = not self.coupling.without_rollback
            raise
        self.monitor.follow(stepper.stepped, start, stop)
        self.audit.add_step(stop - start, stepper.stepped)
        self.steps += 1
        if self.steps % AUDIT_INTERVAL == 0 or stop == self.clock.stop:
            self.audit.check()
        self._update_figures_and_limits(start, stop)
        for time in self.recorder.times_up_to(stop):
            self._add_row(time, self._values_at(time, start, stop))
        self._collect_messages(stop)
        self.time, self.between_steps = stop, True

    def write(self, name: str, value: float | np.ndarray) -> None:
        """Sets a state, or an input in place of whatever fed it. What that adds to a hold-up is no balance error."""
        with self.audit.excusing():
            self.coupling.release(name)
            self.plant.values[self.plant.layout.span(name)] = value
            make_consistent(self.coupling, self.time)
        self.stepper.jumped(self.time)
        self._collect_messages(self.time)

    def _update_figures_and_limits(self, start: float, stop: float) -> None:
        if stop > start and self.figures:
            self._means[:] = self.coupling.masks.step_means(self.stepper.before, self.stepper.stepped)
        for figure in self.figures:
            try:
                figure.follow(stop, stop - start)
            except NoValueError as error:
                text = no_value_text(error, "that time is left out")
                self.monitor.warn(f"the figure '{figure.name}'", text, start, stop)
        for watch in self.watches:
            try:
                watch.follow(stop)
            except NoValueError as error:
                text = no_value_text(error, "it is not checked")
                self.monitor.warn(f"the limit '{watch.limit.name}'", text, start, stop)

    def _add_row(self, time: float, values: np.ndarray) -> None:
        since_last_row = time - self.recorder.last_time
        for name, text in self.recorder.add_row(time, values).items():
            self.monitor.warn(f"the output '{name}'", text, time, time, since_last_row)

    def _values_at(self, time: float, start: float, stop: float) -> np.ndarray:
        """Returns the plant's values for a row, interpolated within the step just taken or at its end."""
        before, stepped = self.stepper.before, self.stepper.stepped
        masks, extrapolator = self.coupling.masks, self.coupling.extrapolator
        if is_end := time >= stop - self.clock.resolution:
            values = self.plant.values
        else:
            values = np.where(
                masks.point | masks.mean, before + (time - start) / (stop - start) * (stepped - before), stepped
            )
        if extrapolator and self.settings.tolerance:  # a mean over a long step says little about any one time
            unmoved = values == stepped if is_end else True
            values = np.where(masks.mean & unmoved, extrapolator.instantaneous_means(stop - time), values)
        if values is not self.plant.values:
            for name, schedule in self.plant.connections.schedules.items():
                values[self.plant.layout.slots[name]] = schedule.at(time)
        return values

    def _collect_messages(self, stop: float) -> None:
        """Takes the units' messages for the step that ends at ``stop``. A sampled unit's hold until its next sample."""
        for name, messages in self._pending:
            if messages:
                period = self.plant.connections.sample_periods.get(name, 0.0)
                for kind, text in messages:
                    if kind == "event":
                        self.events.append(Message(self.time, name, text))
                    else:
                        self.monitor.warn(name, text, self.time, stop, period)
                messages.clear()
