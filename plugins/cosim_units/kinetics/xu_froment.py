"""Methane steam reforming on nickel."""

import casadi

import cosim
from cosim import Expression, GasState, RateLaw, Reaction
from cosim.physics import arrhenius
from cosim.thermo import ONE_ATMOSPHERE
from cosim_units.kinetics.common import BAR, METHANE_REFORMING, SHIFT, celsius, shift_driving_force

DIRECT_REFORMING = Reaction("CH4 + 2 H2O = CO2 + 4 H2")
ADSORPTION = {"CO": (8.23e-5, -70_650.0), "H2": (6.12e-9, -82_900.0), "CH4": (6.65e-4, -38_280.0)}  # 1/bar, J/mol
TRACE = 1e-3  # bar of hydrogen; the law has a pole at none, and levels off below this
PER_SECOND = 1000 / 3600  # from kmol/h


def rates(gas: GasState) -> list[Expression]:
    """Returns the rates of reforming, shift and direct reforming, in mol/(kg s).

    Xu and Froment (1989), Table 6: their reference activity, which is that of aged catalyst.
    """
    # Clipped, unlike other laws': where hydrogen and steam both dip below zero, these three reactions would run in a
    # circle and draw CO down without end.
    p = {name: casadi.fmax(pressure, 0) for name, pressure in gas.partial_pressures(BAR).items()}
    temperature = gas.temperature
    hydrogen = casadi.sqrt(p["H2"] ** 2 + TRACE**2)
    adsorbed = sum(arrhenius(k, heat, temperature) * p[name] for name, (k, heat) in ADSORPTION.items())
    adsorbed += arrhenius(1.77e5, 88_680.0, temperature) * p["H2O"] / hydrogen
    scale = PER_SECOND / (hydrogen * (1 + adsorbed) ** 2)

    def force(reaction: Reaction, forward: Expression, backward: Expression) -> Expression:
        constant = reaction.equilibrium_constant(temperature) * (ONE_ATMOSPHERE / BAR) ** 2
        return (forward - backward * p["H2"] ** 2 / constant) / (hydrogen * casadi.sqrt(hydrogen))

    to_monoxide = force(METHANE_REFORMING, p["CH4"] * p["H2O"], p["CO"] * p["H2"])
    to_dioxide = force(DIRECT_REFORMING, p["CH4"] * p["H2O"] ** 2, p["CO2"] * p["H2"] ** 2) / hydrogen
    return [
        scale * arrhenius(4.225e15, 240_100.0, temperature) * to_monoxide,
        scale * arrhenius(1.955e6, 67_130.0, temperature) * shift_driving_force(p, temperature),
        scale * arrhenius(1.020e15, 243_900.0, temperature) * to_dioxide,
    ]


@cosim.hookimpl
def cosim_rate_laws() -> list[RateLaw]:
    reactions = (METHANE_REFORMING, SHIFT, DIRECT_REFORMING)
    description = "Methane steam reforming on Ni/MgAl2O4; ethanol does not react"
    ranges = {"temperatures": celsius(300, 575), "pressures": (3 * BAR, 15 * BAR)}
    return [RateLaw("xu-froment", description, reactions, rates, 1870.0, **ranges)]  # type: ignore[arg-type]
