"""What a scenario predicts for one experiment, on a plant that is built once for many."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from cosim.equations.equation_unit import EquationUnit
from cosim.errors import InputError
from cosim.master.execution import no_progress
from cosim.master.monitors.monitor import steady_warnings
from cosim.scenario.scenario import Scenario
from cosim.scenario.starting import execution_of, prepared_solver, start
from cosim.steady_state.solver import SteadySolver
from cosim.studies.cases import Evaluator, Job
from cosim.studies.outcomes import Case, Outcome

MAX_PLANTS = 16
TOLERANCE = 1e-5  # of the integrators at most, lest their error drown a difference


class _Bench:
    """A scenario that is used again and again."""

    def __init__(self, scenario: Scenario) -> None:
        for unit in scenario.plant.units.values():
            if isinstance(unit, EquationUnit):
                unit.relative_tolerance = min(unit.relative_tolerance, TOLERANCE)
        self.scenario, self._loaded = dataclasses.replace(scenario, figures=[], limits=[]), scenario.plant.values.copy()
        self._solver: SteadySolver | None = None
        self._first: Any = None
        self._states: dict[str, Any] = {}  # the last steady state of each row

    def _turn(self, values: Mapping[str, Any]) -> None:
        for name in values.keys() & self.scenario.design_variables.keys():
            self.scenario.design_variables[name].give(values[name], validate=False)
        for unit in self.scenario.plant.units.values():
            unit.validate()

    def run(
        self, values: Mapping[str, Any], times: Sequence[float], variables: list[str]
    ) -> tuple[np.ndarray, list[str]]:
        self.scenario.plant.values[:], self._solver = self._loaded, None
        self._turn(values)
        clock = self.scenario.clock
        clock = dataclasses.replace(clock, stop=max(times) if max(times) > clock.start else clock.start + clock.step)
        scenario = dataclasses.replace(self.scenario, clock=clock, record=variables)
        execution = execution_of(scenario, np.unique([clock.start, *times, clock.stop]))
        start(scenario, execution, no_progress)
        while not execution.finished:
            execution.step()
        rows, columns = execution.recorder.take_rows(), [1 + execution.recorder.names.index(name) for name in variables]
        nearest = np.abs(rows[:, :1] - np.array(times)).argmin(axis=0)
        return rows[nearest][:, columns], execution.monitor.log.untimed()

    def steady(self, values: Mapping[str, Any], row: str, variables: list[str]) -> tuple[np.ndarray, list[str]]:
        plant = self.scenario.plant
        if self._solver is None or any(
            design_variable.needs_restart for design_variable in self.scenario.design_variables.values()
        ):
            plant.values[:] = self._loaded
            self._turn(values)
            self._solver, self._states = prepared_solver(self.scenario, no_progress), {}
            self._first = self._solver.save()
        self._solver.restore(self._states.get(row, self._first))
        self._turn(values)
        self._solver.solve(no_progress)
        self._states[row] = self._solver.save()
        return np.array([plant.names.signal(name).read() for name in variables], dtype=float), steady_warnings(
            plant
        ).untimed()


class Predictor(Evaluator):
    """``load`` takes values and the names that are to be live. A value with no knob needs a plant of its own."""

    def __init__(self, job: Job) -> None:
        super().__init__(job)
        self._benches: list[tuple[set[str], dict[str, Any], _Bench]] = []  # the names, and the values that have no knob

    def _outcome(self, case: Case) -> Outcome:
        """For the ``values``, with each row's ``conditions``, at its ``times`` if there are any."""
        variables, found, warnings = case["variables"], [], list[str]()
        try:
            for conditions, place in zip(case["conditions"], case["places"], strict=True):
                values = {**case["values"], **conditions}
                if case["times"]:
                    rows, warnings = self._bench(values).run(values, case["times"], variables)
                    found = list(rows)
                    break
                row, own = self._bench(values).steady(values, place, variables)
                found.append(row)
                warnings += own
        except InputError as error:
            return Outcome(failure=f"{place}: {error}".replace("\n", " "), is_wrong_input=True)
        return Outcome(warnings=list(dict.fromkeys(warnings)), numbers=np.ravel(found).tolist())

    def _bench(self, values: Mapping[str, Any]) -> _Bench:
        for names, fixed, bench in self._benches:
            if names == values.keys() and all(values[name] == value for name, value in fixed.items()):
                return bench
        bench = _Bench(self._loaded(values, list(values)))
        fixed = {name: value for name, value in values.items() if name not in bench.scenario.design_variables}
        self._benches = [(set(values), fixed, bench), *self._benches[: MAX_PLANTS - 1]]
        return bench
