"""Power laws and Langmuir-Hinshelwood laws that a scenario writes out as data."""

import functools
from collections.abc import Mapping
from typing import Annotated, Any, Literal

import pydantic

from cosim.errors import InputError
from cosim.physics.kinetics import arrhenius
from cosim.physics.smoothing import regularised_power, signed_product
from cosim.thermo import GAS_CONSTANT, ONE_ATMOSPHERE, gas
from cosim.thermo.maths import Expression
from cosim.thermo.reactions import GasState, RateLaw, Reaction
from cosim.unit.variables import Parameter

# Mole fractions, about as fine as a bed resolves. Below them an order tends to one in a reactant, and else to zero.
TRACE = 1e-4
SPECIES_TRACES = {"CO": 1e-6, "O2": 1e-6}
PASCALS = {"Pa": 1.0, "kPa": 1e3, "bar": 1e5, "atm": ONE_ATMOSPHERE}


def _checked(check: Any) -> pydantic.BeforeValidator:
    """Returns a pydantic validator that runs ``check``, and turns its InputError into pydantic's kind of error."""

    def validate(value: Any) -> Any:
        try:
            return check(value)
        except InputError as error:
            raise ValueError(str(error)) from None

    return pydantic.BeforeValidator(validate)


def _equation(text: object) -> str:
    try:
        reaction = Reaction(str(text))
    except InputError as error:
        raise InputError(f"is wrong: {error}") from None
    if not any(reaction.stoichiometry.values()):
        raise InputError(f"is '{text}', which changes nothing. Correct it.")
    return reaction.equation


def _name(text: object) -> object:
    if not str(text).isidentifier():
        raise ValueError("cannot be the name of a reaction. Use letters, digits and underscores.")
    return text


Species = Annotated[str, _checked(lambda name: gas(name).name)]
Number = Annotated[float, _checked(Parameter(0.0, "1", "").parse)]
Factor = Annotated[float, _checked(Parameter(0.0, "1", "", minimum=0.0).parse)]
Energy = Annotated[float, _checked(Parameter(0.0, "J/mol", "").parse)]


class Adsorption(pydantic.BaseModel, extra="forbid"):
    """One species' term K exp(-H/RT) x^order in the denominator of a Langmuir-Hinshelwood law."""

    constant: Factor
    enthalpy: Energy = 0.0
    order: Number = 1.0


class LangmuirHinshelwood(pydantic.BaseModel, extra="forbid"):
    """One reaction with a Langmuir-Hinshelwood rate, or without ``adsorption`` a power law.

    r = k exp(-E/RT) prod(x^order) (1 - Q/K) / (1 + sum(K exp(-H/RT) x^order))^sites, in mol/(kg s). ``basis`` says what
    x is, and a reactant's order is by default its coefficient.
    """

    equation: Annotated[str, _checked(_equation)]
    rate_constant: Factor
    activation_energy: Energy = 0.0
    basis: Literal["bar", "atm", "kPa", "Pa", "mol/m3", "mole-fraction"] = "bar"
    orders: dict[Species, Number] = {}
    reversible: bool = True
    adsorption: dict[Species, Adsorption] = {}
    sites: Factor = 1.0

    def constants(self) -> dict[str, Parameter]:
        """Returns the law's numbers as parameters that a unit can declare, by name."""
        declared = {
            "rate_constant": Parameter(
                self.rate_constant, "1", f"Rate constant in mol/(kg s), on the basis {self.basis}", minimum=0.0
            ),
            "activation_energy": Parameter(self.activation_energy, "J/mol", f"Activation energy of {self.equation}"),
            **{f"orders.{name}": Parameter(order, "1", f"Order in {name}") for name, order in self.orders.items()},
        }
        for name, each in self.adsorption.items():
            declared[f"adsorption.{name}.constant"] = Parameter(
                each.constant, "1", f"Adsorption constant of {name}, on the basis {self.basis}", minimum=0.0
            )
            declared[f"adsorption.{name}.enthalpy"] = Parameter(
                each.enthalpy, "J/mol", f"Adsorption enthalpy of {name}"
            )
        return declared

    def rate(self, state: GasState, constants: Mapping[str, Expression] | None = None) -> Expression:
        """Returns the rate in mol/(kg s). ``constants`` replaces numbers, by their names in ``constants()``."""
        defaults: dict[str, Expression] = {name: declared.default for name, declared in self.constants().items()}
        constants = {**defaults, **(constants or {})}
        reaction, temperature = Reaction(self.equation), state.temperature
        pressure = sum(state.partial_pressures().values())
        unit = {**PASCALS, "mol/m3": GAS_CONSTANT * temperature, "mole-fraction": pressure}[self.basis]
        x, counts = state.partial_pressures(unit), reaction.stoichiometry
        trace = {name: SPECIES_TRACES.get(name, TRACE) * pressure / unit for name in x}
        orders = {name: -count for name, count in counts.items() if count < 0}
        orders |= {name: constants[f"orders.{name}"] for name in self.orders}

        def side(sign: int, exponents: Mapping[str, Expression]) -> Expression:
            """Returns the forward (sign 1) or backward (-1) term, which changes sign with each of its reactants."""
            consumed = [name for name, count in counts.items() if sign * count < 0]
            total = functools.reduce(signed_product, (x[name] for name in consumed))
            for name, exponent in exponents.items():
                if not isinstance(rest := exponent - (name in consumed), float) or rest:
                    total *= regularised_power(x[name], rest, trace[name])
            return total

        force = side(1, orders)
        if self.reversible:
            constant = reaction.equilibrium_constant(temperature) * (ONE_ATMOSPHERE / unit) ** sum(counts.values())
            force -= (
                side(-1, {name: orders.get(name, 0.0) + counts.get(name, 0.0) for name in orders | counts}) / constant
            )
        adsorbed = sum(
            arrhenius(constants[f"adsorption.{name}.constant"], constants[f"adsorption.{name}.enthalpy"], temperature)
            * regularised_power(x[name], each.order, trace[name])
            for name, each in self.adsorption.items()
        )
        constant = arrhenius(constants["rate_constant"], constants["activation_energy"], temperature)
        return constant * force / (1 + adsorbed) ** self.sites


Reactions = dict[Annotated[str, pydantic.BeforeValidator(_name)], LangmuirHinshelwood]


def written_law(reactions: Reactions, pellet_density: float) -> RateLaw:
    """Returns the rate law of these reactions, with constants named as in the scenario: ``shift.rate_constant``."""

    def rates(state: GasState, **constants: Expression) -> list[Expression]:
        return [
            each.rate(state, {key: constants[f"{name}.{key}"] for key in each.constants()})
            for name, each in reactions.items()
        ]

    constants = {f"{name}.{key}": own for name, each in reactions.items() for key, own in each.constants().items()}
    equations = [Reaction(each.equation) for each in reactions.values()]
    return RateLaw("reactions", "Written in the scenario", equations, rates, pellet_density, constants=constants)
