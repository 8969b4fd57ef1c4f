"""Low-temperature shift and preferential oxidation. The published constants are per gram, hence the factors of 1000."""

import casadi

import cosim
from cosim import Expression, GasState, RateLaw, Reaction
from cosim.physics import arrhenius
from cosim.physics.smoothing import signed_product, tanh_cutoff
from cosim.thermo import ONE_ATMOSPHERE
from cosim_units.kinetics.common import SHIFT, celsius, shift_driving_force

OXIDATIONS = (Reaction("CO + 0.5 O2 = CO2"), Reaction("H2 + 0.5 O2 = H2O"))
TRACE = 1e-6  # atm; the thesis's own regularisation
HYDROGEN_TRACE = 1e-3  # atm; the hydrogen's rate is of zero order above it


def shift_rates(gas: GasState) -> list[Expression]:
    """Returns the rate of the shift on Cu/ZnO/Al2O3, mol/(kg s).

    Choi and Stenger (2003), as Francesconi's eq. 6.6; measured at 1 atm.
    """
    driving_force = shift_driving_force(gas.partial_pressures(ONE_ATMOSPHERE), gas.temperature)
    return [arrhenius(82.2e3, 47_400.0, gas.temperature) * driving_force]


def oxidation_rates(gas: GasState) -> list[Expression]:
    """Returns the rates of CO oxidation, hydrogen oxidation and the shift on Pt-Fe/Al2O3, mol/(kg s).

    Choi and Stenger (2004), as Francesconi's eqs. 6.16, 6.19 and 6.20.
    """
    p, temperature = gas.partial_pressures(ONE_ATMOSPHERE), gas.temperature
    oxygen = p["O2"] / (casadi.sqrt(casadi.fabs(p["O2"]) + TRACE) + TRACE**0.5)  # sqrt(p + e) - sqrt(e), made odd
    monoxide = p["CO"] / (TRACE + casadi.exp(1.1 * casadi.log(casadi.fmax(p["CO"], 1e-15))))  # p / (e + p^1.1)
    return [
        arrhenius(98.0, 33_092.0, temperature) * signed_product(oxygen, monoxide),
        arrhenius(5.703, 18_742.0, temperature) * signed_product(oxygen, tanh_cutoff(p["H2"], HYDROGEN_TRACE)),
        arrhenius(1222.778, 34_104.0, temperature) * shift_driving_force(p, temperature),
    ]


@cosim.hookimpl
def cosim_rate_laws() -> list[RateLaw]:
    return [
        RateLaw(
            "choi-stenger",
            "Low-temperature shift on Cu/ZnO/Al2O3",
            (SHIFT,),
            shift_rates,
            1400.0,
            temperatures=celsius(150, 250),
            pressures=(ONE_ATMOSPHERE, ONE_ATMOSPHERE),
        ),
        RateLaw(
            "choi-stenger-prox",
            "Preferential oxidation on Pt-Fe/Al2O3",
            (*OXIDATIONS, SHIFT),
            oxidation_rates,
            1240.0,
            temperatures=celsius(175, 250),
        ),
    ]
