"""Solves a nonlinear programme (NLP) with IPOPT, in scaled variables that are each bounded by 0 and 1."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import casadi
import numpy as np

from cosim.studies.outcomes import BINDING, SLACK, VIOLATED

# The cost and the margins are scaled to about one. All these numbers are our own choice.
VIOLATION_PENALTY = 100.0  # the cost of a unit of a constraint's violation
PENALTY_REDUCTION = 30.0  # divides the first violated constraint's penalty, so that the others hold instead
SMALL_COST_WEIGHT = 3e-4  # the weight of the cost while only feasibility is sought
FEASIBILITY_TOLERANCE = 1e-5  # a constraint is violated if its margin is further below zero than this
MAX_BINDING_MARGIN = 2e-3  # a constraint binds if its margin is below this ...
MIN_BINDING_MULTIPLIER = 1e-3  # ... and its Lagrange multiplier is above this
_IPOPT_OPTIONS = {
    "hessian_approximation": "limited-memory",
    "limited_memory_max_history": 30,
    "mu_strategy": "adaptive",
    "tol": 1e-4,
    "constr_viol_tol": FEASIBILITY_TOLERANCE / 10,
    "compl_inf_tol": 1e-6,
    "acceptable_tol": 3e-3,
    "acceptable_iter": 5,
    "acceptable_constr_viol_tol": FEASIBILITY_TOLERANCE / 10,
    "acceptable_compl_inf_tol": 1e-5,
    "acceptable_obj_change_tol": 1e-5,
    "nlp_scaling_method": "none",
    "bound_relax_factor": 0.0,
    "max_iter": 100_000,
    "print_level": 0,
    "sb": "yes",
}


@dataclass(frozen=True)
class Solution:
    """The point at which IPOPT ended, and the state of each constraint there."""

    scaled: np.ndarray
    converged: bool
    states: list[str]  # of each constraint: VIOLATED, BINDING or SLACK


class _Callback(casadi.Callback):  # type: ignore[misc]
    """A Python function that CasADi can call, with dense arguments of these shapes."""

    def __init__(
        self,
        function: Callable[..., Any],
        input_shapes: Sequence[tuple[int, int]],
        output_shape: tuple[int, int],
        errors: list[BaseException],
    ) -> None:
        super().__init__()
        self._function, self._input_shapes, self._output_shape, self._errors = (
            function,
            input_shapes,
            output_shape,
            errors,
        )
        self.construct("python", {})

    def get_n_in(self) -> int:
        return len(self._input_shapes)

    def get_sparsity_in(self, index: int) -> casadi.Sparsity:
        return casadi.Sparsity.dense(*self._input_shapes[index])

    def get_sparsity_out(self, _: int) -> casadi.Sparsity:
        return casadi.Sparsity.dense(*self._output_shape)

    def eval(self, arguments: Sequence[casadi.DM]) -> list[Any]:
        try:
            return [self._function(arguments[0].full().ravel())]
        except BaseException as error:  # CasADi would print it and carry on
            self._errors.append(error)
            return [np.full(self._output_shape, np.nan)]


class Nlp:
    """An NLP with elastic constraints: each has a slack variable, which the cost penalises linearly.

    IPOPT therefore always has a feasible problem, and where constraints conflict, the solution shows which.
    """

    def __init__(
        self,
        values: Callable[[np.ndarray], np.ndarray],
        jacobian: Callable[[np.ndarray], np.ndarray],
        rows: Sequence[int],
        equations: Sequence[bool],
        must_stop: Callable[[], bool],
    ) -> None:
        """Sets up the problem from its functions.

        ``values`` returns the cost and then the margins, with so many ``rows`` for each constraint, or NaN. A margin is
        negative where its constraint is violated. ``equations`` tells which constraints are equalities.
        """
        self._values, self._jacobian, self._must_stop = values, jacobian, must_stop
        self._constraint_of_row = np.repeat(np.arange(len(rows)), rows)
        self._equations = np.array(equations, dtype=bool)
        members = (self._constraint_of_row[:, None] == np.arange(len(rows))).astype(float)
        self._elastic_matrix = np.hstack([members, -members[:, self._equations]])  # [row, slack variable]

    def solve(self, start: np.ndarray) -> Solution:
        """Solves the NLP from a start.

        If constraints end up violated, it solves again for feasibility with the first of them eased, to show how near
        that one can come. If all then hold, it solves once more with higher penalties.
        """
        penalties = np.full(len(self._equations), VIOLATION_PENALTY)
        solution = self._solve(start, 1.0, penalties)
        if VIOLATED in solution.states and not self._must_stop():
            eased = penalties / np.where(
                np.arange(len(penalties)) == solution.states.index(VIOLATED), PENALTY_REDUCTION, 1
            )
            solution = self._solve(solution.scaled, SMALL_COST_WEIGHT, eased)
            if VIOLATED not in solution.states and not self._must_stop():
                solution = self._solve(solution.scaled, 1.0, penalties / SMALL_COST_WEIGHT)
        return solution

    def _solve(self, start: np.ndarray, weight: float, penalties: np.ndarray) -> Solution:
        """Runs IPOPT once, with this weight on the cost and these penalties on the constraints' violations."""
        penalty = np.concatenate([penalties, penalties[self._equations]])
        size, (rows, slack_count) = len(start), self._elastic_matrix.shape
        errors: list[BaseException] = []
        values = _Callback(self._values, [(size, 1)], (1 + rows, 1), errors)
        jacobian = _Callback(self._jacobian, [(size, 1)], (1 + rows, size), errors)
        shapes = [(size + slack_count, 1), (1, 1), (rows, 1), (size + slack_count, 1), (rows, 1), (0, 0)]
        stop_check = _Callback(lambda _: float(bool(errors) or self._must_stop()), shapes, (1, 1), errors)

        x, none, elastic = (
            casadi.MX.sym("x", size + slack_count),
            casadi.MX.sym("p", 0),
            casadi.sparsify(casadi.DM(self._elastic_matrix / penalty)),
        )
        slacks, value, derivatives = x[size:, :], values(x[:size]), jacobian(x[:size])
        cost, margins = weight * value[0] + casadi.sum1(slacks), value[1:, :] + elastic @ slacks
        gradient = casadi.vertcat(weight * derivatives[0, :].T, casadi.DM.ones(slack_count))
        options = {
            "grad_f": casadi.Function("grad_f", [x, none], [cost, gradient]),
            "jac_g": casadi.Function("jac_g", [x, none], [margins, casadi.horzcat(derivatives[1:, :], elastic)]),
            "iteration_callback": stop_check,
            **dict.fromkeys(("print_time", "show_eval_warnings", "calc_lam_p", "error_on_fail"), False),
            "no_nlp_grad": True,
            "ipopt": _IPOPT_OPTIONS,
        }
        solver = casadi.nlpsol("design", "ipopt", {"x": x, "f": cost, "g": margins}, options)
        violations = np.maximum(-self._elastic_matrix * self._values(start)[1:, None], 0).max(axis=0, initial=0.0)
        found = solver(
            x0=[*start, *(penalty * violations)],
            lbx=0,
            ubx=[1.0] * size + [np.inf] * slack_count,
            lbg=0,
            ubg=np.where(self._equations[self._constraint_of_row], 0, np.inf),
        )
        if errors:
            raise errors[0]
        scaled = np.clip(found["x"].full().ravel()[:size], 0, 1)
        states = self._states(self._values(scaled)[1:], np.abs(found["lam_g"].full().ravel()))
        return Solution(scaled, bool(solver.stats()["success"]), states)

    def _states(self, margins: np.ndarray, multipliers: np.ndarray) -> list[str]:
        """Returns whether each constraint is violated, binding or slack, from its margins and Lagrange multipliers."""
        states = []
        for number, is_equation in enumerate(self._equations):
            own = self._constraint_of_row == number
            margin = (-np.abs(margins[own]) if is_equation else margins[own]).min()
            binds = (
                is_equation
                or margin < FEASIBILITY_TOLERANCE
                or (margin < MAX_BINDING_MARGIN and multipliers[own].sum() > MIN_BINDING_MULTIPLIER)
            )
            states.append(VIOLATED if not margin > -FEASIBILITY_TOLERANCE else BINDING if binds else SLACK)
        return states
