"""Maximum likelihood on the unit cube, for measurements with independent normal errors."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import optimize, sparse, stats

MAX_ROUNDS = 8  # of fitting the values and the errors in turn
MAX_EVALUATIONS = 200
SETTLED = 1e-2  # of the errors, from round to round
BLIND = 1e-4  # of the strongest direction: the data say nothing of one that is weaker
CONFIDENCE = 0.95

Model = Callable[[Sequence[np.ndarray]], list[np.ndarray]]  # for each point of the cube, its predictions or NaN


@dataclass(frozen=True)
class Problem:
    """``groups`` are coordinates that can be moved at once, each with the measurements that it acts on."""

    model: Model
    measured: np.ndarray
    kinds: np.ndarray  # of each measurement, a position in ``errors``
    errors: Sequence[float | None]  # None for one that is fitted
    power_law: bool  # whether a fitted error goes with a power of the prediction
    groups: Sequence[Sequence[tuple[int, np.ndarray]]]
    nudge: float


@dataclass(frozen=True)
class Estimate:
    shares: np.ndarray
    predicted: np.ndarray
    errors: np.ndarray  # of each measurement
    variances: dict[int, tuple[float, float]]  # of each kind whose error is fitted: omega and gamma
    converged: bool
    deviance: float  # twice the negative logarithm of the likelihood


@dataclass(frozen=True)
class Certainty:
    half_widths: np.ndarray  # of the confidence intervals; infinite for what the data do not give
    correlations: np.ndarray
    tangles: list[list[int]]  # coordinates that cannot be told apart; one alone has no effect


def slopes(problem: Problem, shares: np.ndarray, base: np.ndarray, side: int = 1) -> np.ndarray:
    """By differences, to this side where the cube allows. One that fails is zero."""
    steps = side * problem.nudge * np.where((shares + side * problem.nudge - 0.5) ** 2 > 0.25, -1, 1)
    moved = [shares + steps * np.isin(np.arange(len(shares)), [n for n, _ in group]) for group in problem.groups]
    jacobian = np.zeros((len(base), len(shares)))
    for group, predicted in zip(problem.groups, problem.model(moved), strict=True):
        for number, rows in group:
            jacobian[rows, number] = (predicted - base)[rows] / steps[number]
    return np.nan_to_num(jacobian, nan=0.0, posinf=0.0, neginf=0.0)


def estimate(problem: Problem, start: np.ndarray) -> Estimate | None:
    """None if the start has no result. The errors are fitted to the residuals, and the values again with them."""
    last: dict[bytes, np.ndarray] = {}

    def predicted(shares: np.ndarray) -> np.ndarray:
        if (key := shares.tobytes()) not in last:
            last[key] = problem.model([shares])[0]
        return last[key]

    shares, converged = np.clip(start, 1e-6, 1 - 1e-6), False
    if not np.isfinite(predicted(shares)).all():
        return None
    errors = _errors(problem, problem.measured, np.ones(len(problem.measured)), power_law=False, scale=True)[0]
    for _ in range(MAX_ROUNDS):
        found = optimize.least_squares(
            lambda x, s=errors: (predicted(x) - problem.measured) / s,
            shares,
            lambda x, s=errors: slopes(problem, x, predicted(x)) / s[:, None],
            bounds=(0, 1),
            ftol=max(problem.nudge / 10, 1e-8),
            xtol=problem.nudge / 10,
            gtol=1e-12,
            max_nfev=MAX_EVALUATIONS,
        )
        shares, before = found.x, errors
        errors, variances = _errors(problem, predicted(shares), predicted(shares) - problem.measured, problem.power_law)
        if np.ptp(np.log(errors / before)) < SETTLED:  # a common factor moves nothing
            converged = found.status > 0
            break
    deviance = np.sum(np.log(2 * np.pi * errors**2) + ((predicted(shares) - problem.measured) / errors) ** 2)
    return Estimate(shares, predicted(shares), errors, variances, converged, float(deviance))


def _errors(
    problem: Problem, predicted: np.ndarray, residuals: np.ndarray, power_law: bool, *, scale: bool = False
) -> tuple[np.ndarray, dict[int, tuple[float, float]]]:
    """The variance is omega^2 (z^2 + epsilon)^gamma, with z the prediction (Francesconi, eq. 5.27).

    With ``scale`` there are no residuals yet, and a hundredth of each kind's size stands for them.
    """
    errors, variances = np.ones(len(predicted)), {}
    for kind, given in enumerate(problem.errors):
        own = problem.kinds == kind
        if given or not own.any():
            errors[own] = given or 1.0
            continue
        size = np.sqrt(np.mean(problem.measured[own] ** 2)) or 1.0
        squares = np.maximum((size / 100 if scale else 1.0) ** 2 * residuals[own] ** 2, (1e-12 * size) ** 2)
        logs = np.log(predicted[own] ** 2 + (1e-3 * size) ** 2)

        def deviance(gamma: float, squares: np.ndarray = squares, logs: np.ndarray = logs) -> float:
            return float(np.log(np.mean(squares * np.exp(-gamma * logs))) + gamma * logs.mean())

        gamma = float(optimize.minimize_scalar(deviance, bounds=(0, 1), method="bounded").x) if power_law else 0.0
        omega = float(np.sqrt(np.mean(squares * np.exp(-gamma * logs))))
        errors[own], variances[kind] = omega * np.exp(gamma * logs / 2), (omega, gamma)
    return errors, variances


def certainty(problem: Problem, found: Estimate) -> Certainty:
    """From the model made linear at the estimate, with Student's t where errors were fitted."""
    jacobian = sum(slopes(problem, found.shares, found.predicted, side) for side in (1, -1)) / (
        2 * found.errors[:, None]
    )
    lengths = np.linalg.norm(jacobian, axis=0)
    lengths[lengths == 0] = 1.0
    _, strengths, directions = np.linalg.svd(jacobian / lengths, full_matrices=False)
    seen = strengths > max(BLIND, 3 * problem.nudge) * max(strengths.max(), 1.0)
    covariance = (directions[seen].T / strengths[seen] ** 2) @ directions[seen]
    deviations, blind = np.sqrt(np.diag(covariance)), np.abs(directions[~seen].T @ directions[~seen]) > 1e-3
    count, freedom = len(found.errors), len(found.errors) - int(seen.sum())
    share = (1 + CONFIDENCE) / 2
    factor = stats.t.ppf(share, freedom) * np.sqrt(count / freedom) if found.variances else stats.norm.ppf(share)
    lost, labels = np.diag(blind), sparse.csgraph.connected_components(blind)[1]
    with np.errstate(invalid="ignore", divide="ignore"):
        correlations = np.where(lost | lost[:, None], np.nan, covariance / np.outer(deviations, deviations))
    tangles = [np.flatnonzero(lost & (labels == label)).tolist() for label in np.unique(labels[lost])]
    return Certainty(np.where(lost, np.inf, factor * deviations / lengths), correlations, tangles)
