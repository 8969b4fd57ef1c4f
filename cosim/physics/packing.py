"""The porosity of a bed of spheres, and its resistance to flow by Ergun's equation and its kin."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import casadi
import numpy as np

from cosim.physics.control_volume import Cell
from cosim.physics.smoothing import power
from cosim.thermo import viscosity
from cosim.thermo.maths import Expression

MIN_REYNOLDS = 1e-9  # keeps negative powers of the Reynolds and Hagen numbers finite at zero flow


@dataclass(frozen=True)
class Packing:
    """A bed of equal spheres between walls. ``porosity`` is the void fraction between the spheres."""

    width: Expression  # m: the bore of a tube, or twice the gap of an annulus
    particle_diameter: Expression
    porosity: Expression

    @classmethod
    def random(cls, width: Expression, particle_diameter: Expression) -> "Packing":
        """Returns a random packing, whose porosity follows from the two diameters (Francesconi, eq. 4.9)."""
        ratio = width / particle_diameter
        return cls(width, particle_diameter, 0.38 + 0.073 * (1 - (ratio - 2) ** 2 / ratio**2))


def _ergun_form(viscous: float, inertial: Expression, hagen: Expression) -> Expression:
    """Solves the friction law f = viscous / Re + inertial for the dimensionless permeability."""
    return 2 / (viscous + casadi.sqrt(viscous**2 + 4 * inertial * hagen))


def _tallmadge(hagen: Expression) -> Expression:
    """Solves Tallmadge's law by fixed-point iteration from Ergun's; each iteration gains a digit."""
    permeability = _ergun_form(150, 1.75, hagen)
    for _ in range(4):
        permeability = _ergun_form(150, 4.2 * power(permeability * hagen + MIN_REYNOLDS, -1 / 6), hagen)
    return permeability


def _two_regimes(viscous: float, factor: float, exponent: float, hagen: Expression) -> Expression:
    """Solves whichever law resists more: laminar flow, or f = factor / Re^exponent."""
    turbulent = power(factor, -1 / (2 - exponent)) * power(hagen + MIN_REYNOLDS, (exponent - 1) / (2 - exponent))
    return casadi.fmin(1 / viscous, turbulent)


# Francesconi's Table 4.2, solved for the flow. With Re on the pellets' diameter and over 1 - porosity, each takes the
# Hagen number f Re^2 and gives Re over that number: a dimensionless permeability, which is regular at zero flow.
FRICTION_LAWS: dict[str, Callable[[Expression], Expression]] = {
    "ergun": lambda hagen: _ergun_form(150, 1.75, hagen),
    "macdonald": lambda hagen: _ergun_form(180, 1.8, hagen),
    "macdonald-rough": lambda hagen: _ergun_form(180, 4.0, hagen),
    "handley-heggs": lambda hagen: _ergun_form(368, 1.24, hagen),
    "tallmadge": _tallmadge,
    "hicks": lambda hagen: _two_regimes(150, 6.8, 0.2, hagen),
    "leva": lambda hagen: _two_regimes(100, 1.75, 0.1, hagen),
}


def superficial_velocity(
    law: str,
    gradient: Expression,
    porosity: Expression,
    surface: Expression,
    density: Expression,
    viscosity: Expression,
) -> Expression:
    """Returns the superficial velocity, m/s, that a pressure gradient drives, by one of ``FRICTION_LAWS``.

    ``surface`` is the specific surface that the gas wets, in m2/m3.
    """
    size = 6 / surface
    hagen = casadi.fabs(gradient * density) / viscosity**2 * (porosity * size) ** 3
    return FRICTION_LAWS[law](hagen) * gradient / viscosity * (porosity**3 * size**2)


def ergun_velocity(packing: Packing, pressure_gradient: Expression, cell: Cell) -> Expression:
    """Returns the superficial velocity, m/s, of a cell's gas through a packing, by Ergun's equation.

    ``pressure_gradient`` is the pressure drop for each metre, in Pa/m. The velocity has the same sign.
    """
    surface = 6 * (1 - packing.porosity) / packing.particle_diameter
    gas_viscosity = viscosity(cell.concentrations, cell.temperature)
    return superficial_velocity("ergun", pressure_gradient, packing.porosity, surface, cell.density, gas_viscosity)


def _porosity_at(distance: Expression) -> Expression:
    """Returns the local porosity, ``distance`` pellet diameters from a wall.

    De Klerk (Francesconi, eqs. 4.51, 4.52).
    """
    waves = 0.29 * casadi.exp(-0.6 * distance) * casadi.cos(2.3 * math.pi * (distance - 0.16))
    inside = 0.38 + waves + 0.15 * casadi.exp(-0.9 * distance)
    return casadi.if_else(distance < 0.637, 2.14 * distance**2 - 2.53 * distance + 1, inside)


def ring_solids(
    inner: Expression, outer: Expression, count: int, pellet: Expression, two_walls: bool
) -> list[Expression]:
    """Returns each ring's solid fraction over the mean of all, for rings of equal area from the inside out.

    ``inner`` and ``outer`` are the bed's radii. Each ring is integrated by 16-point Gauss-Legendre quadrature.
    """
    nodes, weights = np.polynomial.legendre.leggauss(16)

    def solids(share: float) -> Expression:
        radius = casadi.sqrt(inner**2 + share * (outer**2 - inner**2))
        return 1 - _porosity_at((casadi.fmin(outer - radius, radius - inner) if two_walls else outer - radius) / pellet)

    rings = [
        sum(w * solids((ring + (x + 1) / 2) / count) for x, w in zip(nodes.tolist(), weights.tolist(), strict=True))
        for ring in range(count)
    ]
    return [ring / (sum(rings) / count) for ring in rings]
