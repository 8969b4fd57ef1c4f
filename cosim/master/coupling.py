"""The coupling of a plant's units: the exchange of streams and signals that all schemes share."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from cosim.errors import SimulationError
from cosim.flowsheet.connections import Schedule
from cosim.flowsheet.feeds import Feed, feed_for
from cosim.flowsheet.layout import owner
from cosim.flowsheet.masks import VariableMasks
from cosim.flowsheet.order import ExecutionOrder
from cosim.flowsheet.plant import Plant
from cosim.master.exchange import Node
from cosim.master.extrapolation import Extrapolator
from cosim.master.recycle import Recycle
from cosim.master.snapshot import Snapshot
from cosim.unit.interface import fields_of

# The number of steps over which a tear stream repays its backlog; both are empirical.
# When every stream is lagged, this is multiplied by the number of streams. Each repayment adds to the flow of all that
# lie downstream, so together they overshoot by at most the inverse of this.
_REPAYMENT_STEPS_PER_STREAM = 20
# An extrapolated stream leaves little backlog, and repaying it at once would amplify ripple.
_EXTRAPOLATED_REPAYMENT_STEPS = 4


class Coupling:
    """A plant wired for stepping.

    With ``estimates``, units get their signals' means over the step, extrapolated where they are not yet known.
    Without, they get the newest values. With ``lag_all`` every stream is read a step late, and not only the torn ones.

    Attributes:
        nodes: Each unit with its incoming connections, in execution order.
        discrete: The nodes that act only at samples or switches.
        continuous: The other nodes, which a scheme steps.
        recycles: The streams that are read a step late, by the name of their inlet.
        without_rollback: The names of the units that cannot restore a saved state.
    """

    def __init__(self, plant: Plant, nominal_step: float, *, lag_all: bool, estimates: bool) -> None:
        self.plant, self.execution_order, self.masks = plant, ExecutionOrder(plant), VariableMasks(plant)
        self._cells: Any = plant.values.data
        self.nodes: dict[str, Node] = {}
        for name in self.execution_order.order:
            span = plant.layout.unit_span(name)
            point_outputs = np.flatnonzero(self.masks.point[span] & ~self.masks.state[span])
            self.nodes[name] = Node(name, plant.units[name], span, point_outputs)
        discrete = plant.connections.discrete_units()
        self.discrete = [node for node in self.nodes.values() if node.name in discrete]
        self.continuous = [node for node in self.nodes.values() if node.name not in discrete]
        self.snapshot = Snapshot(plant.values, self.nodes.values())
        self.without_rollback = [name for name, unit in plant.units.items() if not unit.can_roll_back]
        self.extrapolator = (
            Extrapolator(plant, self.masks, self.execution_order.lagged_slots, nominal_step, chained=lag_all)
            if estimates
            else None
        )
        self.recycles: dict[str, Recycle] = {}
        self._senders: list[tuple[Recycle, slice]] = []  # each with the slots of its outlet
        self._schedules: list[tuple[int, Schedule]] = []  # each with the slot of its input
        self._scheduled_nodes: list[Node] = []  # all that a scheduled input reaches, in order
        self._reached: dict[int, set[Node]] = {}  # the same for each scheduled slot
        self._means: list[tuple[int, float]] = []  # each scheduled slot, and its mean over the present step
        self._ends: list[tuple[int, float]] = []  # each scheduled slot, and its value at that step's end
        self._wire_streams(nominal_step, lag_all=lag_all)
        self._wire_signals()

    def _wire_streams(self, nominal_step: float, *, lag_all: bool) -> None:
        values, streams, species = self.plant.values, self.plant.connections.streams, self.plant.layout.stream.species
        if lag_all:
            repayment_steps = _REPAYMENT_STEPS_PER_STREAM * len(streams)
        else:
            repayment_steps = _EXTRAPOLATED_REPAYMENT_STEPS if self.extrapolator else 1
        for inlet, outlet in streams.items():
            if lag_all or inlet in self.execution_order.recycles:
                recycle = Recycle(values[outlet.span], values[inlet.span], nominal_step, repayment_steps, species)
                self.recycles[inlet.name] = recycle
                self._senders.append((recycle, outlet.span))
                self.nodes[inlet.unit].recycles.append(recycle)
            else:
                self.nodes[inlet.unit].streams.append((self._cells[inlet.span], self._cells[outlet.span]))

    def _wire_signals(self) -> None:
        """Gives each node the feeds of its inputs. It is called again when an input is released."""
        plant, reached_by = self.plant, self.execution_order.reached_by
        slots, fields, schedules = plant.layout.slots, plant.layout.fields, plant.connections.schedules
        self._schedules = [(slots[name], schedule) for name, schedule in schedules.items()]
        self._scheduled_nodes = [self.nodes[name] for name in reached_by(schedules)]
        self._reached = {slots[name]: {self.nodes[unit] for unit in reached_by([name])} for name in schedules}
        for node in self.nodes.values():
            node.present, node.over_step, node.at_end = [], [], []
        for target in plant.connections.signals:
            node = self.nodes[owner(target)]
            node.present.append(feed_for(plant, target))
            node.over_step = node.present
        if not self.extrapolator:
            return
        means, ends = plant.names.viewing(self.extrapolator.means), plant.names.viewing(self.extrapolator.ends)
        for node in self.continuous:
            targets = [f"{node.name}.{feed.name}" for feed in node.present]
            node.over_step = [feed_for(plant, target, means) for target in targets]
            if node.point_outputs.size:
                node.at_end = [feed_for(plant, target, ends) for target in targets if self._varies(target)]
                node.at_end += [
                    Feed(fields[name].name, fields[name].start, ends.signal(name).read, -math.inf, math.inf)
                    for name in schedules
                    if owner(name) == node.name
                ]

    def _varies(self, target: str) -> bool:
        """Returns True if an input's signal is known to differ between the middle of a step and its end."""
        layout, connections = self.plant.layout, self.plant.connections
        names = connections.signals[target].variables
        return any(name in connections.schedules or self.masks.point[layout.slots_of(name)].any() for name in names)

    def release(self, name: str) -> None:
        """Disconnects an input from its schedule or signal."""
        connections = self.plant.connections
        if connections.signals.pop(name, None) or connections.schedules.pop(name, None):
            self._wire_signals()

    def begin(self, start: float, stop: float, *, hold_inputs: bool) -> None:
        """Starts a macro step: sets the scheduled inputs to their means over it, and extrapolates the other values."""
        self._means = [] if hold_inputs else [(slot, schedule.mean(start, stop)) for slot, schedule in self._schedules]
        if self.extrapolator:
            self.extrapolator.extrapolate(stop - start)
            self.expect_streams()
            if not hold_inputs:
                just_before = math.nextafter(stop, start)
                self._ends = [(slot, schedule.at(just_before)) for slot, schedule in self._schedules]
        self._set_scheduled_means()

    def expect_streams(self) -> None:
        """Has each lagged stream deliver the extrapolated value of its outlet."""
        assert self.extrapolator
        for recycle, outlet in self._senders:
            recycle.expect(self.extrapolator.ends[outlet])

    def rewind(self, time: float) -> None:
        """Rolls the continuous units back to where ``begin`` left them."""
        self.snapshot.restore(self.continuous, time)
        self._set_scheduled_means()

    def publish(self, node: Node, time: float, step_size: float) -> None:
        """Replaces the estimates of a unit's results by the real ones, once it has stepped."""
        if self.extrapolator:
            node.publish(self.extrapolator, time, step_size)
            if self._means and node in self._scheduled_nodes:
                self._estimate_scheduled()

    def _set_scheduled_means(self) -> None:
        for slot, mean in self._means:
            self._cells[slot] = mean
        if self.extrapolator and self._means:
            self._estimate_scheduled()

    def _estimate_scheduled(self) -> None:
        assert self.extrapolator
        for (slot, mean), (_, end) in zip(self._means, self._ends, strict=True):
            self.extrapolator.means[slot], self.extrapolator.ends[slot] = mean, end

    def apply_schedules(self, time: float) -> list[int]:
        """Sets the scheduled inputs to their value from this time on, and returns the slots that this changed."""
        changed, cells = [], self._cells
        for slot, schedule in self._schedules:
            if (value := schedule.at(time)) != cells[slot]:
                changed.append(slot)
                cells[slot] = value
        return changed

    def show_inputs(self, time: float) -> None:
        """Moves the scheduled inputs on to a time between steps, and updates their direct feedthrough."""
        if changed := self.apply_schedules(time):
            reached = set[Node]().union(*map(self._reached.__getitem__, changed))
            self.refresh([node for node in self._scheduled_nodes if node in reached], time)

    def refresh(self, nodes: Iterable[Node], time: float) -> None:
        """Updates the direct feedthrough of these nodes between steps. Sampled units keep their outputs."""
        sampled = self.plant.connections.sample_periods
        for node in nodes:
            if node.name not in sampled:
                node.refresh(time)
        self.check_finite(time)

    def check_finite(self, time: float) -> None:
        """Raises ``SimulationError`` for the first unit, in execution order, with a value that is not finite."""
        if np.count_nonzero(np.isfinite(self.plant.values)) == len(self.plant.values):  # quicker than all()
            return
        for node in self.nodes.values():
            for name in fields_of(node.unit):
                if not np.isfinite(node.unit[name]).all():
                    raise node.failure(time, SimulationError(f"'{name}' is not a finite number."))
