"""Writes a CasADi function as straight-line C, on single numbers or on ``lanes`` (runtime/lanes.h).

CasADi's own generator writes scalar code only.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple

import casadi

from cosim.errors import InputError

_ARITHMETIC = {
    "assign": "{0}",
    "add": "{0} + {1}",
    "sub": "{0} - {1}",
    "mul": "{0} * {1}",
    "div": "{0} / {1}",
    "neg": "-{0}",
    "sq": "{0} * {0}",
    "twice": "{0} + {0}",
    "inv": "1.0 / {0}",
}
_OWN = "sign not lt le eq ne and or fmin fmax if_else_zero"  # in lanes.h, for both kinds
_ON_LANES = "sqrt fabs exp log"  # the C library's, with a form of our own for lanes
_OF_ONE = "log1p expm1 sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh erf floor ceil"
_OF_TWO = "pow constpow atan2 fmod copysign hypot"


def _templates(*, on_lanes: bool) -> dict[int, str]:
    """By CasADi's number of an operation. ``{all}`` stands for all its arguments."""
    templates = dict(_ARITHMETIC)
    templates |= {name: f"{'lanes' if on_lanes else 'single'}_{name}({{all}})" for name in _OWN.split()}
    templates |= {name: f"{'lanes_' * on_lanes}{name}({{all}})" for name in _ON_LANES.split()}
    for names, each in ((_OF_ONE, "each"), (_OF_TWO, "each_pair")):
        for name in names.split():
            function = name.removeprefix("const")
            templates[name] = f"{each}({function}, {{all}})" if on_lanes else f"{function}({{all}})"
    return {getattr(casadi, f"OP_{name.upper()}"): template for name, template in templates.items()}


_TEMPLATES = {on_lanes: _templates(on_lanes=on_lanes) for on_lanes in (False, True)}


class _Instruction(NamedTuple):
    """Its result has the number of the instruction, and ``sources`` are such numbers."""

    operation: int
    sources: list[int]
    number: float  # a constant, or the index of an input or output


def c_number(number: float) -> str:
    return repr(float(number)).replace("inf", "INFINITY").replace("nan", "NAN")


def c_statements(
    function: casadi.Function, read: Callable[[int], str], write: Callable[[int], str], *, on_lanes: bool = False
) -> Iterator[str]:
    """``read`` gives the C for an input by its index, and ``write`` what goes before an output's value."""
    templates = _TEMPLATES[on_lanes]
    kind, constant = ("lanes", "all({})") if on_lanes else ("double", "{}")
    for k, (operation, sources, number) in enumerate(_instructions(function)):
        names = [f"w{source}" for source in sources]
        if operation == casadi.OP_OUTPUT:
            yield f"    {write(int(number))} {names[0]};"
            continue
        if operation == casadi.OP_INPUT:
            value = read(int(number))
        elif operation == casadi.OP_CONST:
            value = constant.format(c_number(number))
        elif operation in templates:
            value = templates[operation].format(*names, all=", ".join(names))
        else:
            known = next(n for n in dir(casadi) if n.startswith("OP_") and getattr(casadi, n) == operation)
            raise InputError(
                f"an equation uses CasADi's {known}, which kernels lack. Write it with elementary functions."
            )
        yield f"    const {kind} w{k} = {value};"


def _instructions(function: casadi.Function) -> Iterator[_Instruction]:
    """CasADi reuses its work variables; here each result is new."""
    holder: dict[int, int] = {}
    for k in range(function.n_instructions()):
        operation = function.instruction_id(k)
        sources, targets = function.instruction_input(k), function.instruction_output(k)
        if operation == casadi.OP_OUTPUT:
            yield _Instruction(operation, [holder[sources[0]]], targets[1])
            continue
        if operation == casadi.OP_INPUT:
            yield _Instruction(operation, [], sources[1])
        elif operation == casadi.OP_CONST:
            yield _Instruction(operation, [], function.instruction_constant(k))
        else:
            yield _Instruction(operation, [holder[source] for source in sources], 0)
        holder[targets[0]] = k
