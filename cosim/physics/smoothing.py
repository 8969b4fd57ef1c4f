"""Forms of common expressions that stay well behaved when an amount dips slightly below zero."""

import casadi

from cosim.thermo.maths import Expression

__all__ = [
    "face_amount",
    "face_temperature",
    "power",
    "regularised_power",
    "signed_product",
    "smooth_maximum",
    "smooth_step",
    "tanh_cutoff",
]


def signed_product(a: Expression, b: Expression) -> Expression:
    """a * b, but negative when both are. Two slightly negative reactants would otherwise react and run away."""
    return a * b - 2 * casadi.fmin(a, 0) * casadi.fmin(b, 0)


def tanh_cutoff(amount: Expression, trace: Expression) -> Expression:
    """One where there is far more than a trace, falling through zero with the amount: it stops a zero-order rate."""
    return casadi.tanh(amount / trace)


def smooth_step(x: Expression) -> Expression:
    """Zero up to x = 0 and one from x = 1, with a continuous slope."""
    inside = casadi.fmin(casadi.fmax(x, 0), 1)
    return inside**2 * (3 - 2 * inside)


def power(base: Expression, exponent: Expression) -> Expression:
    """Of a positive base; quicker than pow()."""
    return casadi.exp(exponent * casadi.log(base))


def regularised_power(amount: Expression, exponent: Expression, trace: Expression) -> Expression:
    """Of an amount's size, but constant below a trace."""
    return power(amount**2 + trace**2, exponent / 2)


def smooth_maximum(a: Expression, b: Expression) -> Expression:
    """Of two positive numbers; 9 % more where they are equal."""
    return casadi.sqrt(casadi.sqrt(casadi.sqrt(((a**2) ** 2) ** 2 + ((b**2) ** 2) ** 2)))


def face_amount(before: Expression, own: Expression, trace: Expression) -> Expression:
    """At a cell's downstream face, to second order: between none and twice its own.

    It looks only upstream. A limiter that also looks ahead can keep fast reactions oscillating.
    """
    return own * (1 + (own - before) / casadi.sqrt(2 * (own**2 + before**2) + trace**2))


def face_temperature(before: Expression, own: Expression) -> Expression:
    """The same for a temperature, which at a steep front overshoots by at most 10 K."""
    return own + (own - before) / casadi.sqrt(4 + ((own - before) / 10) ** 2)
