"""The iterative scheme, also called implicit or strong coupling."""

from __future__ import annotations

import numpy as np

from cosim.errors import SimulationError
from cosim.master.coupling import Coupling
from cosim.master.fixed_point import NoConvergenceError, converge
from cosim.master.schemes.gauss_seidel import GaussSeidel
from cosim.master.settings import Settings

TOLERANCE = 1e-6  # of each variable's scale, with a fixed step
OF_STEP_TOLERANCE = 0.1
MAX_ROUNDS = 25


class Iterative(GaussSeidel):
    """Repeats a Gauss-Seidel step until what was assumed for the connections that point back is what comes out.

    Second order in the step. It stays stable on stiff couplings, and solves algebraic loops.
    """

    name = "iterative"
    implicit = True

    def __init__(self, coupling: Coupling, settings: Settings) -> None:
        super().__init__(coupling, settings)
        assert coupling.extrapolator
        self._trend, self._slots = coupling.extrapolator, coupling.execution_order.lagged_slots
        self._among_scales = np.searchsorted(self._trend.scales.slots, self._slots)
        self._names = [self._trend.scales.names[index] for index in self._among_scales]
        self._tolerance = OF_STEP_TOLERANCE * settings.tolerance if settings.tolerance else TOLERANCE

    def step(self, time: float, step_size: float) -> None:
        coupling, extrapolator, sweep = self._coupling, self._trend, super().step
        values, stepped = coupling.plant.values, False

        def go_round(guess: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            nonlocal stepped
            if stepped:
                coupling.rewind(time)
            extrapolator.assume(self._slots, guess)
            coupling.expect_streams()
            stepped = True
            sweep(time, step_size)
            coupling.check_finite(time)
            return values[self._slots], self._tolerance * extrapolator.scales.of(values)[self._among_scales]

        try:
            converge(go_round, extrapolator.ends[self._slots], self._names, MAX_ROUNDS)
        except NoConvergenceError as error:
            raise SimulationError(f"at t = {time:g} s {error}") from None
