"""The criteria of Mears and of Weisz and Prater, which tell whether a bed's model is detailed enough."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import casadi
import numpy as np

from cosim.physics.bed.catalyst import Catalyst
from cosim.physics.bed.local_gas import LocalGas
from cosim.physics.packing import Packing
from cosim.thermo import GAS_CONSTANT
from cosim.unit.unit import Remark

# At either limit, the resistance costs a first-order reaction 5 % of its rate.
MEARS_LIMIT = 0.15
WEISZ_PRATER_LIMIT = 0.75
MIN_RELATIVE_RATE = 0.01  # of a reaction's highest rate; slower cells do not count
MODELS = ("pseudo-homogeneous", "film", "pellet")  # in order of detail


@dataclass(frozen=True)
class Profiles:
    """The state of a bed's gas, with one number for each cell along it."""

    temperature: np.ndarray  # K
    pressure: np.ndarray  # Pa
    mole_fraction: Mapping[str, np.ndarray]


@dataclass(frozen=True)
class Criteria:
    """Mears's numbers for the film and Weisz and Prater's for the pores, each in the worst cell and reaction."""

    film_mass: float
    film_heat: float
    pores: float


def advice(criteria: Criteria, model: str, pellet_points: int) -> Iterator[Remark]:
    """Yields a line of the report for each criterion, which says whether the bed's ``model`` is detailed enough."""
    for label, value, limit, needed in (
        ("Mears's number, for mass", criteria.film_mass, MEARS_LIMIT, "film"),
        ("Mears's number, for heat", criteria.film_heat, MEARS_LIMIT, "film"),
        ("Weisz and Prater's number", criteria.pores, WEISZ_PRATER_LIMIT, "pellet"),
    ):
        if value < limit:
            note = f"under {limit}: the {needed}'s resistance can be neglected"
        elif MODELS.index(model) < MODELS.index(needed):
            note = f"over {limit}: this model overstates the rates; use 'model: {needed}'"
        elif needed == "pellet" and (points := int(np.ceil(1.5 * value**0.25))) > pellet_points:
            note = f"over {limit}, and the profiles are steep; use 'pellet_points: {points}'"
        else:
            note = f"over {limit}: the {needed}'s resistance matters, and is modelled"
        yield Remark(label, value, note=note)


def evaluate_criteria(catalyst: Catalyst, packing: Packing, mass_flux: float, profiles: Profiles) -> Criteria:
    """Returns the criteria for the rates that the gas itself would give, with no resistance."""
    temperature = casadi.SX.sym("temperature")
    concentrations = {name: casadi.SX.sym(name) for name in profiles.mole_fraction}
    gas = LocalGas(concentrations, temperature, mass_flux, packing)
    loading, rows = catalyst.density * catalyst.radius, []
    for reaction, rate in zip(catalyst.law.reactions, catalyst.rates(gas, None), strict=True):
        film, pores = 0.0, 0.0
        for name, count in reaction.stoichiometry.items():
            demand = casadi.fmax(-count * rate, 0) * loading / casadi.fmax(concentrations[name], 1e-12)  # m/s
            film = casadi.fmax(film, demand / gas.film_mass_coefficient(name))
            pores = casadi.fmax(pores, demand * catalyst.radius / catalyst.effective_diffusivity(gas, name))
        temperature_rise = reaction.enthalpy(temperature) * loading / gas.film_heat_coefficient
        rows.append(casadi.horzcat(rate, film, temperature_rise * casadi.jacobian(casadi.SX(rate), temperature), pores))
    function = casadi.Function("criteria", [temperature, *concentrations.values()], [casadi.vertcat(*rows)])

    totals = profiles.pressure / (GAS_CONSTANT * profiles.temperature)
    states = np.array(
        [profiles.temperature, *(totals * profiles.mole_fraction[name] for name in profiles.mole_fraction)]
    )
    table = np.abs([function(*state).full() for state in states.T])  # [cell, reaction, quantity]
    active = table[..., 0] >= MIN_RELATIVE_RATE * table[..., 0].max(axis=0)
    _, film_mass, film_heat, in_pores = table[active].max(axis=0).tolist()
    return Criteria(film_mass, film_heat, in_pores)
