"""A unit's equations in NumPy, on all cells at once, under SciPy's BDF: what one would write without a compiler."""

import time
from collections.abc import Callable

import casadi
import numpy as np
from scipy import sparse
from scipy.integrate import BDF

import cosim
from cosim.equations.assembly import merged
from cosim.equations.interface import kernel_of, system_of
from cosim.equations.jacobian import Nominals
from cosim.unit.interface import values_of

_OPERATIONS = {
    **{name: f"{{0}} {sign} {{1}}" for name, sign in {"ADD": "+", "SUB": "-", "MUL": "*", "DIV": "/"}.items()},
    **{name: f"np.{name.lower()}({{0}})" for name in ("EXP", "LOG", "SQRT", "FABS")},
    **{name: f"np.{name.lower()}({{0}}, {{1}})" for name in ("FMIN", "FMAX")},
    **dict.fromkeys(("POW", "CONSTPOW"), "{0} ** {1}"),
    **{"NEG": "-{0}", "SQ": "{0} * {0}", "TWICE": "{0} + {0}", "INV": "1.0 / {0}", "LT": "1.0 * ({0} < {1})"},
}


def _vectorised(function: casadi.Function) -> Callable[[list], list]:
    templates = {getattr(casadi, f"OP_{name}"): template for name, template in _OPERATIONS.items()}
    lines = ["def term(inputs):", f"outputs = [0.0] * {function.nnz_out(0)}"]
    for k in range(function.n_instructions()):
        operation, ins, outs = function.instruction_id(k), function.instruction_input(k), function.instruction_output(k)
        if operation == casadi.OP_OUTPUT:
            lines.append(f"outputs[{outs[1]}] = w{ins[0]}")
        elif operation == casadi.OP_INPUT:
            lines.append(f"w{outs[0]} = inputs[{ins[1]}]")
        elif operation == casadi.OP_CONST:
            lines.append(f"w{outs[0]} = {function.instruction_constant(k)!r}")
        else:
            lines.append(f"w{outs[0]} = {templates[operation].format(*(f'w{i}' for i in ins))}")
    exec("\n    ".join([*lines, "return outputs"]), names := {"np": np})
    return names["term"]


class NumpyModel:
    """Steps the states of an initialised unit, restarting at each step, and reads its inputs from the unit.

    The Jacobian is SciPy's, by differences on the sparsity pattern, with all its columns in one call.
    """

    def __init__(self, unit: cosim.Unit, tolerance: float) -> None:
        self._unit, self._system, self._tolerance = unit, system_of(unit), tolerance
        self.names = [unknown.name for unknown in self._system.unknowns]
        self._addresses = np.array([unknown.address for unknown in self._system.unknowns])
        self._nominal = Nominals(self._system).at(values_of(unit))[self._addresses]
        self.states = self.states_of(unit)
        self.model_seconds = 0.0
        row_of, size = {address: row for row, address in enumerate(self._addresses.tolist())}, len(self.names)
        self._terms, self._pattern = [], sparse.lil_array((size, size))
        for term in map(merged, self._system.rates):
            kept = [n for n, addresses in enumerate(term.addresses()) if addresses[0] in row_of]
            expression, targets = casadi.cse(term.expression[kept]), np.vectorize(row_of.get)(term.addresses()[kept])
            reads = self._system.reads(expression)
            symbols = casadi.vertcat(*(symbol for symbol, _ in reads))
            sources = [
                (np.vectorize(row_of.get)(place.address)[()], True)
                if place.address.flat[0] in row_of
                else (place.address[()], False)
                for _, place in reads
            ]
            for row, column in zip(*casadi.jacobian_sparsity(expression, symbols).get_triplet(), strict=True):
                if sources[column][1]:
                    self._pattern[targets[row], np.broadcast_to(sources[column][0], term.count)] = 1.0
            adding = sparse.csr_array(
                (np.ones(targets.size), (targets.ravel(), np.arange(targets.size))), (size, targets.size)
            )
            function = _vectorised(casadi.Function("term", [symbols], [expression]))
            self._terms.append((function, sources, targets.shape, adding))
        self._pattern = sparse.csc_matrix(self._pattern)

    def states_of(self, unit: cosim.Unit) -> np.ndarray:
        return kernel_of(unit).numbers(self._addresses)

    def indices(self, prefix: str) -> list[int]:
        return [index for index, name in enumerate(self.names) if name.startswith(prefix)]

    def _rates(self, _: float, states: np.ndarray) -> np.ndarray:
        started, columns = time.process_time(), states.shape[1]
        states, rates = states[:, 0] if columns == 1 else states, np.zeros(states.shape)
        for function, sources, shape, adding in self._terms:
            outputs = np.empty(shape + states.shape[1:])
            inputs = [states[at] if is_state else self._values[at] for at, is_state in sources]
            for row, output in enumerate(function(inputs)):
                outputs[row] = output
            rates += adding @ outputs.reshape(-1, columns)
        self.model_seconds += time.process_time() - started
        return rates

    def step(self) -> None:
        self._values = values_of(self._unit).tolist()
        solver = BDF(
            self._rates,
            0.0,
            self.states,
            1.0,
            rtol=self._tolerance,
            atol=self._tolerance * self._nominal,
            jac_sparsity=self._pattern,
            vectorized=True,
        )
        with np.errstate(all="ignore"):
            while solver.status == "running":
                if message := solver.step():
                    raise RuntimeError(message)
        self.states = solver.y
