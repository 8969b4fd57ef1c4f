"""The voids of a bed of spheres, and its resistance to flow."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import casadi
import numpy as np

from cosim.physics.control_volume import Cell
from cosim.physics.smoothing import power
from cosim.thermo import viscosity
from cosim.thermo.maths import Expression

CREEPING = 1e-9  # a Reynolds number


@dataclass(frozen=True)
class Packing:
    width: Expression  # m: the bore of a tube, or twice the gap of an annulus
    particle_diameter: Expression
    porosity: Expression

    @classmethod
    def random(cls, width: Expression, particle_diameter: Expression) -> "Packing":
        """With the porosity of Francesconi's eq. 4.9."""
        ratio = width / particle_diameter
        return cls(width, particle_diameter, 0.38 + 0.073 * (1 - (ratio - 2) ** 2 / ratio**2))


def _quadratic(viscous: float, inertial: Expression, drive: Expression) -> Expression:
    return 2 / (viscous + casadi.sqrt(viscous**2 + 4 * inertial * drive))


def _tallmadge(drive: Expression) -> Expression:
    """Each round gains a digit."""
    ease = _quadratic(150, 1.75, drive)
    for _ in range(4):
        ease = _quadratic(150, 4.2 * power(ease * drive + CREEPING, -1 / 6), drive)
    return ease


def _two_regimes(viscous: float, factor: float, exponent: float, drive: Expression) -> Expression:
    """Whichever resists more: laminar flow, or f = factor / Re^exponent."""
    turbulent = power(factor, -1 / (2 - exponent)) * power(drive + CREEPING, (exponent - 1) / (2 - exponent))
    return casadi.fmin(1 / viscous, turbulent)


# Francesconi's Table 4.2, solved for the flow. With Re on the pellets' diameter and over 1 - porosity, each takes the
# drive f Re^2 and gives Re over that drive, which is regular at zero flow.
FRICTION_LAWS: dict[str, Callable[[Expression], Expression]] = {
    "ergun": lambda drive: _quadratic(150, 1.75, drive),
    "macdonald": lambda drive: _quadratic(180, 1.8, drive),
    "macdonald-rough": lambda drive: _quadratic(180, 4.0, drive),
    "handley-heggs": lambda drive: _quadratic(368, 1.24, drive),
    "tallmadge": _tallmadge,
    "hicks": lambda drive: _two_regimes(150, 6.8, 0.2, drive),
    "leva": lambda drive: _two_regimes(100, 1.75, 0.1, drive),
}


def superficial_velocity(
    law: str,
    gradient: Expression,
    porosity: Expression,
    surface: Expression,
    density: Expression,
    viscosity: Expression,
) -> Expression:
    """Superficial, m/s, for a pressure gradient. ``surface`` is that which the gas wets, in m2/m3."""
    size = 6 / surface
    drive = casadi.fabs(gradient * density) / viscosity**2 * (porosity * size) ** 3
    return FRICTION_LAWS[law](drive) * gradient / viscosity * (porosity**3 * size**2)


def ergun_velocity(packing: Packing, pressure_gradient: Expression, cell: Cell) -> Expression:
    """Returns the superficial velocity, m/s, of a cell's gas through a packing, by Ergun's equation.

    ``pressure_gradient`` is the pressure drop for each metre, in Pa/m. The velocity has the same sign.
    """
    surface = 6 * (1 - packing.porosity) / packing.particle_diameter
    gas_viscosity = viscosity(cell.concentrations, cell.temperature)
    return superficial_velocity("ergun", pressure_gradient, packing.porosity, surface, cell.density, gas_viscosity)


def _porosity_at(distance: Expression) -> Expression:
    """De Klerk (Francesconi, eqs. 4.51 and 4.52), so many pellets from the wall."""
    waves = 0.29 * casadi.exp(-0.6 * distance) * casadi.cos(2.3 * math.pi * (distance - 0.16))
    inside = 0.38 + waves + 0.15 * casadi.exp(-0.9 * distance)
    return casadi.if_else(distance < 0.637, 2.14 * distance**2 - 2.53 * distance + 1, inside)


def ring_solids(
    inner: Expression, outer: Expression, count: int, pellet: Expression, two_walls: bool
) -> list[Expression]:
    """For rings of equal area between two radii, from the inside out: their solids, over the mean of all."""
    nodes, weights = np.polynomial.legendre.leggauss(16)

    def solids(share: float) -> Expression:
        radius = casadi.sqrt(inner**2 + share * (outer**2 - inner**2))
        return 1 - _porosity_at((casadi.fmin(outer - radius, radius - inner) if two_walls else outer - radius) / pellet)

    rings = [
        sum(w * solids((ring + (x + 1) / 2) / count) for x, w in zip(nodes.tolist(), weights.tolist(), strict=True))
        for ring in range(count)
    ]
    return [ring / (sum(rings) / count) for ring in rings]
