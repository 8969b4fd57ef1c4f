"""Solves the fixed-point problem x = f(x) for the values that go round a plant's loops."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from cosim.errors import SimulationError

ANDERSON_DEPTH = 12  # earlier iterations that are mixed into the next guess; our choice
RANK_TOLERANCE = 1e-10  # of the largest singular value, in the least-squares problem; our choice
MAX_NAMED = 6  # variables in an error message


class NoConvergenceError(SimulationError):
    """A fixed-point iteration has failed. The message names the variables with the largest errors."""

    def __init__(self, names: Sequence[str], errors: np.ndarray) -> None:
        """Takes each variable's name, and its error in units of the tolerance."""
        worst = dict.fromkeys(names[i] for i in np.argsort(-errors, kind="stable") if not errors[i] <= 1)
        listed = ", ".join(f"'{name}'" for name in list(worst)[:MAX_NAMED]) + ", ..." * (len(worst) > MAX_NAMED)
        super().__init__(
            f"the loop through {listed} does not converge. Check that it has a solution, or break it with a state, "
            "such as a sensor's lag."
        )


def converge(
    iterate: Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]],
    guess: np.ndarray,
    names: Sequence[str],
    max_iterations: int,
) -> None:
    """Iterates to a fixed point with Anderson acceleration, or raises ``NoConvergenceError``.

    On a linear loop that is GMRES, so it also solves loops whose gain is above one. ``iterate`` returns f(x) for a
    guess, and the error allowed in each number. Its last call is at the solution. See Walker and Ni, "Anderson
    acceleration for fixed-point iterations".
    """
    results: list[np.ndarray] = []
    residuals: list[np.ndarray] = []
    for _ in range(max_iterations):
        result, allowed = iterate(guess)
        residual = result - guess
        errors = np.abs(residual) / allowed
        if (errors <= 1).all():
            return
        results, residuals = [*results[-ANDERSON_DEPTH:], result], [*residuals[-ANDERSON_DEPTH:], residual]
        if len(results) == 1:
            guess, weights = result, 1 / allowed
        elif np.isfinite(changes := np.diff(residuals, axis=0) * weights).all():
            mixture = np.linalg.lstsq(changes.T, residual * weights, rcond=RANK_TOLERANCE)[0]
            guess = result - mixture @ np.diff(results, axis=0)
        else:
            break
    raise NoConvergenceError(names, errors)
