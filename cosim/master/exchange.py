"""A unit with its incoming connections."""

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
    """Its methods raise a ``SimulationError`` that names the unit."""

    name: str
    unit: Unit
    span: slice  # of the plant's array
    streams: list[tuple[memoryview, memoryview]] = field(default_factory=list)  # inlet, outlet
    recycles: list[Recycle] = field(default_factory=list)
    present: list[Feed] = field(default_factory=list)  # the signals as they now are
    over_step: list[Feed] = field(default_factory=list)  # what the unit is stepped with
    at_end: list[Feed] = field(default_factory=list)  # those that differ at the end of the step, if that matters
    point_outputs: np.ndarray = field(default_factory=lambda: np.arange(0))  # in the unit's own array
    saved: Any = None

    def receive(self, time: float, step_size: float) -> None:
        for inlet, outlet in self.streams:
            inlet[:] = outlet
        for recycle in self.recycles:
            recycle.deliver(step_size)
        if self.over_step:
            self.read(self.over_step, time)

    def read(self, feeds: list[Feed], time: float) -> None:
        unit, cells = self.unit, cells_of(self.unit)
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
        """Between steps: takes the signals as they are, and updates what follows them at once."""
        self.read(self.present, time)
        try:
            self.unit.update_outputs()
        except Exception as error:
            raise self.failure(time, error) from error

    def publish(self, extrapolator: Extrapolator, time: float, step_size: float) -> None:
        """After its step: makes the outputs fit the inputs at the step's end, and gives the trend the results."""
        unit, outputs = self.unit, self.point_outputs
        if self.at_end:
            stepped = values_of(unit).copy()
            self.read(self.at_end, time)
            try:
                if updates_itself(unit):
                    unit.update_outputs()
                    stepped[outputs] = values_of(unit)[outputs]
                elif unit.can_roll_back and (values_of(unit) != stepped).any():
                    stepped[outputs] += instant_response(unit, stepped, time + step_size, step_size)[outputs]
            except Exception as error:
                raise self.failure(time, error) from error
            values_of(unit)[:] = stepped  # the inputs and means stay those of the step, which the audit counts
        extrapolator.assume(self.span, values_of(unit))

    def save(self, time: float) -> None:
        try:
            self.saved = save_for_rollback(self.unit)
        except Exception as error:
            raise self.failure(time, error) from error

    def restore(self, time: float) -> None:
        try:
            self.unit.restore_state(self.saved)
        except Exception as error:
            raise self.failure(time, error) from error
        messages_of(self.unit).clear()

    def failure(self, time: float, error: Exception) -> SimulationError:
        return unit_failure(self.name, self.unit, time, error)
