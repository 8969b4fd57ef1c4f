"""Crude ethanol on Ni/Al2O3: Akande and others (2006), as Francesconi and as Figueroa and Oliveira give them."""

import casadi

import cosim
from cosim import Expression, GasState, RateLaw, Reaction
from cosim.physics import arrhenius
from cosim.physics.smoothing import regularised_power, signed_product, tanh_cutoff
from cosim.thermo import ONE_ATMOSPHERE
from cosim_units.kinetics.common import celsius

REFORMING = Reaction("C2H5OH + 3 H2O = 2 CO2 + 6 H2")
TRACE = 3e-3  # mol/m3; orders tend to one below it
NO_FLOW = 1e-20  # kmol/s; keeps the power law finite without flow


def _ethanol(gas: GasState) -> Expression:
    """Returns the ethanol's flow in kmol/s, which fades to zero without water."""
    c = gas.concentrations
    return signed_product(c["C2H5OH"], tanh_cutoff(c["H2O"], TRACE)) * gas.volume_flow / 1000


def eley_rideal(gas: GasState) -> list[Expression]:
    """Returns the Eley-Rideal rate, mol/(kg s), of Francesconi's eq. 5.20.

    Its reverse term is below rounding at such flows, and is left out.
    """
    flow = _ethanol(gas)
    return [arrhenius(2.08e6, 4430.0, gas.temperature) * flow / (1 + 3.83e7 * casadi.fabs(flow)) ** 2]


def power_law(gas: GasState) -> list[Expression]:
    """Returns the rate, mol/(kg s), of order 0.43 in the ethanol's flow."""
    flow = _ethanol(gas)
    return [
        arrhenius(31.2, 4410.0, gas.temperature)
        * flow
        * regularised_power(flow, 0.43 - 1, TRACE * gas.volume_flow / 1000 + NO_FLOW)
    ]


@cosim.hookimpl
def cosim_rate_laws() -> list[RateLaw]:
    return [
        RateLaw(
            f"akande-{name}",
            "Crude ethanol on Ni/Al2O3, at laboratory scale only",
            (REFORMING,),
            rates,
            pellet_density=2252.0,
            temperatures=celsius(320, 520),
            pressures=(ONE_ATMOSPHERE, ONE_ATMOSPHERE),
            caution="takes molar flows, not concentrations, so it holds only for the bed that it was fitted on",
        )
        for name, rates in (("eley-rideal", eley_rideal), ("power-law", power_law))
    ]
