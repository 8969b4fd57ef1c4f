"""The iterative scheme, also called implicit or strong coupling."""

from __future__ import annotations

import numpy as np

from cosim.errors import SimulationError
from cosim.master.coupling import Coupling
from cosim.master.fixed_point import NoConvergenceError, converge
from cosim.master.schemes.gauss_seidel import GaussSeidel
from cosim.master.settings import Settings

# When the iteration ends. All three are our choice.
TOLERANCE = 1e-6  # of each variable's scale, with a fixed step
TOLERANCE_FRACTION = 0.1  # of the master's tolerance, with an adaptive step
MAX_ITERATIONS = 25


class Iterative(GaussSeidel):
    """Repeats a Gauss-Seidel step, with rollback and Anderson acceleration, until the torn connections converge.

    It is of second order in the macro step. It stays stable on stiff couplings, and solves algebraic loops.
    """

    name = "iterative"
    implicit = True

    def __init__(self, coupling: Coupling, settings: Settings) -> None:
        super().__init__(coupling, settings)
        assert coupling.extrapolator
        self._extrapolator, self._slots = coupling.extrapolator, coupling.execution_order.lagged_slots
        self._among_scales = np.searchsorted(self._extrapolator.scales.slots, self._slots)
        self._names = [self._extrapolator.scales.names[index] for index in self._among_scales]
        self._tolerance = TOLERANCE_FRACTION * settings.tolerance if settings.tolerance else TOLERANCE

    def step(self, time: float, step_size: float) -> None:
        coupling, extrapolator, sweep = self._coupling, self._extrapolator, super().step
        values, stepped = coupling.plant.values, False

        def iterate(guess: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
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
            converge(iterate, extrapolator.ends[self._slots], self._names, MAX_ITERATIONS)
        except NoConvergenceError as error:
            raise SimulationError(f"at t = {time:g} s {error}") from None
