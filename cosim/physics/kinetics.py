"""What the rate laws share."""

from collections.abc import Sequence

import casadi

from cosim.equations.equations import Equations
from cosim.thermo import GAS_CONSTANT
from cosim.thermo.maths import Expression
from cosim.thermo.reactions import RateLaw, Reaction
from cosim.thermo.stream import Stream

BAR = 1e5  # Pa
LEEWAY, PRESSURE_LEEWAY = 1.0, 1.15  # beyond a range: in K, and as a factor
NO_FLOW = 1e-9  # mol/s


def production_rates(reactions: Sequence[Reaction], rates: Sequence[Expression]) -> dict[str, Expression]:
    """Of each species that takes part."""
    totals: dict[str, Expression] = {}
    for reaction, rate in zip(reactions, rates, strict=True):
        for name, count in reaction.stoichiometry.items():
            totals[name] = totals.get(name, 0) + count * rate
    return totals


def warn_outside_range(
    model: Equations, law: RateLaw, feed: Stream, temperatures: tuple[Expression, Expression], pressure: Expression
) -> None:
    """While the first reactant is fed. ``temperatures`` are the lowest and the highest of the catalyst."""
    fed = feed.molar_flow[next(iter(law.reactions[0].stoichiometry))] > NO_FLOW

    def warn(condition: Expression, text: str) -> None:
        model.warn(fed * condition, f"the rate law '{law.name}' {text}; 'extrapolate: true' accepts that")

    if law.caution:
        warn(1, law.caution)
    if law.temperatures:
        low, high = law.temperatures
        outside = (temperatures[0] < low - LEEWAY) + (temperatures[1] > high + LEEWAY)
        warn(outside, f"is used outside its {low - 273.15:.0f} to {high - 273.15:.0f} degC")
    if law.pressures:
        low, high = law.pressures
        span = " to ".join(dict.fromkeys(f"{end / BAR:.3g}" for end in law.pressures))
        warn(
            (pressure * PRESSURE_LEEWAY < low) + (pressure > high * PRESSURE_LEEWAY),
            f"is used away from its {span} bar",
        )


def arrhenius(factor: Expression, activation_energy: Expression, temperature: Expression) -> Expression:
    return factor * casadi.exp(-activation_energy / GAS_CONSTANT / temperature)
