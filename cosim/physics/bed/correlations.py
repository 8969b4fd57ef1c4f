"""Effective transport in a bed, and heat transfer to its wall. The equations' numbers are Francesconi's."""

from collections.abc import Callable

import casadi

from cosim.physics.bed.local_gas import LocalGas
from cosim.physics.heat_transfer import STEFAN_BOLTZMANN
from cosim.physics.smoothing import power
from cosim.thermo.maths import Expression

PELLET_EMISSIVITY = 0.8  # a typical value


def stagnant_conductivity(gas: LocalGas, pellet: Expression) -> Expression:
    """Returns the bed's conductivity without flow, W/(m K), given the pellets' own.

    It is the volume-weighted geometric mean of gas and pellets, plus radiation from pellet to pellet.
    """
    radiation = 4 * STEFAN_BOLTZMANN * PELLET_EMISSIVITY * gas.packing.particle_diameter * gas.temperature**3
    return pellet * power(gas.conductivity / pellet, gas.packing.porosity) + radiation


def axial_conductivity(gas: LocalGas, stagnant: Expression) -> Expression:
    """Returns the effective conductivity along the bed, W/(m K). Yagi and others, eq. B.31."""
    return stagnant + 0.8 * gas.peclet * gas.conductivity


def axial_dispersion(gas: LocalGas, speed: Expression, diffusivity: Expression) -> Expression:
    """Returns the axial dispersion coefficient, m2/s, over the whole section. Edwards and Richardson, eq. B.56."""
    molecular, eddies = gas.packing.porosity * diffusivity, speed * gas.packing.particle_diameter
    return 0.73 * molecular + 0.5 * eddies**2 / (eddies + 9.7 * molecular)


def _diameter_ratio(gas: LocalGas) -> Expression:
    """Returns the pellets' diameter over the bed's width."""
    return gas.packing.particle_diameter / gas.packing.width


def _radial_peclet(gas: LocalGas) -> Expression:
    return 8.65 * (1 + 19.4 * _diameter_ratio(gas) ** 2)


def radial_conductivity(gas: LocalGas, stagnant: Expression) -> Expression:
    """Returns the effective conductivity across the bed, W/(m K). Specchia and others, eq. B.20."""
    return stagnant + gas.conductivity * gas.peclet / _radial_peclet(gas)


def radial_dispersion(gas: LocalGas, diffusivity: Expression) -> Expression:
    """Returns the radial dispersion coefficient, m2/s. Specchia and others, eq. B.54, with B.56's molecular part."""
    eddies = gas.mass_flux / gas.density * gas.packing.particle_diameter
    return 0.73 * gas.packing.porosity * diffusivity + eddies / _radial_peclet(gas)


def wall_film(gas: LocalGas, stagnant: Expression) -> Expression:
    """Returns the heat-transfer coefficient, W/(m2 K), from the wall to the bed beside it.

    It adds Achenbach's convection (eq. B.35) and Dixon's conduction (eq. B.16).
    """
    nusselt = (1 - _diameter_ratio(gas)) * gas.reynolds_power(0.61) * power(gas.prandtl, 1 / 3)
    biot = 2.41 + 0.156 * (1 / _diameter_ratio(gas) - 1) ** 2
    return nusselt * gas.conductivity / gas.packing.particle_diameter + 2 * biot * stagnant / gas.packing.width


def _tube_law(gas: LocalGas, factor: Expression, exponent: float, damping: float) -> Expression:
    """Returns a wall coefficient of Leva's form: Nu = factor Re^exponent exp(-damping d/D), with Nu on the width D."""
    tube = casadi.exp(-damping * _diameter_ratio(gas)) / gas.packing.width
    return factor * tube * gas.reynolds_power(exponent) * gas.conductivity


def _leva(gas: LocalGas, _: Expression) -> Expression:
    return _tube_law(gas, 3.5, 0.7, 4.6)


def _de_wash_froment(gas: LocalGas, stagnant: Expression) -> Expression:
    """Returns De Wash and Froment's wall coefficient: eq. B.43, whose 47.39 is for centimetres."""
    still = 47.39 / 100 ** (1 / 3) / gas.packing.width ** (4 / 3) * stagnant
    return still + 0.033 * gas.peclet * gas.conductivity / gas.packing.particle_diameter


def _dixon(gas: LocalGas, stagnant: Expression) -> Expression:
    """Returns Dixon's wall coefficient, eq. B.44, which the two-dimensional model tends to in a long tube."""
    film, radial = wall_film(gas, stagnant), radial_conductivity(gas, stagnant)
    biot = film * gas.packing.width / (2 * radial)
    return 1 / (1 / film + gas.packing.width / (6 * radial) * (biot + 3) / (biot + 4))


# W/(m2 K), from the wall to the bed's mean temperature, given the stagnant conductivity. Those of Leva (B.52, B.51) and
# of Li and Finlayson (B.49) vanish without flow; the first here adds radial conduction with a parabolic profile.
WALL_CORRELATIONS: dict[str, Callable[[LocalGas, Expression], Expression]] = {
    "leva-conduction": lambda gas, stagnant: _leva(gas, stagnant) + 8 / gas.packing.width * stagnant,
    "leva-cooling": _leva,
    "leva-heating": lambda gas, _: _tube_law(gas, 0.813, 0.9, 6.0),
    "li-finlayson": lambda gas, _: _tube_law(gas, 2.26 * power(gas.prandtl, 0.33), 0.8, 6.0),
    "de-wash-froment": _de_wash_froment,
    "dixon": _dixon,
}
