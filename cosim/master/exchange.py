"""A node of the master: one unit, and the exchange of values over its incoming connections."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from cosim.errors import InputError, SimulationError
from cosim.flowsheet.failures import unit_failure
from cosim.flowsheet.feeds import Feed
from cosim.flowsheet.feedthrough import instant_response, updates_itself
from cosim.master.extrapolation import Extrapolator
from cosim.master.recycle import Recycle
from cosim.unit.interface import cells_of, messages_of, save_for_rollback, values_of
from cosim.unit.unit import Unit

LIMIT_SLACK = 1e-9  # in SI units; a signal that is only this far beyond an input's limit gives no warning


@dataclass(eq=False)
class Node:
    """A unit with its incoming connections. Its methods raise a ``SimulationError`` that names the unit."""

    name: str
    unit: Unit
    span: slice  # of the plant's array
    point_outputs: np.ndarray  # the outputs that are values at a step's end, in the unit's own array
    streams: list[tuple[memoryview, memoryview]] = field(default_factory=list)  # inlet, outlet
    recycles: list[Recycle] = field(default_factory=list)
    present: list[Feed] = field(default_factory=list)  # the signals as they now are
    over_step: list[Feed] = field(default_factory=list)  # what the unit is stepped with
    at_end: list[Feed] = field(default_factory=list)  # those that differ at the end of the step, if that matters
    saved: Any = None  # the state to roll back to

    def __post_init__(self) -> None:
        self._values, self._cells, self.messages = values_of(self.unit), cells_of(self.unit), messages_of(self.unit)

    def receive(self, time: float, step_size: float) -> None:
        """Sets the unit's inlets and inputs for a step."""
        for inlet, outlet in self.streams:
            inlet[:] = outlet
        for recycle in self.recycles:
            recycle.deliver(step_size)
        if self.over_step:
            self.read(self.over_step, time)

    def read(self, feeds: list[Feed], time: float) -> None:
        """Sets inputs from these feeds. A value beyond its input's limit is clipped, with a warning."""
        unit, cells = self.unit, self._cells
        for name, slot, read, lowest, highest, unclipped in feeds:
            try:
                value = read()
                if value < lowest or value > highest:
                    known, value = unclipped() if unclipped else value, min(max(value, lowest), highest)
                    if not lowest - LIMIT_SLACK <= known <= highest + LIMIT_SLACK:
                        unit.warn(f"'{name}' is fed a value beyond its limit, and is held at {value:g}")
            except (ArithmeticError, ValueError) as error:
                reason = f"the formula for '{name}' has no value ({error}). Guard it with max() or if."
                raise self.failure(time, SimulationError(reason)) from None
            cells[slot] = value

    def initialize(self, time: float) -> None:
        try:
            self.unit.initialize(time)
        except InputError as error:
            raise InputError(f"unit '{self.name}': {error}") from None
        except Exception as error:
            raise self.failure(time, error) from error

    def step(self, time: float, step_size: float) -> None:
        try:
            self.unit.step(time, step_size)
        except Exception as error:
            raise self.failure(time, error) from error

    def refresh(self, time: float) -> None:
        """Reads the signals as they are between steps, and updates the unit's direct feedthrough."""
        self.read(self.present, time)
        try:
            self.unit.update_outputs()
        except Exception as error:
            raise self.failure(time, error) from error

    def publish(self, extrapolator: Extrapolator, time: float, step_size: float) -> None:
        """Makes the outputs fit the inputs at the step's end, and gives the results to the extrapolator."""
        unit, values, outputs = self.unit, self._values, self.point_outputs
        if self.at_end:
            stepped = values.copy()
            self.read(self.at_end, time)
            try:
                if updates_itself(unit):
                    unit.update_outputs()
                    stepped[outputs] = values[outputs]
                elif unit.can_roll_back and (values != stepped).any():
                    stepped[outputs] += instant_response(unit, stepped, time + step_size, step_size)[outputs]
            except Exception as error:
                raise self.failure(time, error) from error
            values[:] = stepped  # the inputs and means stay those of the step, which the audit counts
        extrapolator.assume(self.span, values)

    def save(self, time: float) -> None:
        """Saves the unit's state for a rollback."""
        try:
            self.saved = save_for_rollback(self.unit)
        except Exception as error:
            raise self.failure(time, error) from error

    def restore(self, time: float) -> None:
        """Rolls the unit back to the saved state, and drops its pending messages."""
        try:
            self.unit.restore_state(self.saved)
        except Exception as error:
            raise self.failure(time, error) from error
        self.messages.clear()

    def failure(self, time: float, error: Exception) -> SimulationError:
        """Returns the error to raise for an exception in this unit."""
        return unit_failure(self.name, self.unit, time, error)
