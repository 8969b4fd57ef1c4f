"""The gas at one place in a bed, and its exchange with a pellet."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import casadi

from cosim.physics.diffusion import mixture_diffusivity
from cosim.physics.packing import Packing
from cosim.physics.smoothing import power, smooth_maximum
from cosim.thermo import conductivity, gas, viscosity
from cosim.thermo.maths import Expression

STAGNANT_SHERWOOD = 2.0  # the Sherwood and Nusselt numbers of a sphere without flow


@dataclass(frozen=True)
class LocalGas:
    """The gas at one place in a bed, with its transport properties and dimensionless numbers."""

    concentrations: Mapping[str, Expression]  # mol/m3
    temperature: Expression
    mass_flux: Expression  # kg/(m2 s), above zero
    packing: Packing

    @cached_property
    def density(self) -> Expression:
        return sum(c * gas(name).molar_mass for name, c in self.concentrations.items())

    @cached_property
    def viscosity(self) -> Expression:
        return viscosity(self.concentrations, self.temperature)

    @cached_property
    def conductivity(self) -> Expression:
        return conductivity(self.concentrations, self.temperature)

    @cached_property
    def specific_heat(self) -> Expression:
        """The specific heat at constant pressure, in J/(kg K)."""
        parts = (c * gas(name).heat_capacity(self.temperature) for name, c in self.concentrations.items())
        return sum(parts) / self.density

    @cached_property
    def prandtl(self) -> Expression:
        return self.specific_heat * self.viscosity / self.conductivity

    @cached_property
    def peclet(self) -> Expression:
        """The Peclet number for heat, Re Pr, on the pellets' diameter."""
        return self.mass_flux * self.packing.particle_diameter * self.specific_heat / self.conductivity

    def reynolds_power(self, exponent: float) -> Expression:
        """Returns a power of the pellets' Reynolds number, in two factors so that the first is computed once a step."""
        return (self.mass_flux * self.packing.particle_diameter) ** exponent * power(self.viscosity, -exponent)

    def diffusivity(self, name: str) -> Expression:
        return mixture_diffusivity(name, self.concentrations, self.temperature)

    def film_mass_coefficient(self, name: str) -> Expression:
        """Returns a species' mass-transfer coefficient from the gas to a pellet, in m/s."""
        free = self.diffusivity(name)
        return self._film(self.viscosity / (self.density * free)) * free / self.packing.particle_diameter

    @cached_property
    def film_heat_coefficient(self) -> Expression:
        """The heat-transfer coefficient from the gas to a pellet, in W/(m2 K)."""
        return self._film(self.prandtl) * self.conductivity / self.packing.particle_diameter

    def _film(self, schmidt: Expression) -> Expression:
        """Returns the Sherwood number for a Schmidt number, or the Nusselt number for a Prandtl number.

        It is Petrovic and Thodos's (Francesconi, eqs. B.59 and B.60; 3 < Re < 2000), but no less than in still gas.
        """
        forced = 0.357 / self.packing.porosity * self.reynolds_power(0.641) * power(casadi.fabs(schmidt), 1 / 3)
        return smooth_maximum(forced, STAGNANT_SHERWOOD)
