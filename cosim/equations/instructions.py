"""Writes a CasADi function as straight-line C, on single numbers or on ``lanes`` (runtime/lanes.h).

CasADi's own generator writes scalar code only.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator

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
    """Returns the C template of each CasADi operation, by its number. ``{all}`` stands for all its arguments."""
    templates = dict(_ARITHMETIC)
    templates |= {name: f"{'lanes' if on_lanes else 'single'}_{name}({{all}})" for name in _OWN.split()}
    templates |= {name: f"{'lanes_' * on_lanes}{name}({{all}})" for name in _ON_LANES.split()}
    for names, each in ((_OF_ONE, "each"), (_OF_TWO, "each_pair")):
        for name in names.split():
            function = name.removeprefix("const")
            templates[name] = f"{each}({function}, {{all}})" if on_lanes else f"{function}({{all}})"
    return {getattr(casadi, f"OP_{name.upper()}"): template for name, template in templates.items()}


_TEMPLATES = {on_lanes: _templates(on_lanes=on_lanes) for on_lanes in (False, True)}


def c_number(number: float) -> str:
    """Writes a number as a C literal that reads back exactly."""
    return repr(float(number)).replace("inf", "INFINITY").replace("nan", "NAN")


def c_statements(
    function: casadi.Function, read: Callable[[int], str], write: Callable[[int], str], *, on_lanes: bool = False
) -> Iterator[str]:
    """Yields one C statement for each instruction of a function.

    ``read`` gives the C for an input by its index, and ``write`` what goes before an output's value.
    """
    templates = _TEMPLATES[on_lanes]
    kind, constant = ("lanes", "all({})") if on_lanes else ("double", "{}")
    held: dict[int, str] = {}  # CasADi reuses its work variables; here each result has a name of its own
    for k in range(function.n_instructions()):
        operation = function.instruction_id(k)
        sources, targets = function.instruction_input(k), function.instruction_output(k)
        if operation == casadi.OP_OUTPUT:
            yield f"    {write(targets[1])} {held[sources[0]]};"
            continue
        if operation == casadi.OP_INPUT:
            value = read(sources[1])
        elif operation == casadi.OP_CONST:
            value = constant.format(c_number(function.instruction_constant(k)))
        elif operation in templates:
            names = [held[source] for source in sources]
            value = templates[operation].format(*names, all=", ".join(names))
        else:
            known = next(n for n in dir(casadi) if n.startswith("OP_") and getattr(casadi, n) == operation)
            raise InputError(
                f"an equation uses CasADi's {known}, which kernels lack. Write it with elementary functions."
            )
        held[targets[0]] = f"w{k}"
        yield f"    const {kind} w{k} = {value};"
