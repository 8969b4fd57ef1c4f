"""Settles a plant of equation units that has no loop, one unit after the other, each within its own kernel."""

from __future__ import annotations

import numpy as np

from cosim.equations.equation_unit import EquationUnit
from cosim.equations.interface import kernel_of, system_of
from cosim.equations.jacobian import Nominals
from cosim.errors import SimulationError
from cosim.master.coupling import Coupling
from cosim.steady_state.parameter_block import ParameterBlock
from cosim.steady_state.residuals import Residuals
from cosim.unit.interface import values_of
from cosim.unit.variables import Input

SPELL = 1e7  # s
MAX_SPELLS, MAX_STEPS = 12, 30_000  # the second in each spell
STILL = 1e-9  # of a state's size, in a spell


class SequentialModular:
    def __init__(self, coupling: Coupling, instant: Residuals) -> None:
        plant, self._instant = coupling.plant, instant
        self._units = {name: unit for name, unit in plant.units.items() if isinstance(unit, EquationUnit)}
        lagged = [
            plant.layout.declaration(name) for name in plant.layout.names_at(coupling.execution_order.lagged_slots)
        ]
        self.applies = (
            all(name in self._units or isinstance(unit, ParameterBlock) for name, unit in plant.units.items())
            and all(isinstance(declaration, Input) for declaration in lagged)  # one input that follows another
            and not (plant.connections.discrete_units() or instant.stores.any())
        )
        self._states = {
            name: np.array([each.address for each in system_of(unit).unknowns if not each.algebraic], dtype=int)
            for name, unit in self._units.items()
        }
        self._nominals: dict[str, Nominals] = {}
        self.sizes: dict[str, np.ndarray] = {}  # of each unit's states, when it was last steady

    def settle(self, tolerance: float = 0.0, most_steps: int = MAX_STEPS) -> None:
        """On the way there, units may be as inexact as this. If it raises ``SimulationError``, nothing has changed."""
        saved, sizes = {name: unit.save_state() for name, unit in self._units.items()}, dict(self.sizes)
        try:
            self._instant.update(lambda name: self._settle(name, tolerance, most_steps))
        except SimulationError:
            for name, unit in self._units.items():
                unit.restore_state(saved[name])
            self.sizes = sizes
            raise

    def _settle(self, name: str, tolerance: float, most_steps: int) -> None:
        unit, states = self._units[name], self._states[name]
        if not states.size:
            return
        if name not in self._nominals:
            self._nominals[name] = Nominals(system_of(unit))
        kernel, sizes = kernel_of(unit), self._nominals[name].at(values_of(unit))[states]
        if name in self.sizes:  # a vessel that has been made larger holds more
            kernel.place(states, kernel.numbers(states) * np.where(states < 0, sizes / self.sizes[name], 1.0))
        own = kernel.instance.tolerance
        kernel.instance.tolerance, kernel.instance.max_steps = max(own, tolerance), most_steps
        try:
            for _ in range(MAX_SPELLS):
                before = kernel.numbers(states)
                kernel.advance(SPELL)
                if (np.abs(kernel.numbers(states) - before) <= STILL * (sizes + np.abs(before))).all():
                    self.sizes[name] = sizes
                    kernel.forget_debts()
                    return
        finally:
            kernel.instance.tolerance, kernel.instance.max_steps = own, 0
        raise SimulationError("it keeps moving")
