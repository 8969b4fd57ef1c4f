"""Iron, magnetite and haematite: their equilibrium with steam, and the rate laws of solids."""

import functools
from collections.abc import Callable, Mapping
from typing import Any

import casadi
import numpy as np

from cosim import Expression
from cosim.physics.smoothing import power, regularised_power
from cosim.thermo import GAS_CONSTANT, gas

OXYGEN = {"Fe": 0.0, "Fe3O4": 4 / 3, "Fe2O3": 1.5}  # for each atom of iron
HAEMATITE_MASS = 0.159688 / 2  # kg, for each mol of iron
TYPICAL_TEMPERATURE = 800.0  # K; the solids' enthalpies are taken at this temperature
TRACE_FRACTION = 1e-4  # the unconverted fraction of the solid below which every law is of first order


@functools.cache
def _solids() -> dict[str, Any]:
    import cantera

    names = {"Fe(a)": "Fe", "Fe3O4(s)": "Fe3O4", "Fe2O3(s)": "Fe2O3"}
    return {names[s.name]: s for s in cantera.Species.list_from_file("nasa_condensed.yaml") if s.name in names}


def enthalpy(name: str, temperature: float = TYPICAL_TEMPERATURE) -> float:
    """Returns a solid's enthalpy, in J for each mol of iron."""
    return float(_solids()[name].thermo.h(temperature) / 1000 / _solids()[name].composition["Fe"])


@functools.cache
def _equilibrium_fit() -> list[float]:
    """Returns the coefficients of ln(steam / hydrogen) at equilibrium, as a cubic in 1000 K / T."""

    def gibbs(name: str, t: float) -> float:
        return enthalpy(name, t) - t * float(_solids()[name].thermo.s(t) / 1000 / _solids()[name].composition["Fe"])

    temperatures = np.linspace(500.0, 1100.0, 25)
    changes = [
        (gibbs("Fe", t) - gibbs("Fe3O4", t)) / OXYGEN["Fe3O4"] + gas("H2O").gibbs_energy(t) - gas("H2").gibbs_energy(t)
        for t in temperatures.tolist()
    ]
    logarithms = -np.array(changes) / (GAS_CONSTANT * temperatures)
    return [round(float(x), 6) for x in np.polynomial.polynomial.polyfit(1000 / temperatures, logarithms, 3)]


def steam_ratio(temperature: Expression) -> Expression:
    """Returns the ratio of steam to hydrogen at which iron and magnetite coexist.

    It is a fit to Cantera's data from 500 to 1100 K.
    """
    (a, b, c, d), x = _equilibrium_fit(), 1000 / casadi.fmax(temperature, 400.0)
    return casadi.exp(a + x * (b + x * (c + x * d)))


Law = Callable[[Expression, Expression, Expression], Expression]


def _law(factor: float, a: float, b: float, c: Expression) -> Law:
    """Returns the Sestak-Berggren law f(X) = factor X^a (1 - X)^b (-ln(1 - X))^c."""

    def law(converted: Expression, unconverted: Expression, logarithm: Expression) -> Expression:
        remaining = unconverted if b == 1 else unconverted * regularised_power(unconverted, b - 1, TRACE_FRACTION)
        return factor * (power(converted, a) if a else 1) * remaining * power(logarithm, c)

    return law


# Annex I of Plou and others. Each takes X, 1 - X and -ln(1 - X), and gives dX/dt over the rate constant.
LAWS: Mapping[str, Law] = {
    **{f"power-{n}": _law(n, 1 - 1 / n, 0, 0) for n in (2, 3, 4)},
    **{f"avrami-{n}": _law(n, 0, 1, 1 - 1 / n) for n in (2, 3, 4)},
    "prout-tompkins": _law(1, 1, 1, 0),
    "contracting-area": _law(2, 0, 1 / 2, 0),
    "contracting-volume": _law(3, 0, 2 / 3, 0),
    "diffusion-1d": _law(1 / 2, -1, 0, 0),
    "diffusion-2d": _law(1, 0, 0, -1),
    "jander": lambda converted, unconverted, log: (
        _law(1.5, 0, 2 / 3, 0)(converted, unconverted, log) / -casadi.expm1(-log / 3)
    ),
    "ginstling-brounshtein": lambda converted, unconverted, log: (
        _law(1.5, 0, 0, 0)(converted, unconverted, log) / casadi.expm1(log / 3)
    ),
    **{f"order-{n}": _law(1, 0, n, 0) for n in range(4)},
}


def initial_conversion(law: str, exponent: Expression, head_start: Expression) -> Expression:
    """Returns the small conversion from which X counts, because many laws are zero or infinite at X = 0.

    A law that grows as t^N reaches it when the rate constant times the time is ``head_start``.
    """
    return power(head_start, int(law[-1]) if law.startswith(("power", "avrami")) else casadi.fmax(exponent, 1))


def conversion_rate(law: str, exponent: Expression, converted: Expression, unconverted: Expression) -> Expression:
    """Returns dX/dt over the rate constant, by one of ``LAWS`` or by ``jmak``: Avrami's law with any exponent."""
    logarithm = casadi.log1p(converted / casadi.sqrt(unconverted**2 + TRACE_FRACTION**4))
    if law == "jmak":
        return exponent * _law(1, 0, 1, 1 - 1 / exponent)(converted, unconverted, logarithm)
    return LAWS[law](converted, unconverted, logarithm)
