"""The plant at one instant: all that follows from its states, and how fast they change."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from cosim.equations.equation_unit import EquationUnit
from cosim.equations.interface import evaluate_residuals, system_of
from cosim.flowsheet.finite_differences import SHORT_STEP_FRACTION, instant_values
from cosim.flowsheet.layout import owner
from cosim.master.coupling import Coupling
from cosim.master.exchange import Node
from cosim.master.initialization import LoopSolver
from cosim.steady_state.parameter_block import ParameterBlock
from cosim.unit.interface import messages_of, values_of
from cosim.unit.variables import State


class Residuals:
    """A unit without equations is tried over the nominal step. At a steady state, the length makes no difference."""

    def __init__(self, coupling: Coupling, time: float, step_size: float) -> None:
        plant = coupling.plant
        self._coupling, self._time, self.probe_size = coupling, time, step_size / SHORT_STEP_FRACTION
        self._loops = LoopSolver(coupling)
        self._switching = set(map(owner, plant.connections.countdowns()))
        self._nodes = [
            (
                node,
                [
                    (plant.values[i.span], plant.values[o.span])
                    for i, o in plant.connections.streams.items()
                    if i.unit == name
                ],
            )
            for name, node in coupling.nodes.items()
            if not isinstance(node.unit, ParameterBlock)
        ]
        self.stores = np.zeros(len(plant.values), dtype=bool)
        for name, field in plant.layout.fields.items():
            self.stores[plant.layout.span(name)] = (
                isinstance(field.declaration, State) and field.declaration.accumulates
            )
        self.plain_rates = np.zeros(len(plant.values))

    @property
    def is_algebraic(self) -> bool:
        """Whether it is always steady, having no states but stores."""
        return not self._coupling.plant.connections.sample_periods and all(
            isinstance(node.unit, EquationUnit)
            and all(
                u.algebraic or (u.address >= 0 and self.stores[node.span][u.address])
                for u in system_of(node.unit).unknowns
            )
            for node, _ in self._nodes
        )

    def update(self, prepare: Callable[[str], None] | None = None) -> None:
        """``prepare`` is called with each unit's name, once its inputs are in place."""
        self._loops.solve(self._time, lambda: self._sweep(prepare))

    def _sweep(self, prepare: Callable[[str], None] | None) -> None:
        for node, streams in self._nodes:
            for inlet, outlet in streams:
                inlet[:] = outlet
            messages_of(node.unit).clear()
            node.read(node.present, self._time)
            try:
                if prepare:
                    prepare(node.name)
                self._evaluate(node)
            except Exception as error:
                raise node.failure(self._time, error) from error
        self._coupling.check_finite(self._time)

    def _evaluate(self, node: Node) -> None:
        unit = node.unit
        if isinstance(unit, EquationUnit):
            evaluate_residuals(unit)
        elif node.name in self._switching:
            unit.update_outputs()
        else:
            found, is_state = (
                instant_values(unit, values_of(unit).copy(), self._time, self.probe_size),
                self._coupling.masks.state,
            )
            self.plain_rates[node.span] = found * is_state[node.span]
            np.copyto(values_of(unit), found, where=~is_state[node.span])
