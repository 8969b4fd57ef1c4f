"""Works out the cases of a sweep with ``each: optimum``."""

from __future__ import annotations

from cosim.errors import InputError, SimulationError
from cosim.master.execution import no_progress
from cosim.master.monitors.monitor import steady_warnings
from cosim.scenario.overrides import still_varied
from cosim.scenario.scenario import load
from cosim.studies.cases import Evaluator
from cosim.studies.optimize.gradient_based import GradientBasedOptimizer, why_no_derivatives
from cosim.studies.outcomes import Case, Outcome


class OptimumEvaluator(Evaluator):
    """An evaluator that solves the scenario's ``optimize`` for each case, with the gradient-based optimiser."""

    def _outcome(self, case: Case) -> Outcome:
        own = self._document_of(case)
        scenario = load(own, live=still_varied(own, [*self._job.overrides, *case]))
        if reason := why_no_derivatives(scenario):
            raise InputError(f"'each: optimum' needs exact derivatives, and there are none: {reason}.")
        optimum = GradientBasedOptimizer(scenario, no_progress).run()
        if optimum.status == "interrupted":
            raise KeyboardInterrupt
        if conflict := optimum.conflict(scenario.studies["optimize"]):
            raise SimulationError(conflict)
        unfinished = ["the optimiser did not converge"] * (optimum.status != "done")
        return self._read(scenario, [*steady_warnings(scenario.plant).untimed(), *optimum.warnings, *unfinished])
