"""Takes a plant that is nearly steady the rest of the way."""

from __future__ import annotations

import functools

import numpy as np
from scipy import sparse

from cosim.errors import SimulationError
from cosim.flowsheet.dae import PlantDae
from cosim.flowsheet.finite_differences import remembers_inputs
from cosim.flowsheet.linear_solver import Factors
from cosim.master.coupling import Coupling
from cosim.steady_state.residuals import Residuals

LONG = 1e9  # s: each iteration is an implicit Euler step this long, which leaves alone what nothing acts on
TOLERANCE = 1e-8  # of a state's size
MAX_CHANGE = 0.3  # of it, in one iteration
MAX_ITERATIONS = 20


class Newton:
    def __init__(self, coupling: Coupling, instant: Residuals, time: float) -> None:
        self._coupling, self._instant, self._time = coupling, instant, time

    @functools.cached_property
    def tangent(self) -> PlantDae:
        return PlantDae(self._coupling.plant, self._instant.probe_size)

    def solve(self) -> bool:
        """Returns whether it found a steady state in which no unit is about to switch. If not, nothing has changed."""
        coupling, plant = self._coupling, self._coupling.plant
        if coupling.without_rollback:
            return False
        tangent = self.tangent
        for node in coupling.nodes.values():
            node.save(self._time)
        try:
            hidden = any(remembers_inputs(plant.units[name], self._time, 1.0) for name in tangent.plain_units)
            if (
                not hidden
                and self._iterate(tangent)
                and all(plant.names.signal(n).read() < 0 for n in plant.connections.countdowns())
            ):
                return True
        except (SimulationError, np.linalg.LinAlgError):
            pass
        for node in coupling.nodes.values():
            node.restore(self._time)
        return False

    def _iterate(self, tangent: PlantDae) -> bool:
        instant, count = self._instant, len(self._coupling.plant.values)
        moving = tangent.is_state.copy()
        moving[:count] &= ~instant.stores
        kept = np.flatnonzero(moving | ~tangent.is_state)
        nominals = tangent.nominals()
        for _ in range(MAX_ITERATIONS):
            instant.update()
            variables, rates = tangent.variables(), tangent.rates()
            rates[:count] += instant.plain_rates
            if not (rates * moving).any():
                return True
            matrix = sparse.diags_array(moving / LONG) - tangent.jacobian(self._time)
            change = np.zeros_like(variables)
            change[kept] = Factors(matrix[kept][:, kept]).solve((rates * moving)[kept])
            size = (np.abs(change[moving]) / (np.abs(variables) + nominals)[moving]).max()
            if not np.isfinite(size):
                return False
            tangent.place(variables + moving * change * min(1.0, MAX_CHANGE / max(size, TOLERANCE)))
            if size < TOLERANCE:
                instant.update()
                return True
        return False
