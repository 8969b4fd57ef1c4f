"""Minimises a smooth function on the unit cube under constraints, with IPOPT."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import casadi
import numpy as np

PENALTY = 100.0  # on a constraint's shortfall
RELUCTANCE, LITTLE = 30.0, 3e-4  # to break a second constraint; the weight of a cost that hardly counts
FEASIBLE = 1e-5  # of a margin
BINDING, PRICE = 2e-3, 1e-3  # a constraint binds if its margin is under the first and it costs more than the second
_OPTIONS = {
    "hessian_approximation": "limited-memory",
    "limited_memory_max_history": 30,
    "mu_strategy": "adaptive",
    "tol": 1e-4,
    "constr_viol_tol": FEASIBLE / 10,
    "compl_inf_tol": 1e-6,
    "acceptable_tol": 3e-3,
    "acceptable_iter": 5,
    "acceptable_constr_viol_tol": FEASIBLE / 10,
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
    shares: np.ndarray
    converged: bool
    states: list[str]  # of each constraint: broken, binding or slack


class _Python(casadi.Callback):  # type: ignore[misc]
    """A function that CasADi can call, with dense arguments of these shapes."""

    def __init__(
        self,
        function: Callable[..., Any],
        ins: Sequence[tuple[int, int]],
        out: tuple[int, int],
        errors: list[BaseException],
    ) -> None:
        super().__init__()
        self._function, self._ins, self._out, self._errors = function, ins, out, errors
        self.construct("python", {})

    def get_n_in(self) -> int:
        return len(self._ins)

    def get_sparsity_in(self, index: int) -> casadi.Sparsity:
        return casadi.Sparsity.dense(*self._ins[index])

    def get_sparsity_out(self, _: int) -> casadi.Sparsity:
        return casadi.Sparsity.dense(*self._out)

    def eval(self, arguments: Sequence[casadi.DM]) -> list[Any]:
        try:
            return [self._function(arguments[0].full().ravel())]
        except BaseException as error:  # CasADi would print it and carry on
            self._errors.append(error)
            return [np.full(self._out, np.nan)]


class Nlp:
    """The constraints are elastic: each may fall short at a price. So IPOPT always has a solution to go to, and where
    they conflict, it shows which."""

    def __init__(
        self,
        values: Callable[[np.ndarray], np.ndarray],
        slopes: Callable[[np.ndarray], np.ndarray],
        rows: Sequence[int],
        equations: Sequence[bool],
        must_stop: Callable[[], bool],
    ) -> None:
        """``values`` gives the cost and then the margins, so many ``rows`` for each constraint, or NaN."""
        self._values, self._slopes, self._must_stop = values, slopes, must_stop
        self._owner = np.repeat(np.arange(len(rows)), rows)
        self._equations = np.array(equations, dtype=bool)
        members = (self._owner[:, None] == np.arange(len(rows))).astype(float)
        self._relief = np.hstack([members, -members[:, self._equations]])  # [row, shortfall]

    def solve(self, start: np.ndarray) -> Solution:
        """If constraints are broken, all but the first of them are then held, to show how near that one can come."""
        penalties = np.full(len(self._equations), PENALTY)
        solution = self._solve(start, 1.0, penalties)
        if "broken" in solution.states and not self._must_stop():
            eased = penalties / np.where(np.arange(len(penalties)) == solution.states.index("broken"), RELUCTANCE, 1)
            solution = self._solve(solution.shares, LITTLE, eased)
            if "broken" not in solution.states and not self._must_stop():
                solution = self._solve(solution.shares, 1.0, penalties / LITTLE)
        return solution

    def _solve(self, start: np.ndarray, weight: float, penalties: np.ndarray) -> Solution:
        penalty = np.concatenate([penalties, penalties[self._equations]])
        size, (rows, spare) = len(start), self._relief.shape
        errors: list[BaseException] = []
        values = _Python(self._values, [(size, 1)], (1 + rows, 1), errors)
        slopes = _Python(self._slopes, [(size, 1)], (1 + rows, size), errors)
        shapes = [(size + spare, 1), (1, 1), (rows, 1), (size + spare, 1), (rows, 1), (0, 0)]
        watcher = _Python(lambda _: float(bool(errors) or self._must_stop()), shapes, (1, 1), errors)

        x, none, relief = (
            casadi.MX.sym("x", size + spare),
            casadi.MX.sym("p", 0),
            casadi.sparsify(casadi.DM(self._relief / penalty)),
        )
        shortfalls, value, slope = x[size:, :], values(x[:size]), slopes(x[:size])
        cost, margins = weight * value[0] + casadi.sum1(shortfalls), value[1:, :] + relief @ shortfalls
        gradient = casadi.vertcat(weight * slope[0, :].T, casadi.DM.ones(spare))
        options = {
            "grad_f": casadi.Function("grad_f", [x, none], [cost, gradient]),
            "jac_g": casadi.Function("jac_g", [x, none], [margins, casadi.horzcat(slope[1:, :], relief)]),
            "iteration_callback": watcher,
            **dict.fromkeys(("print_time", "show_eval_warnings", "calc_lam_p", "error_on_fail"), False),
            "no_nlp_grad": True,
            "ipopt": _OPTIONS,
        }
        solver = casadi.nlpsol("design", "ipopt", {"x": x, "f": cost, "g": margins}, options)
        lacking = np.maximum(-self._relief * self._values(start)[1:, None], 0).max(axis=0, initial=0.0)
        found = solver(
            x0=[*start, *(penalty * lacking)],
            lbx=0,
            ubx=[1.0] * size + [np.inf] * spare,
            lbg=0,
            ubg=np.where(self._equations[self._owner], 0, np.inf),
        )
        if errors:
            raise errors[0]
        shares = np.clip(found["x"].full().ravel()[:size], 0, 1)
        states = self._states(self._values(shares)[1:], np.abs(found["lam_g"].full().ravel()))
        return Solution(shares, bool(solver.stats()["success"]), states)

    def _states(self, margins: np.ndarray, prices: np.ndarray) -> list[str]:
        states = []
        for number, is_equation in enumerate(self._equations):
            own = self._owner == number
            margin = (-np.abs(margins[own]) if is_equation else margins[own]).min()
            binds = is_equation or margin < FEASIBLE or (margin < BINDING and prices[own].sum() > PRICE)
            states.append("broken" if not margin > -FEASIBLE else "binding" if binds else "slack")
        return states
