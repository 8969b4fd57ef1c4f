"""High-temperature shift on iron and chromium oxides."""

import casadi

import cosim
from cosim import Expression, GasState, RateLaw
from cosim.physics import arrhenius
from cosim_units.kinetics.common import SHIFT, celsius, shift_driving_force

TRACE = 1e-2  # mol/m3; the published negative orders are singular at zero, and level off below this


def rates(gas: GasState) -> list[Expression]:
    """Returns the rate, mol/(kg s), of Keiski and others (Francesconi, eq. 6.2): orders 0.73 in CO, 0.55 in water.

    The thesis gives no units; mol/(kg s) and mol/m3 are the reading that fits its tables.
    """
    c = gas.concentrations
    orders = casadi.exp(
        -0.27 / 2 * casadi.log(c["CO"] ** 2 + TRACE**2) - 0.45 / 2 * casadi.log(c["H2O"] ** 2 + TRACE**2)
    )
    return [arrhenius(1197.0, 78_213.0, gas.temperature) * orders * shift_driving_force(c, gas.temperature)]


@cosim.hookimpl
def cosim_rate_laws() -> list[RateLaw]:
    description = "High-temperature shift on Fe-Cr oxide"
    return [RateLaw("keiski", description, (SHIFT,), rates, pellet_density=2150.0, temperatures=celsius(300, 550))]
