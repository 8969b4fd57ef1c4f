"""The rates of a bed's reactions, with or without the resistances of the film and of the pores."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import casadi
import numpy as np

import cosim
from cosim import Equations, Expression
from cosim.physics.bed.collocation import sphere
from cosim.physics.bed.local_gas import LocalGas
from cosim.physics.bed.shape import Shape
from cosim.physics.diffusion import pore_diffusivity
from cosim.physics.kinetics import production
from cosim.thermo import GAS_CONSTANT

if TYPE_CHECKING:
    from cosim.physics.bed.packed_bed import PackedBed

RELAXATION_TIME = 1e-6  # s
NO_RATE = 1e-9  # mol/(kg s)
COLDEST = 100.0  # K


class Catalyst:
    """Pellets that are at the gas's temperature and composition throughout."""

    def __init__(self, bed: PackedBed, shape: Shape) -> None:
        self._bed, self._shape, self.law = bed, shape, bed.rate_law()
        self.radius = bed.particle_diameter / 2

    def intrinsic(
        self, gas: LocalGas, temperature: Expression, concentrations: Mapping[str, Expression]
    ) -> list[Expression]:
        state = cosim.GasState(temperature, concentrations, gas.mass_flux * self._shape.area / gas.density)
        constants = {name: self._bed[name] for name in self.law.constants}
        return [self._bed.activity * rate for rate in self.law.rates(state, **constants)]

    def rates(self, gas: LocalGas, nodes: Any) -> list[Expression]:
        """mol/(kg s), as a mean over the pellets."""
        return self.intrinsic(gas, gas.temperature, gas.concentrations)

    def production(self, rates: Sequence[Expression]) -> dict[str, Expression]:
        return production(self.law.reactions, rates)

    def heat(self, rates: Sequence[Expression], temperature: Expression) -> Expression:
        return -sum(rate * each.enthalpy(temperature) for each, rate in zip(self.law.reactions, rates, strict=True))

    def effective_diffusivity(self, gas: LocalGas, name: str) -> Expression:
        bed = self._bed
        in_pores = pore_diffusivity(name, gas.diffusivity(name), gas.temperature, bed.pore_radius)
        return bed.pellet_porosity / bed.tortuosity * in_pores


class ResistantCatalyst(Catalyst):
    """Pellets behind a film, and with ``model: pellet`` with profiles inside. They store nothing of their own.

    With transport coefficients that are constant within a pellet, all its profiles are linear in the rates. So the
    unknowns are only the rates at the collocation points. Each relaxes to what the law gives there, which unlike an
    algebraic equation carries a pellet through ignition and extinction.
    """

    def __init__(self, bed: PackedBed, shape: Shape, model: Equations) -> None:
        super().__init__(bed, shape)
        self._model, self._has_pores = model, bed.model == "pellet"
        self._weights, self._green = sphere(bed.pellet_points if self._has_pores else 1)
        self._points, self._nodes = len(self._weights), bed.cells * bed.rings
        # A rate that would take a few per cent of the gas out of a pellet's pores.
        nominal = 3e-7 * bed.pressure / (GAS_CONSTANT * 500.0) / (shape.pellet_density * self.radius**2)
        self._rates = [
            model.state(f"pellet.rate_{number + 1}", 0.0, nominal, self._nodes * self._points, instant=True)
            for number in range(len(self.law.reactions))
        ]

    def rates(self, gas: LocalGas, nodes: Any) -> list[Expression]:
        return self._combined(nodes, self._weights.tolist())

    def settle(self, gas_at: Any) -> None:
        """Writes the pellets' equations and results. ``gas_at`` gives the gas of some nodes."""
        model, bed = self._model, self._bed
        with model.loop(self._nodes * self._points) as k:
            nodes, points = np.divmod(k, self._points)
            gas = gas_at(nodes)
            temperature, concentrations = self._surface(gas, nodes)
            if self._has_pores:
                sources = self._combined(nodes, [model.numbers(column[points]) for column in self._green.T])
                scale = self._shape.pellet_density * self.radius**2
                temperature += scale / bed.pellet_conductivity * self.heat(sources, gas.temperature)
                for name, source in self.production(sources).items():
                    concentrations[name] += scale * source / self.effective_diffusivity(gas, name)
            wanted = self.intrinsic(gas, casadi.fmax(temperature, COLDEST), concentrations)
            for rates, rate in zip(self._rates, wanted, strict=True):
                model.rate(rates[k], (rate - rates[k]) / RELAXATION_TIME)
        with model.loop(self._nodes) as nodes:
            gas, cells = gas_at(nodes), nodes // bed.rings
            model.output(bed.catalyst_profile[cells], self._surface(gas, nodes)[0] / bed.rings)
            for number, (rate, ideal) in enumerate(zip(self.rates(gas, nodes), super().rates(gas, nodes), strict=True)):
                factor = (rate * ideal + NO_RATE**2) / (ideal**2 + NO_RATE**2)
                model.output(bed[f"effectiveness_{number + 1}"][cells], factor / bed.rings)

    def _combined(self, nodes: Any, weights: Sequence[Expression]) -> list[Expression]:
        return [
            sum(weight * rates[nodes * self._points + point] for point, weight in enumerate(weights))
            for rates in self._rates
        ]

    def _surface(self, gas: LocalGas, nodes: Any) -> tuple[Expression, dict[str, Expression]]:
        rates, loading = self.rates(gas, nodes), self._shape.pellet_density * self.radius / 3  # kg/m2
        concentrations = dict(gas.concentrations)
        for name, rate in self.production(rates).items():
            concentrations[name] += loading * rate / gas.film_mass_coefficient(name)
        return gas.temperature + loading * self.heat(rates, gas.temperature) / gas.film_heat_coefficient, concentrations
