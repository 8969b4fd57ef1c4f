"""Methanol steam reforming on CuO/ZnO/Al2O3."""

import casadi

import cosim
from cosim import Expression, GasState, RateLaw, Reaction
from cosim.physics import arrhenius
from cosim.physics.smoothing import signed_product
from cosim.thermo import GAS_CONSTANT, ONE_ATMOSPHERE
from cosim_units.kinetics.common import BAR, SHIFT, shift_driving_force

REFORMING, REVERSE_SHIFT = Reaction("CH3OH + H2O = CO2 + 3 H2"), Reaction("CO2 + H2 = CO + H2O")
TRACE = 1e-4  # bar; the orders in water and hydrogen level off below it


def rates(gas: GasState) -> list[Expression]:
    """Returns the rates of reforming and of the reverse shift, in mol/(kg s).

    Peppley and others (1999) with the constants of Sa and others (2011), as Lagos gives them. No range is stated.

    His reverse terms have the rate constants in place of the equilibrium constants; here they vanish at equilibrium.
    """
    p, temperature = gas.partial_pressures(BAR), gas.temperature
    methoxy, hydroxyl, formate, hydrogen = (
        arrhenius(casadi.exp(entropy / GAS_CONSTANT), enthalpy, temperature)
        for entropy, enthalpy in ((-29.3, -20e3), (-84.6, -20e3), (198.9, 100e3), (-191.5, -50e3))
    )
    root, water = casadi.sqrt(casadi.sqrt(p["H2"] ** 2 + TRACE**2)), casadi.sqrt(p["H2O"] ** 2 + TRACE**2)
    sites = root + methoxy * casadi.fabs(p["CH3OH"]) + hydroxyl * water + formate * casadi.fabs(p["H2"] * p["CO2"])
    constant = REFORMING.equilibrium_constant(temperature) * (ONE_ATMOSPHERE / BAR) ** 2
    force = (signed_product(p["CH3OH"], p["H2O"]) - signed_product(p["CO2"], p["H2"]) * p["H2"] ** 2 / constant) / water
    # A lack of hydrogen must not run it backwards: that takes water, whose lack runs the other backwards, and so on.
    reverse_force = -shift_driving_force(p | {"H2": casadi.fmax(p["H2"], 0)}, temperature) * SHIFT.equilibrium_constant(
        temperature
    )
    return [
        arrhenius(9.0e9, 106_700.0, temperature) * methoxy * force / (sites * (1 + casadi.sqrt(hydrogen) * root)),
        arrhenius(9.2e6, 70_000.0, temperature) * formate * root * reverse_force / sites**2,
    ]


LAW = RateLaw("peppley", "Methanol steam reforming on CuO/ZnO/Al2O3", (REFORMING, REVERSE_SHIFT), rates, 1400.0)


@cosim.hookimpl
def cosim_rate_laws() -> list[RateLaw]:
    return [LAW]
