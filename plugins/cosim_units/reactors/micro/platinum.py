"""Hydrogen that burns on a platinum wall."""

import functools
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import casadi
import numpy as np

from cosim import Equations, Expression, Reaction
from cosim.physics.smoothing import signed_product

BURNING = Reaction("H2 + 0.5 O2 = H2O")
FREE = "PT(S)"  # a vacant site, as Cantera names it
ADSORBED = ("H(S)", "O(S)", "OH(S)", "H2O(S)")
TRACE = 3e-3  # mol/m3; the rates fade below it
BLEND_FRACTION = 0.01  # of the two supplies, over which the limit passes from hydrogen to oxygen


@dataclass(frozen=True)
class Step:
    """One direction of an elementary step on the surface.

    Its rate constant, in mol/(m2 s), is ln k = a + b ln T + (c + d H + e O)/T, with H and O the coverages.
    """

    coefficients: tuple[float, ...]
    orders: Mapping[str, float]
    change: Mapping[str, float]

    def constant(self, temperature: Expression, coverage: Mapping[str, Expression]) -> Expression:
        a, b, c, d, e = self.coefficients
        return casadi.exp(
            a + b * casadi.log(temperature) + (c + d * coverage["H(S)"] + e * coverage["O(S)"]) / temperature
        )


@functools.cache
def mechanism() -> tuple[float, list[Step]]:
    """Returns the density of sites, mol/m2, and the steps of hydrogen's oxidation on platinum.

    They are those of Cantera's ptcombust.yaml (Deutschmann and others) that need no carbon and no radicals in the gas.
    Each constant is fitted to Cantera's, which is exact but for the reverse steps.
    """
    import cantera

    surface = cantera.Interface("ptcombust.yaml", "Pt_surf")
    samples, constants = [], []
    for temperature in np.linspace(300.0, 1500.0, 13):
        for hydrogen, oxygen in ((0.0, 0.0), (0.5, 0.0), (0.0, 0.5)):
            surface.TP = surface.adjacent["gas"].TP = temperature, 1e5
            surface.coverages = {"H(S)": hydrogen, "O(S)": oxygen, FREE: 1 - hydrogen - oxygen}
            samples.append([1, math.log(temperature), 1 / temperature, hydrogen / temperature, oxygen / temperature])
            constants.append([surface.forward_rate_constants, surface.reverse_rate_constants])
    steps, sites = [], (FREE, *ADSORBED)
    for number, reaction in enumerate(surface.reactions()):
        if {*reaction.reactants, *reaction.products} <= {*sites, *BURNING.stoichiometry}:
            for is_reverse, (used, made) in enumerate(
                [(reaction.reactants, reaction.products), (reaction.products, reaction.reactants)]
            ):
                if not is_reverse or reaction.reversible:
                    orders = {**used, **({} if is_reverse else reaction.orders)}
                    units = 1e3 * math.prod(
                        (surface.site_density if s in sites else 1e-3) ** n for s, n in orders.items()
                    )
                    fit = np.linalg.lstsq(samples, np.log(units * np.array(constants)[:, is_reverse, number]))[0]
                    change = {name: made.get(name, 0.0) - used.get(name, 0.0) for name in (*used, *made)}
                    steps.append(Step(tuple(round(float(x), 5) + 0.0 for x in fit), orders, change))
    return 1e3 * surface.site_density, steps


class DiffusionLimit:
    """A wall that burns all that reaches it."""

    def rate(
        self, index: Any, temperature: Expression, gas: Mapping[str, Expression], film: Mapping[str, Expression]
    ) -> Expression:
        """Returns the rate of burning, mol/(m2 s), for the concentrations beyond a film with these coefficients."""
        hydrogen, oxygen = film["H2"] * gas["H2"], 2 * film["O2"] * gas["O2"]
        floor = (TRACE * film["H2"]) ** 2
        both = casadi.sqrt(hydrogen**2 + floor) + casadi.sqrt(oxygen**2 + floor)
        apart = casadi.sqrt((hydrogen - oxygen) ** 2 + (BLEND_FRACTION * both) ** 2 + floor)
        return 2 * signed_product(hydrogen, oxygen) / (both + apart)


class Platinum(DiffusionLimit):
    """A platinum wall in ``count`` patches, each with its coverages. They start bare, and their hold-up is ignored."""

    def __init__(self, model: Equations, name: str, count: int) -> None:
        self._model = model
        self._coverage = {s: model.state(f"{name}.{s[:-3]}", 0.0, 1e-3, count, instant=True) for s in ADSORBED}

    def rate(
        self, index: Any, temperature: Expression, gas: Mapping[str, Expression], film: Mapping[str, Expression]
    ) -> Expression:
        """Writes the coverages' equations, and returns hydrogen's net rate of adsorption, in mol/(m2 s)."""
        density, steps = mechanism()
        coverage = {name: states[index] for name, states in self._coverage.items()}
        coverage[FREE] = 1 - sum(coverage.values())
        gas = {name: c**2 / (c + TRACE) for name in BURNING.stoichiometry for c in [casadi.fmax(gas[name], 0)]}

        def step_rate(step: Step, amounts: Mapping[str, Expression]) -> Expression:
            factors = [amounts[name] for name, order in step.orders.items() for _ in range(round(order))]
            return step.constant(temperature, coverage) * functools.reduce(signed_product, factors)

        sticking, desorption = (
            sum(step_rate(step, {**coverage, "H2": 1.0}) for step in steps if step.change.get("H2") == sign)
            for sign in (-1, 1)
        )
        burnt = (sticking * gas["H2"] - desorption) / (1 + casadi.fabs(sticking) / film["H2"])
        at_wall = {name: gas[name] + count * burnt / film[name] for name, count in BURNING.stoichiometry.items()}
        for step in steps:
            rate = step_rate(step, coverage | at_wall) / density
            for name in step.change.keys() & set(ADSORBED):
                self._model.rate(coverage[name], step.change[name] * rate)
        return burnt
