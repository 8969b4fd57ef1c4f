"""Fits one scenario to its experiments."""

from __future__ import annotations

import time
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from scipy.stats import qmc

from cosim.errors import InputError, SimulationError
from cosim.master.execution import Progress
from cosim.quantities.conversion import quantity
from cosim.scenario.scenario import Scenario
from cosim.scenario.sections.fit import Measurements
from cosim.studies.fit.estimation import Estimate, Problem, certainty, estimate
from cosim.studies.fit.findings import Fitted, Value
from cosim.studies.outcomes import Outcome
from cosim.studies.workers import Workers

NUDGE, STEADY_NUDGE = 1e-4, 1e-6  # of a range
WORTH_SHARING = 0.05  # s, for all experiments once
AT_BOUND = 1e-4  # of a range
MORE_DATA = "or measure under other conditions"


class Calibration:
    """The cube has a coordinate for each unknown, or for one of each experiment's own, one for each experiment."""

    def __init__(self, scenario: Scenario, workers: Workers, progress: Progress, *, may_stay: bool) -> None:
        """With ``may_stay``, work that is too little to share stays in this process."""
        assert scenario.fit
        self._scenario, self._workers, self._progress, self._may_stay = scenario, workers, progress, may_stay
        self._data: Measurements = scenario.fit
        self._count, self._last, self._here = 0, list[Outcome](), may_stay

    def run(self) -> Fitted:
        data, written = self._data, self._data.written
        everything = range(len(data.experiments))
        problem, coordinates = self._problem(everything)
        guesses = np.array([self._guess(number) for number in range(len(data.unknowns))])
        start = guesses[[unknown for unknown, _ in coordinates]]
        self._try(problem, start)
        alone = [estimate(self._problem([number])[0], guesses) for number in everything] if written.first_alone else []
        if found_alone := [each.shares for each in alone if each]:
            middle = np.median(found_alone, axis=0)
            start = np.array(
                [middle[u] if e is None or not (own := alone[e]) else own.shares[u] for u, e in coordinates]
            )
        samples = qmc.LatinHypercube(len(start), seed=written.seed).random(written.starts - 1)
        found = [each for shares in (start, *samples) if (each := estimate(problem, shares))]
        if not found:
            raise SimulationError("the fit has no result from any start. Start from other values.")
        return self._fitted(problem, coordinates, min(found, key=lambda each: each.deviance), found, alone)

    def _guess(self, number: int) -> float:
        """The scenario's own value, or if it has none the middle."""
        unknown, data = self._data.unknowns[number], self._scenario.data
        if design_variable := self._scenario.design_variables.get(unknown.name):
            return unknown.range.share_of(design_variable.value, design_variable.declarations[0].parse)
        try:
            return unknown.range.share_of(quantity(data["parameters"][unknown.name])[0], lambda text: quantity(text)[0])
        except (KeyError, TypeError, InputError):
            return 0.5

    def _try(self, problem: Problem, start: np.ndarray) -> None:
        """A start that has no result tells why. The second time, all is compiled."""
        problem.model([start])
        for outcome in self._last:
            if outcome.is_wrong_input:
                raise InputError(str(outcome.failure))
            if outcome.failure and self._data.written.starts == 1:
                raise SimulationError(f"the first values have no result: {outcome.failure}")
        if self._may_stay:
            started = time.perf_counter()
            problem.model([start])
            self._here = time.perf_counter() - started < WORTH_SHARING

    def _problem(self, chosen: Sequence[int]) -> tuple[Problem, list[tuple[int, int | None]]]:
        """For these experiments. With it, each coordinate's unknown, and its experiment if it is one's own."""
        data, experiments = self._data, [self._data.experiments[number] for number in chosen]
        measured = np.vstack([each.measured for each in experiments])
        present, variables = np.isfinite(measured), [each.variable for each in data.quantities]
        owners = np.repeat(chosen, [len(each.measured) for each in experiments])[np.nonzero(present)[0]]
        coordinates = [(u, e) for u, each in enumerate(data.unknowns) for e in (chosen if each.for_each else [None])]

        def request(shares: np.ndarray, number: int) -> dict[str, Any]:
            experiment, own = data.experiments[number], zip(coordinates, shares.tolist(), strict=True)
            values = {data.unknowns[u].name: data.unknowns[u].range.at(x) for (u, e), x in own if e in (None, number)}
            rows = {"conditions": experiment.conditions, "places": experiment.places, "times": experiment.times}
            return {"values": {**experiment.settings, **values}, "variables": variables, **rows}

        def model(points: Sequence[np.ndarray]) -> list[np.ndarray]:
            cases = dict(enumerate(request(shares, number) for shares in points for number in chosen))
            done = {
                n: each
                for batch in self._workers.outcomes(cases, quick=True, here=self._here)
                for n, each in batch.items()
            }
            self._count, self._last = self._count + len(cases), [done[number] for number in cases]
            self._progress(f"fitting, {self._count} simulations", None)
            sizes = [each.measured.size for each in experiments] * len(points)
            numbers = [each.numbers or [np.nan] * size for each, size in zip(self._last, sizes, strict=True)]
            return list(np.concatenate(numbers).reshape(len(points), -1)[:, present.ravel()])

        groups = [
            [
                (n, np.full(len(owners), True) if e is None else owners == e)
                for n, (u, e) in enumerate(coordinates)
                if u == unknown
            ]
            for unknown in range(len(data.unknowns))
        ]
        nudge = NUDGE if any(each.times for each in experiments) else STEADY_NUDGE
        errors, power_law = [each.error for each in data.quantities], data.written.variance == "power-law"
        return Problem(model, measured[present], np.nonzero(present)[1], errors, power_law, groups, nudge), coordinates

    def _fitted(
        self,
        problem: Problem,
        coordinates: Sequence[tuple[int, int | None]],
        best: Estimate,
        found: Sequence[Estimate],
        alone: Sequence[Estimate | None],
    ) -> Fitted:
        data, sure = self._data, certainty(problem, best)
        values = []
        for (u, e), share, half in zip(coordinates, best.shares.tolist(), sure.half_widths.tolist(), strict=True):
            unknown = data.unknowns[u]
            ends = sorted(quantity(unknown.range.at(min(max(share + way * half, 0), 1)))[0] for way in (-1, 1))
            label = unknown.name if e is None else f"{unknown.name}[{data.experiments[e].name}]"
            room = min(share, 1 - share)
            note = "at its bound" if room < AT_BOUND else "cut off by its bounds" * (room < half < np.inf)
            values.append(
                Value(label, unknown.name, unknown.range.at(share), (ends[0], ends[1]) if half < np.inf else None, note)
            )
        problem.model([best.shares])
        warnings = []
        for tangle in sure.tangles:
            *others, last = (f"'{values[number].label}'" for number in tangle)
            warnings.append(
                f"{', '.join(others)} and {last} cannot be told apart by these data; fix some of them, {MORE_DATA}"
                if others
                else f"{last} has no effect on these data; fix it, {MORE_DATA}"
            )
        warnings += ["the fit had not converged; narrow the bounds, or start nearer"] * (not best.converged)
        warnings += dict.fromkeys(text for outcome in self._last for text in outcome.warnings)
        singles: Mapping[str, Mapping[str, Any]] = {
            experiment.name: {u.name: u.range.at(x) for u, x in zip(data.unknowns, each.shares.tolist(), strict=True)}
            for experiment, each in zip(data.experiments, alone, strict=False)
            if each
        }
        count = len(values) + len(best.variances) * (1 + problem.power_law)
        return Fitted(
            data=data,
            values=values,
            correlations=sure.correlations,
            predicted=best.predicted,
            errors=best.errors,
            variances={data.quantities[kind].column: each for kind, each in best.variances.items()},
            aic=best.deviance + 2 * count,
            starts=[each.deviance + 2 * count for each in found],
            alone=singles,
            simulations=self._count,
            warnings=warnings,
        )
