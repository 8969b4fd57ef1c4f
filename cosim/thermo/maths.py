"""Functions that work alike on floats, NumPy arrays and CasADi symbols."""

import math
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np

Expression: TypeAlias = Any
"""A number, an array of numbers, or a CasADi expression."""


def _elementwise(name: str) -> Callable[[Expression], Expression]:
    on_float, on_array = getattr(math, name), getattr(np, name)

    def function(x: Expression) -> Expression:
        if isinstance(x, float | int):
            return on_float(x)
        return on_array(x) if isinstance(x, np.ndarray) else getattr(x, name)()

    return function


exp = _elementwise("exp")
log = _elementwise("log")
sqrt = _elementwise("sqrt")


def polynomial(coefficients: Sequence[Expression], x: Expression) -> Expression:
    """Evaluates a polynomial by Horner's rule. The constant term comes first."""
    total = coefficients[-1]
    for coefficient in coefficients[-2::-1]:
        total = total * x + coefficient
    return total
