"""Estimates parameters by maximum likelihood, for measurements with independent normal errors.

The parameters are scaled variables, each bounded by 0 and 1.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import optimize, sparse, stats

# These limits and tolerances are our own choice.
MAX_ROUNDS = 8  # of fitting the values and the standard deviations in turn
MAX_EVALUATIONS = 200  # of the model in one round, not counting those for the Jacobian
ERROR_TOLERANCE = 1e-2  # the rounds end when the ratios of the standard deviations change by less than this
RANK_TOLERANCE = 1e-4  # a singular value below this fraction of the largest counts as zero
NULL_SPACE_TOLERANCE = 1e-3  # an entry of the projector on the null space that is below this counts as zero
START_MARGIN = 1e-6  # how far inside its bounds a scaled variable starts
CONFIDENCE = 0.95  # the level of the confidence intervals

# It takes points in the scaled variables, and returns the predictions at each, with NaN where there are none.
Model = Callable[[Sequence[np.ndarray]], list[np.ndarray]]


@dataclass(frozen=True)
class Problem:
    """A model and the measurements to fit it to.

    Each of the ``groups`` holds variables that act on different measurements, each with the mask of those, so that one
    finite difference serves the whole group.
    """

    model: Model
    measured: np.ndarray
    kinds: np.ndarray  # for each measurement, the index of its quantity in ``errors``
    errors: Sequence[float | None]  # the standard deviation of each quantity, or None if it is fitted
    power_law: bool  # whether a fitted error goes with a power of the prediction
    groups: Sequence[Sequence[tuple[int, np.ndarray]]]
    difference_step: float  # the finite-difference step, in the scaled variables


@dataclass(frozen=True)
class Estimate:
    """The fitted scaled variables, with the predictions and the standard deviations that go with them."""

    scaled: np.ndarray
    predicted: np.ndarray
    errors: np.ndarray  # the standard deviation of each measurement
    variances: dict[int, tuple[float, float]]  # omega and gamma of each quantity whose variance is fitted
    converged: bool
    deviance: float  # twice the negative logarithm of the likelihood


@dataclass(frozen=True)
class Uncertainty:
    """The confidence intervals and the correlations of an estimate, in the scaled variables."""

    half_widths: np.ndarray  # of the confidence intervals; infinite for what the data do not give
    correlations: np.ndarray
    unidentifiable_sets: list[list[int]]  # parameters that cannot be told apart; a set of one has no effect


def finite_difference_jacobian(problem: Problem, scaled: np.ndarray, base: np.ndarray, side: int = 1) -> np.ndarray:
    """Returns the Jacobian of the predictions by one-sided finite differences from ``base``.

    The step has the sign of ``side`` wherever the bounds allow. An entry whose evaluation fails is zero.
    """
    steps = (
        side * problem.difference_step * np.where((scaled + side * problem.difference_step - 0.5) ** 2 > 0.25, -1, 1)
    )
    moved = [scaled + steps * np.isin(np.arange(len(scaled)), [n for n, _ in group]) for group in problem.groups]
    jacobian = np.zeros((len(base), len(scaled)))
    for group, predicted in zip(problem.groups, problem.model(moved), strict=True):
        for number, rows in group:
            jacobian[rows, number] = (predicted - base)[rows] / steps[number]
    return np.nan_to_num(jacobian, nan=0.0, posinf=0.0, neginf=0.0)


def estimate(problem: Problem, start: np.ndarray) -> Estimate | None:
    """Fits by iteratively reweighted least squares, or returns None if the start has no result.

    Each round solves a bounded least-squares problem, and then fits the standard deviations to its residuals.
    """
    last: dict[bytes, np.ndarray] = {}

    def predicted(scaled: np.ndarray) -> np.ndarray:
        if (key := scaled.tobytes()) not in last:
            last[key] = problem.model([scaled])[0]
        return last[key]

    scaled, converged = np.clip(start, START_MARGIN, 1 - START_MARGIN), False
    if not np.isfinite(predicted(scaled)).all():
        return None
    errors = _fit_errors(problem, problem.measured, np.ones(len(problem.measured)), power_law=False, scale=True)[0]
    for _ in range(MAX_ROUNDS):
        found = optimize.least_squares(
            lambda x, s=errors: (predicted(x) - problem.measured) / s,
            scaled,
            lambda x, s=errors: finite_difference_jacobian(problem, x, predicted(x)) / s[:, None],
            bounds=(0, 1),
            ftol=max(problem.difference_step / 10, 1e-8),
            xtol=problem.difference_step / 10,
            gtol=1e-12,
            max_nfev=MAX_EVALUATIONS,
        )
        scaled, before = found.x, errors
        errors, variances = _fit_errors(
            problem, predicted(scaled), predicted(scaled) - problem.measured, problem.power_law
        )
        if np.ptp(np.log(errors / before)) < ERROR_TOLERANCE:  # a common factor does not move the optimum
            converged = found.status > 0
            break
    deviance = np.sum(np.log(2 * np.pi * errors**2) + ((predicted(scaled) - problem.measured) / errors) ** 2)
    return Estimate(scaled, predicted(scaled), errors, variances, converged, float(deviance))


def _fit_errors(
    problem: Problem, predicted: np.ndarray, residuals: np.ndarray, power_law: bool, *, scale: bool = False
) -> tuple[np.ndarray, dict[int, tuple[float, float]]]:
    """Returns each measurement's standard deviation, and omega and gamma for each quantity whose variance is fitted.

    The variance is omega^2 (z^2 + epsilon)^gamma, with z the prediction (Francesconi, eq. 5.27).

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


def uncertainty(problem: Problem, found: Estimate) -> Uncertainty:
    """Returns the uncertainty of an estimate, from the model linearised there by central differences.

    The singular value decomposition of the weighted Jacobian gives the covariance, and its null space the
    unidentifiable parameter sets. The intervals use Student's t if any standard deviation was fitted.
    """
    jacobian = sum(finite_difference_jacobian(problem, found.scaled, found.predicted, side) for side in (1, -1)) / (
        2 * found.errors[:, None]
    )
    column_norms = np.linalg.norm(jacobian, axis=0)
    column_norms[column_norms == 0] = 1.0
    _, singular_values, directions = np.linalg.svd(jacobian / column_norms, full_matrices=False)
    identifiable = singular_values > max(RANK_TOLERANCE, 3 * problem.difference_step) * max(singular_values.max(), 1.0)
    covariance = (directions[identifiable].T / singular_values[identifiable] ** 2) @ directions[identifiable]
    deviations, coupled = (
        np.sqrt(np.diag(covariance)),
        np.abs(directions[~identifiable].T @ directions[~identifiable]) > NULL_SPACE_TOLERANCE,
    )
    count, degrees_of_freedom = len(found.errors), len(found.errors) - int(identifiable.sum())
    quantile = (1 + CONFIDENCE) / 2
    factor = (
        stats.t.ppf(quantile, degrees_of_freedom) * np.sqrt(count / degrees_of_freedom)
        if found.variances
        else stats.norm.ppf(quantile)
    )
    unidentifiable, labels = np.diag(coupled), sparse.csgraph.connected_components(coupled)[1]
    with np.errstate(invalid="ignore", divide="ignore"):
        correlations = np.where(
            unidentifiable | unidentifiable[:, None], np.nan, covariance / np.outer(deviations, deviations)
        )
    unidentifiable_sets = [
        np.flatnonzero(unidentifiable & (labels == label)).tolist() for label in np.unique(labels[unidentifiable])
    ]
    return Uncertainty(
        np.where(unidentifiable, np.inf, factor * deviations / column_norms), correlations, unidentifiable_sets
    )
