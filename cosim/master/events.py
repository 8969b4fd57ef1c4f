"""Time events and state events: units that are sampled, and units that switch when their countdown reaches zero."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator

from cosim.master.clock import Clock
from cosim.master.coupling import Coupling


class Events:
    """Steps the discrete units, and locates their switches.

    They step before the others, with their inputs as they are at the step's start, and their outputs hold over the
    step.
    """

    def __init__(self, coupling: Coupling, clock: Clock) -> None:
        plant = coupling.plant
        self._clock, self._periods = clock, plant.connections.sample_periods
        self._cell: Callable[[int], float] = plant.values.data.__getitem__
        self._nodes = coupling.discrete
        self._switching = [node for node in self._nodes if node.name not in self._periods]
        self._countdowns = [plant.layout.slots[name] for name in plant.connections.countdowns()]

    def step(self, start: float, stop: float) -> None:
        """Steps the units that switch, and the sampled ones whose sample falls on ``start``."""
        for node in self._nodes:
            period = self._periods.get(node.name)
            if period is None:
                node.read(node.present, start)
                node.step(start, stop - start)
            elif self._clock.is_tick(start, period):
                node.read(node.present, start)
                node.step(start, min(period, self._clock.stop - start))

    def update_countdowns(self, time: float) -> None:
        """Brings the countdowns up to date between steps."""
        for node in self._switching:
            node.refresh(time)

    @property
    def due(self) -> bool:
        """True if a unit is to switch now."""
        return 0 in self._waits()

    def next_sample(self, time: float) -> float:
        """Returns the first sample time after a time, or infinity."""
        if not self._periods:
            return math.inf
        return min(self._clock.next_tick(time, period) for period in self._periods.values())

    def next_switch(self, time: float) -> float:
        """Returns the time of the next switch that a unit can predict, or infinity."""
        waits = [wait for wait in self._waits() if wait > 0]
        return self._clock.snapped(time + max(min(waits), self._clock.shortest)) if waits else math.inf

    def _waits(self) -> Iterator[float]:
        return map(self._cell, self._countdowns)

    def locate(self, start: float, stop: float, predicted: float, redo: Callable[[float], None]) -> float:
        """Locates a switch by bisection, and returns the end of the shortest step after which it is due.

        ``redo`` rolls the step back and takes it again, to another end. The plant is left at the time that is returned.
        """
        resolution = self._clock.shortest
        early, late, done = start, stop, stop
        while late - early > 1.5 * resolution and abs(late - predicted) > self._clock.resolution:
            if early < predicted < late:
                done = predicted
            else:  # the first trial keeps a switch that lies exactly on a tick there
                done = late - resolution if (early, late) == (start, stop) else (early + late) / 2
            redo(done)
            if self.due:
                late = done
            else:
                early, predicted = done, self.next_switch(done)
        if done != late:
            redo(late)
        return late
