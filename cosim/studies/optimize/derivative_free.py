"""Minimises a function on the unit cube under constraints. It needs no derivatives, and follows kinks."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import optimize
from scipy.stats import qmc

SAMPLES = 10  # for each dimension
CALLS_FOR_A_START, MAX_STARTS = 250, 5  # the first for each dimension
APART, ROUGH = 0.1, 2e-3  # of the cube's edge: between starts, and to which each is followed
PENALTY = 1e3  # on a constraint's shortfall, with both it and the cost over their spread among the samples
MAX_RESTARTS = 8


@dataclass(frozen=True)
class Point:
    cost: float
    greater: np.ndarray  # the two sides of each constraint
    lesser: np.ndarray


class _SpentError(Exception):
    pass


class DerivativeFreeOptimizer:
    """A Latin hypercube is sampled, and if calls are plenty, its best few points are followed roughly downhill.

    From the best, COBYQA's quadratic models find an optimum that is smooth or on constraints. They stall on a kink.
    Nelder and Mead's simplex stretches along one, and is restarted until that gains nothing.
    """

    def __init__(
        self,
        function: Callable[[np.ndarray], Point | None],
        size: int,
        equations: Sequence[bool],
        most_calls: int,
        resolution: float,
    ) -> None:
        """The function gives None where it has no value."""
        self._function, self._size, self._most_calls, self._resolution = function, size, most_calls, resolution
        self._cube = optimize.Bounds(np.zeros(size), np.ones(size))
        self._start_count = min(most_calls // (CALLS_FOR_A_START * size), MAX_STARTS)
        self._is_equation = np.array(equations, dtype=bool)
        self._points: dict[tuple[float, ...], Point | None] = {}
        self._cost_scale, self._scales = 1.0, np.ones(len(equations))

    def run(self, seed: int) -> bool:
        """Returns whether it ended before its calls were spent."""
        try:
            self._sample(seed)
            if self.best() is not None:
                self._descend()
        except _SpentError:
            return False
        return True

    def best(self) -> int | None:
        """The number of the call that gave the best point. One that meets the constraints beats any that does not."""
        found = [(n, p) for n, p in enumerate(self._points.values()) if p]
        ranks = {
            n: (shortfall if (shortfall := self._shortfall(p)) > self._resolution else 0.0, self._merit(p))
            for n, p in found
        }
        return min(ranks, key=ranks.__getitem__, default=None)

    def constraint_states(self, number: int) -> list[str]:
        point = list(self._points.values())[number]
        assert point
        margins, near = self._margins(point), min(100 * self._resolution, 1e-2)
        margins = np.where(self._is_equation, -np.abs(margins), margins)
        return ["broken" if m < -self._resolution else "binding" if m < near else "slack" for m in margins]

    def _at(self, shares: np.ndarray) -> Point | None:
        key = tuple(np.clip(shares, 0.0, 1.0).tolist())
        if key not in self._points:
            if len(self._points) >= self._most_calls:
                raise _SpentError
            self._points[key] = self._function(np.array(key))
        return self._points[key]

    def _margins(self, point: Point) -> np.ndarray:
        return np.asarray((point.greater - point.lesser) / self._scales)

    def _shortfall(self, point: Point) -> float:
        margins = self._margins(point)
        return float(np.where(self._is_equation, np.abs(margins), np.maximum(-margins, 0)).max(initial=0.0))

    def _merit(self, point: Point | None) -> float:
        return point.cost / self._cost_scale + PENALTY * self._shortfall(point) if point else 1e300

    def _sample(self, seed: int) -> None:
        samples = qmc.LatinHypercube(self._size, seed=seed).random(min(SAMPLES * self._size, self._most_calls // 8))
        found = [point for shares in (np.full(self._size, 0.5), *samples) if (point := self._at(shares))]
        if found:
            self._cost_scale = float(np.ptp([point.cost for point in found])) or 1.0
            spreads = np.ptp([point.greater - point.lesser for point in found], axis=0)
            bounds = np.median(np.abs([[point.greater, point.lesser] for point in found]), axis=0).min(axis=0)
            self._scales = np.where((bounds > 0) & (bounds < spreads), bounds, np.where(spreads > 0, spreads, 1.0))

    def _starts(self) -> list[np.ndarray]:
        """The best samples that are not next to a better one."""
        starts: list[np.ndarray] = []
        for shares, point in sorted(self._points.items(), key=lambda entry: self._merit(entry[1])):
            if point and all(np.abs(start - shares).max() > APART for start in starts):
                starts.append(np.array(shares))
        return starts[: self._start_count]

    def _model(self, start: np.ndarray, resolution: float) -> None:
        count, worst = len(self._scales), max(p.cost for p in self._points.values() if p) / self._cost_scale + 1

        def cost(shares: np.ndarray) -> float:
            return point.cost / self._cost_scale if (point := self._at(shares)) else worst

        def margins(shares: np.ndarray) -> np.ndarray:
            return self._margins(point) if (point := self._at(shares)) else -np.ones(count)

        constraints = [optimize.NonlinearConstraint(margins, 0, np.where(self._is_equation, 0, np.inf))] * bool(count)
        options = {"initial_tr_radius": 0.1, "final_tr_radius": resolution, "maxfev": 100 * self._size}
        optimize.minimize(cost, start, method="COBYQA", bounds=self._cube, constraints=constraints, options=options)

    def _simplex(self, start: np.ndarray, edge: float, resolution: float) -> None:
        corners = [start, *(start + np.diag(edge * np.where(start > 0.5, -1, 1)))]
        options = {"initial_simplex": corners, "xatol": resolution, "fatol": np.inf}
        optimize.minimize(
            lambda x: self._merit(self._at(x)), start, method="Nelder-Mead", bounds=self._cube, options=options
        )

    def _descend(self) -> None:
        def best() -> np.ndarray:
            return np.array(list(self._points)[self.best() or 0])

        for start in self._starts() if self._start_count > 1 else ():
            self._simplex(start, 0.1, ROUGH)
        self._model(best(), self._resolution)
        for restart in range(MAX_RESTARTS):
            before = self._merit(self._at(best()))
            self._simplex(best(), 0.05 / 2**restart, self._resolution)
            if before - self._merit(self._at(best())) < self._resolution**1.5:
                return
