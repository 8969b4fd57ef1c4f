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
    """Returns a * b, but negative when both are. Two slightly negative reactants would otherwise react and run away."""
    return a * b - 2 * casadi.fmin(a, 0) * casadi.fmin(b, 0)


def tanh_cutoff(amount: Expression, trace: Expression) -> Expression:
    """Returns tanh(amount / trace): a factor that stops a zero-order rate as its reactant runs out."""
    return casadi.tanh(amount / trace)


def smooth_step(x: Expression) -> Expression:
    """Returns the cubic smoothstep: zero up to x = 0 and one from x = 1, with a continuous derivative."""
    inside = casadi.fmin(casadi.fmax(x, 0), 1)
    return inside**2 * (3 - 2 * inside)


def power(base: Expression, exponent: Expression) -> Expression:
    """Returns a power of a positive base, as exp(exponent * log(base)), which is quicker than pow()."""
    return casadi.exp(exponent * casadi.log(base))


def regularised_power(amount: Expression, exponent: Expression, trace: Expression) -> Expression:
    """Returns abs(amount) ** exponent, but levelling off to trace ** exponent where the amount is below a trace."""
    return power(amount**2 + trace**2, exponent / 2)


def smooth_maximum(a: Expression, b: Expression) -> Expression:
    """Returns the larger of two positive numbers as their 8-norm, which is 9 % high where they are equal."""
    return casadi.sqrt(casadi.sqrt(casadi.sqrt(((a**2) ** 2) ** 2 + ((b**2) ** 2) ** 2)))


def face_amount(before: Expression, own: Expression, trace: Expression) -> Expression:
    """Returns the amount at a cell's downstream face, by second-order upwinding with a limiter.

    ``before`` is the upstream cell's amount. The result lies between none and twice the cell's ``own``. It looks only
    upstream, because a limiter that also looks ahead can keep fast reactions oscillating.
    """
    return own * (1 + (own - before) / casadi.sqrt(2 * (own**2 + before**2) + trace**2))


def face_temperature(before: Expression, own: Expression) -> Expression:
    """Returns the temperature at a cell's downstream face, by second-order upwinding with a limiter.

    ``before`` is the upstream cell's temperature. At a steep front the result overshoots by at most 10 K.
    """
    return own + (own - before) / casadi.sqrt(4 + ((own - before) / 10) ** 2)
