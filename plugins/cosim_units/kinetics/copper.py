"""Low-temperature shift on industrial Cu/ZnO/Al2O3, as Francesconi's eqs. 6.3 to 6.5. He gives no units."""

import casadi

import cosim
from cosim import Expression, GasState, RateLaw
from cosim.thermo import ONE_ATMOSPHERE
from cosim_units.kinetics.common import SHIFT, celsius, shift_driving_force

ADSORPTION = {"CO": (2.2, 101.5), "H2O": (0.4, 158.3), "CO2": (0.0047, 2737.9), "H2": (0.05, 1506.1)}  # factor, K
MAX_PRESSURE = 24.8  # atm; Rase's factor is constant above it


def _driving_force(gas: GasState) -> Expression:
    """Returns the shift's driving force in atm2, times Rase's factor for the pressure."""
    p = gas.partial_pressures(ONE_ATMOSPHERE)
    return (0.86 + 0.14 * casadi.fmin(sum(p.values()), MAX_PRESSURE)) * shift_driving_force(p, gas.temperature)


def moe(gas: GasState) -> list[Expression]:
    """Returns Moe's rate, mol/(kg s).

    His formula is read as mol/(g min): that is within twice Amadeo and Laborde's rate, and mol/(g s) a hundred times
    it.
    """
    return [1.85e-5 * 1000 / 60 * casadi.exp(12.88 - 1855.5 / gas.temperature) * _driving_force(gas)]


def amadeo_laborde(gas: GasState) -> list[Expression]:
    """Returns Amadeo and Laborde's rate, mol/(kg s). Their formula is read as mol/(g s), like Choi and Stenger's."""
    c, temperature = gas.concentrations, gas.temperature
    adsorbed = sum(k * casadi.exp(heat / temperature) * casadi.fabs(c[name]) for name, (k, heat) in ADSORPTION.items())
    return [15.3 * casadi.exp(-454.3 / temperature) * _driving_force(gas) / (1 + adsorbed / sum(c.values())) ** 2]


@cosim.hookimpl
def cosim_rate_laws() -> list[RateLaw]:
    return [
        RateLaw(
            name,
            "Low-temperature shift on industrial Cu/ZnO/Al2O3",
            (SHIFT,),
            rates,
            pellet_density=1400.0,
            temperatures=celsius(150, 250),
            pressures=(ONE_ATMOSPHERE, MAX_PRESSURE * ONE_ATMOSPHERE),
        )
        for name, rates in (("moe", moe), ("amadeo-laborde", amadeo_laborde))
    ]
