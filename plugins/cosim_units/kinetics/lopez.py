"""Ethanol steam reforming on palladium."""

import casadi

import cosim
from cosim import Expression, GasState, RateLaw, Reaction
from cosim.physics import Packing, arrhenius
from cosim.physics.smoothing import signed_product
from cosim.thermo import ONE_ATMOSPHERE
from cosim_units.kinetics.common import BAR, METHANE_REFORMING, SHIFT, shift_driving_force

REACTIONS = (Reaction("C2H5OH + H2O = CH4 + CO2 + 2 H2"), METHANE_REFORMING, SHIFT)

# The published rates are per volume of a coated channel. We assume that the default reformer bed is as active, volume
# for volume, and divide by its bulk density.
PELLET_DENSITY = 1423.0  # kg/m3
DEFAULT_PACKING = Packing.random(width=0.036, particle_diameter=2e-3)
BULK_DENSITY = PELLET_DENSITY * (1 - DEFAULT_PACKING.porosity)


def channel_rates(gas: GasState, constants: tuple[Expression, Expression] | None = None) -> list[Expression]:
    """Returns the three rates in a coated channel, in mol/(m3 s).

    López and others (2012), as Barroso Rodríguez (2015) gives them. No range of validity is stated.

    The equilibrium constants, of methane reforming in bar2 and of the shift, are by default Cantera's.
    """
    p, temperature = gas.partial_pressures(BAR), gas.temperature
    reforming, shift = constants or (
        METHANE_REFORMING.equilibrium_constant(temperature) * (ONE_ATMOSPHERE / BAR) ** 2,
        None,
    )
    methanation = signed_product(p["CO"], p["H2"]) * casadi.power(p["H2"], 2) / reforming
    return [
        arrhenius(2.4e12, 148_000.0, temperature) * signed_product(p["C2H5OH"], p["H2O"]),
        arrhenius(2.1e9, 107_300.0, temperature) * (signed_product(p["CH4"], p["H2O"]) - methanation),
        arrhenius(7.7e5, 59_900.0, temperature) * shift_driving_force(p, temperature, shift),
    ]


def rates(gas: GasState) -> list[Expression]:
    """Returns the three rates in a packed bed, in mol/(kg s)."""
    return [rate * (1 / BULK_DENSITY) for rate in channel_rates(gas)]


@cosim.hookimpl
def cosim_rate_laws() -> list[RateLaw]:
    return [RateLaw("lopez", "Ethanol steam reforming on Pd", REACTIONS, rates, PELLET_DENSITY)]
