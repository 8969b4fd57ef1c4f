"""A plant wired for stepping: all that the schemes have in common."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from cosim.errors import SimulationError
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

# Steps over which a backlog is repaid when every stream is lagged, for each stream. Each repayment adds to the flow of
# all that lie downstream, so together they overshoot by at most the inverse of this.
_CHAIN_PATIENCE = 20
_EXTRAPOLATED_PATIENCE = 4  # an extrapolated stream leaves little backlog, and repaying it at once would amplify ripple


class Coupling:
    """With ``estimates``, units get their signals' means over the step. Without, they get the newest values."""

    def __init__(self, plant: Plant, nominal_step: float, *, lag_all: bool, estimates: bool) -> None:
        self.plant, self.execution_order, self.masks = plant, ExecutionOrder(plant), VariableMasks(plant)
        self._cells: Any = plant.values.data
        self.nodes = {
            name: Node(name, plant.units[name], plant.layout.unit_span(name)) for name in self.execution_order.order
        }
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
        self._senders: list[tuple[Recycle, slice]] = []
        for inlet, outlet in plant.connections.streams.items():
            if lag_all or inlet in self.execution_order.recycles:
                patience = (
                    _CHAIN_PATIENCE * len(plant.connections.streams)
                    if lag_all
                    else _EXTRAPOLATED_PATIENCE
                    if estimates
                    else 1
                )
                recycle = Recycle(
                    plant.values[outlet.span],
                    plant.values[inlet.span],
                    nominal_step,
                    patience,
                    plant.layout.stream.species,
                )
                self.recycles[inlet.name] = recycle
                self._senders.append((recycle, outlet.span))
                self.nodes[inlet.unit].recycles.append(recycle)
            else:
                self.nodes[inlet.unit].streams.append((self._cells[inlet.span], self._cells[outlet.span]))
        self._wire_signals()

    def _wire_signals(self) -> None:
        plant = self.plant
        self._schedules = [
            (plant.layout.slots[name], schedule) for name, schedule in plant.connections.schedules.items()
        ]
        self._scheduled_nodes = [
            self.nodes[name] for name in self.execution_order.reached_by(plant.connections.schedules)
        ]
        self._reached = {
            plant.layout.slots[name]: {self.nodes[unit] for unit in self.execution_order.reached_by([name])}
            for name in plant.connections.schedules
        }
        for node in self.nodes.values():
            node.present, node.over_step, node.at_end = [], [], []
            node.point_outputs = np.flatnonzero((self.masks.point & ~self.masks.state)[node.span])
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
                    Feed(
                        plant.layout.fields[name].name,
                        plant.layout.fields[name].start,
                        ends.signal(name).read,
                        -math.inf,
                        math.inf,
                    )
                    for name in plant.connections.schedules
                    if owner(name) == node.name
                ]

    def _varies(self, target: str) -> bool:
        """Whether an input's signal is known to differ between the middle of a step and its end."""
        plant = self.plant
        names = plant.connections.signals[target].variables
        return any(
            name in plant.connections.schedules or self.masks.point[plant.layout.slots_of(name)].any() for name in names
        )

    def release(self, name: str) -> None:
        """Cuts an input loose from its schedule or signal."""
        if self.plant.connections.signals.pop(name, None) or self.plant.connections.schedules.pop(name, None):
            self._wire_signals()

    def begin(self, start: float, stop: float, *, hold_inputs: bool) -> None:
        """Sets the scheduled inputs for a step, and estimates the rest."""
        self._means = [] if hold_inputs else [(slot, schedule.mean(start, stop)) for slot, schedule in self._schedules]
        if self.extrapolator:
            self.extrapolator.extrapolate(stop - start)
            self.expect_streams()
            if not hold_inputs:
                just_before = math.nextafter(stop, start)
                self._ends = [(slot, schedule.at(just_before)) for slot, schedule in self._schedules]
        self._set_scheduled_means()

    def expect_streams(self) -> None:
        """Has each lagged stream deliver what the trend expects of its sender."""
        assert self.extrapolator
        for recycle, outlet in self._senders:
            recycle.expect(self.extrapolator.ends[outlet])

    def rewind(self, time: float) -> None:
        """Takes the continuous units back to where ``begin`` left them."""
        self.snapshot.restore(self.continuous, time)
        self._set_scheduled_means()

    def publish(self, node: Node, time: float, step_size: float) -> None:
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
        """Between steps: moves the scheduled inputs on, with all that follows them at once."""
        if changed := self.apply_schedules(time):
            reached = set[Node]().union(*map(self._reached.__getitem__, changed))
            self.refresh([node for node in self._scheduled_nodes if node in reached], time)

    def refresh(self, nodes: Iterable[Node], time: float) -> None:
        for node in nodes:
            if node.name not in self.plant.connections.sample_periods:
                node.refresh(time)
        self.check_finite(time)

    def check_finite(self, time: float) -> None:
        if np.count_nonzero(np.isfinite(self.plant.values)) == len(self.plant.values):  # quicker than all()
            return
        for node in self.nodes.values():
            for name in fields_of(node.unit):
                if not np.isfinite(node.unit[name]).all():
                    raise node.failure(time, SimulationError(f"'{name}' is not a finite number."))
