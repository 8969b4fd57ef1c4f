"""The two schemes of Francesconi's Table 5.1, by way of acetaldehyde. He withholds their constants."""

import cosim
from cosim import Expression, GasState, Parameter, RateLaw, Reaction
from cosim.physics import LangmuirHinshelwood
from cosim_units.kinetics.common import celsius


def _scheme(name: str, description: str, second_step: str) -> RateLaw:
    """Returns the rate law of four steps, whose second is the given reaction of acetaldehyde."""
    equations = ("C2H5OH = CH3CHO + H2", second_step, "CH4 + H2O = CO + 3 H2", "CO + H2O = CO2 + H2")
    steps = dict(
        enumerate((LangmuirHinshelwood(equation=e, rate_constant=1, basis="mole-fraction") for e in equations), start=1)
    )

    def rates(gas: GasState, **given: Expression) -> list[Expression]:
        """Returns the rates of eq. 5.25, corrected to vanish at equilibrium."""
        return [
            step.rate(gas, {"rate_constant": given[f"k{n}"], "activation_energy": given[f"E{n}"]})
            for n, step in steps.items()
        ]

    constants = {}
    for n, step in steps.items():
        constants[f"k{n}"] = Parameter(None, "mol/(kg s)", f"Rate constant of {step.equation}", minimum=0.0)
        constants[f"E{n}"] = Parameter(None, "J/mol", f"Activation energy of {step.equation}")
    reactions = list(map(Reaction, equations))
    return RateLaw(name, description, reactions, rates, 1423.0, temperatures=celsius(500, 700), constants=constants)


LAWS = [
    _scheme("francesconi", "Reforming on Co/ZrO2, where acetaldehyde decomposes; give k1 to E4", "CH3CHO = CO + CH4"),
    _scheme(
        "francesconi-b",
        "Reforming on Co/ZrO2, where acetaldehyde is reformed; give k1 to E4",
        "CH3CHO + H2O = CO2 + CH4 + H2",
    ),
]


@cosim.hookimpl
def cosim_rate_laws() -> list[RateLaw]:
    return LAWS
