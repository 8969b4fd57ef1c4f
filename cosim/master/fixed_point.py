"""Solves x = f(x) for the values that go round a plant's loops."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from cosim.errors import SimulationError

MEMORY = 12  # rounds
MAX_NAMED = 6


class NoConvergenceError(SimulationError):
    def __init__(self, names: Sequence[str], misfits: np.ndarray) -> None:
        """``misfits`` are in units of the tolerance."""
        worst = dict.fromkeys(names[i] for i in np.argsort(-misfits, kind="stable") if not misfits[i] <= 1)
        listed = ", ".join(f"'{name}'" for name in list(worst)[:MAX_NAMED]) + ", ..." * (len(worst) > MAX_NAMED)
        super().__init__(
            f"the loop through {listed} does not converge. Check that it has a solution, or break it with a state, "
            "such as a sensor's lag."
        )


def converge(
    go_round: Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]],
    guess: np.ndarray,
    names: Sequence[str],
    most_rounds: int,
) -> None:
    """Anderson acceleration, which on a linear loop is GMRES, and so also solves loops whose gain is above one.

    ``go_round`` gives what comes back for a guess, and the misfit allowed in each number. Its last call is the
    solution. Walker and Ni, "Anderson acceleration for fixed-point iterations".
    """
    results: list[np.ndarray] = []
    residuals: list[np.ndarray] = []
    for _ in range(most_rounds):
        result, allowed = go_round(guess)
        residual = result - guess
        misfits = np.abs(residual) / allowed
        if (misfits <= 1).all():
            return
        results, residuals = [*results[-MEMORY:], result], [*residuals[-MEMORY:], residual]
        if len(results) == 1:
            guess, weights = result, 1 / allowed
        elif np.isfinite(changes := np.diff(residuals, axis=0) * weights).all():
            mixture = np.linalg.lstsq(changes.T, residual * weights, rcond=1e-10)[0]
            guess = result - mixture @ np.diff(results, axis=0)
        else:
            break
    raise NoConvergenceError(names, misfits)
