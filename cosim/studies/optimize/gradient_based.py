"""Optimises a steady state with exact derivatives. Every case is steady, so IPOPT sees only what varies."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from cosim.equations.equation_unit import EquationUnit
from cosim.errors import InputError, SimulationError
from cosim.master.execution import Progress, no_progress
from cosim.master.monitors.monitor import steady_warnings
from cosim.scenario.scenario import Scenario
from cosim.scenario.sections.studies import OBJECTIVE, Study, sides
from cosim.scenario.starting import prepared_solver
from cosim.steady_state.parameter_block import ParameterBlock
from cosim.studies.interruption import deferred_interrupt
from cosim.studies.optimize.nlp import Nlp
from cosim.studies.outcomes import Case, Optimum, Outcome, outcome_of

MAX_CASES = 1000
ON_THE_WAY = 1e-2  # the integrator's tolerance, from one steady state to the next
SAME = 1e-5  # of a margin, between two steady states
KNEE = 0.1  # of its first size: beyond it a quantity counts by its logarithm


def obstacle(scenario: Scenario) -> str | None:
    """Why there are no exact derivatives, if so. The scenario is loaded with all that it varies live."""
    study, plant = scenario.studies["optimize"], scenario.plant
    plain = [name for name, unit in plant.units.items() if not isinstance(unit, EquationUnit | ParameterBlock)]
    reasons = [
        *(["each case is a run in time"] if study.written.each == "run" else []),
        *(f"unit '{name}' has no equations" for name in plain),
        *(
            ["it has 'specifications' or 'pinch'; write those as constraints"]
            * bool(scenario.specifications or scenario.pinch)
        ),
        *(
            f"'{name}' is not simply a value of its units"
            for name in study.vary
            if name not in scenario.design_variables
        ),
    ]
    return reasons[0] if reasons else None


def _knee(greater: np.ndarray, lesser: np.ndarray) -> float:
    """A broken constraint is linear on the way to being met, lest a quantity that runs out be a cliff."""
    sizes = np.abs(np.concatenate([greater, lesser]))
    return float(max(KNEE * (sizes.min() or sizes.max()), (lesser - greater).max())) or 1.0


class GradientBasedOptimizer:
    """Costs and margins are compared on a scale that is logarithmic far from zero, so that 10 ppm counts like 1 kW."""

    def __init__(self, scenario: Scenario, progress: Progress) -> None:
        self._scenario, self._progress, self._plant = scenario, progress, scenario.plant
        self._study: Study = scenario.studies["optimize"]
        self._ranges = self._study.ranges
        self._design_variables = [scenario.design_variables[name] for name in self._ranges]
        self._names = [OBJECTIVE, *(side for n in range(len(self._study.constraints)) for side in sides(n))]
        self._signals = {
            n: self._plant.names.bind(self._study.formulas[n]) for n in self._names if n not in self._study.profiles
        }
        self._tried: list[tuple[Case, Outcome]] = []
        self._shares: np.ndarray | None = None
        self._is_solved = False
        self._slopes_there: np.ndarray | None = None

    def run(self) -> Optimum:
        """It leaves the plant at the optimum."""
        start = np.array(
            [
                each.share_of(k.value, k.declarations[0].parse)
                for each, k in zip(self._ranges.values(), self._design_variables, strict=True)
            ]
        )
        self._turn(start)
        self._solver = prepared_solver(self._scenario, self._progress)
        if not self._solve_at(start):
            raise SimulationError(f"the first case has no result: {self._tried[0][1].failure} Start from other values.")
        objective, *both = self._quantities()
        self._knees = [KNEE**3 * abs(objective[0]) or 1.0, *map(_knee, both[::2], both[1::2])]
        self._rows = [max(len(a), len(b)) for a, b in zip(both[::2], both[1::2], strict=True)]
        most, equations = (
            self._study.most_cases or MAX_CASES,
            [is_equation for _, is_equation in self._study.constraints],
        )
        with deferred_interrupt() as interrupted:

            def must_stop() -> bool:
                return interrupted.is_set() or len(self._tried) >= most

            solution = Nlp(self._values, self._slopes, self._rows, equations, must_stop).solve(start)
        status = "interrupted" if interrupted.is_set() else "done" if solution.converged else "unfinished"
        doubts = [] if status == "interrupted" else self._doubts(solution.shares)
        return Optimum(self._tried, len(self._tried) - 1, solution.states, status, "ipopt", self._scenario, doubts)

    def _case(self, shares: np.ndarray) -> Case:
        return {name: each.at(share) for (name, each), share in zip(self._ranges.items(), shares.tolist(), strict=True)}

    def _turn(self, shares: np.ndarray) -> None:
        values = self._case(shares).values()
        for design_variable, value in zip(self._design_variables, values, strict=True):
            design_variable.give(value, validate=False)
        for unit in self._plant.units.values():
            unit.validate()

    def _solve_at(self, shares: np.ndarray) -> bool:
        if self._shares is not None and np.array_equal(shares, self._shares):
            return self._is_solved
        self._shares, self._slopes_there, state = shares.copy(), None, self._solver.save()
        try:
            self._turn(np.clip(shares, 0, 1))
            self._solver.solve(no_progress, ON_THE_WAY)
            outcome = outcome_of(self._study, steady_warnings(self._plant).untimed())
            if lacking := [name for name in self._names if outcome.values[name] is None]:
                raise SimulationError(f"{outcome.warnings[-len(lacking)]}.")
        except (InputError, SimulationError) as error:
            self._solver.restore(state)
            outcome = Outcome(failure=str(error).replace("\n", " "))
        self._tried.append((self._case(shares), outcome))
        self._progress(f"descending, {len(self._tried)} cases", None)
        self._is_solved = not outcome.failure
        return self._is_solved

    def _quantities(self) -> list[np.ndarray]:
        return self._each(lambda name: self._plant.values[self._plant.layout.span(name)], lambda signal: signal.read())

    def _each(self, of_profile: Callable[[str], np.ndarray], of_signal: Callable[..., object]) -> list[np.ndarray]:
        """The objective and each side of each constraint, with a row for each cell."""
        profiles = self._study.profiles
        return [
            of_profile(profiles[name]) if name in profiles else np.array([of_signal(self._signals[name])], dtype=float)
            for name in self._names
        ]

    def _stacked(self, parts: list[np.ndarray]) -> np.ndarray:
        cost, *both = parts
        margins = (greater - lesser for greater, lesser in zip(both[::2], both[1::2], strict=True))
        return np.concatenate([-cost if self._study.maximizes else cost, *margins])

    def _knee(self, number: int) -> float:
        return float(self._knees[(number + 1) // 2])

    def _values(self, shares: np.ndarray) -> np.ndarray:
        if not self._solve_at(shares):
            return np.full(1 + sum(self._rows), np.nan)
        return self._stacked([np.arcsinh(value / self._knee(n)) for n, value in enumerate(self._quantities())])

    def _slopes(self, shares: np.ndarray) -> np.ndarray:
        undefined = np.full((1 + sum(self._rows), len(shares)), np.nan)
        if not self._solve_at(shares):
            return undefined
        if self._slopes_there is None:
            try:
                sensitivity = self._solver.sensitivity(self._design_variables)
            except np.linalg.LinAlgError:
                return undefined
            slopes = self._each(sensitivity.of_profile, sensitivity.of_signal)
            parts = [
                slope / np.hypot(value, self._knee(n))[:, None]
                for n, (slope, value) in enumerate(zip(slopes, self._quantities(), strict=True))
            ]
            varied = zip(self._ranges.values(), shares.tolist(), self._design_variables, strict=True)
            stretch = [
                each.slope(share, design_variable.declarations[0].parse) for each, share, design_variable in varied
            ]
            self._slopes_there = self._stacked(parts) * stretch
        return self._slopes_there

    def _doubts(self, shares: np.ndarray) -> list[str]:
        """Each case began at the last one's state. A run begins at the scenario's start, and may settle elsewhere."""
        promised, state = self._values(shares), self._solver.save()
        try:
            fresh = prepared_solver(self._scenario, no_progress)
            fresh.solve(no_progress, ON_THE_WAY)
            if np.allclose(self._values(shares), promised, rtol=0, atol=SAME):
                return []
        except SimulationError:
            pass
        self._solver.restore(state)
        return ["the optimum is one of several steady states, and the scenario's start does not lead to it"]
