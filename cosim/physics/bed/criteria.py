"""Tells from a bed's profiles whether its level of detail is enough."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import casadi
import numpy as np

from cosim import Remark
from cosim.physics.bed.catalyst import Catalyst
from cosim.physics.bed.grid import mass_flux
from cosim.physics.bed.local_gas import LocalGas
from cosim.physics.bed.shape import Shape
from cosim.thermo import GAS_CONSTANT

if TYPE_CHECKING:
    from cosim.physics.bed.packed_bed import PackedBed

MEARS, WEISZ_PRATER = 0.15, 0.75  # either costs a first-order reaction 5 % of its rate
IDLE = 0.01  # of a reaction's highest rate: cells below it do not count
NO_FLOW = 1e-9  # mol/s
MODELS = ("pseudo-homogeneous", "film", "pellet")


def criteria(bed: PackedBed, shape: Shape) -> Iterator[Remark]:
    """Each is the worst of all cells, reactions and reactants, with the rates that the gas itself would give."""
    if bed.inlet.total_flow < NO_FLOW:
        return
    film_mass, film_heat, pores = _numbers(bed, shape)
    for label, value, limit, needed in (
        ("Mears's number, for mass", film_mass, MEARS, "film"),
        ("Mears's number, for heat", film_heat, MEARS, "film"),
        ("Weisz and Prater's number", pores, WEISZ_PRATER, "pellet"),
    ):
        if value < limit:
            note = f"under {limit}: the {needed}'s resistance can be neglected"
        elif MODELS.index(bed.model) < MODELS.index(needed):
            note = f"over {limit}: this model overstates the rates; use 'model: {needed}'"
        elif needed == "pellet" and (points := int(np.ceil(1.5 * value**0.25))) > bed.pellet_points:
            note = f"over {limit}, and the profiles are steep; use 'pellet_points: {points}'"
        else:
            note = f"over {limit}: the {needed}'s resistance matters, and is modelled"
        yield Remark(label, value, note=note)


def _numbers(bed: PackedBed, shape: Shape) -> tuple[float, float, float]:
    catalyst, temperature = Catalyst(bed, shape), casadi.SX.sym("temperature")
    concentrations = {name: casadi.SX.sym(name) for name in bed.species}
    gas = LocalGas(concentrations, temperature, mass_flux(bed, shape), shape.packing)
    loading, rows = shape.pellet_density * catalyst.radius, []
    for reaction, rate in zip(catalyst.law.reactions, catalyst.rates(gas, None), strict=True):
        film, pores = 0.0, 0.0
        for name, count in reaction.stoichiometry.items():
            demand = casadi.fmax(-count * rate, 0) * loading / casadi.fmax(concentrations[name], 1e-12)  # m/s
            film = casadi.fmax(film, demand / gas.film_mass_coefficient(name))
            pores = casadi.fmax(pores, demand * catalyst.radius / catalyst.effective_diffusivity(gas, name))
        warming = reaction.enthalpy(temperature) * loading / gas.film_heat_coefficient
        rows.append(casadi.horzcat(rate, film, warming * casadi.jacobian(casadi.SX(rate), temperature), pores))
    function = casadi.Function("criteria", [temperature, *concentrations.values()], [casadi.vertcat(*rows)])

    totals = np.linspace(bed.entry_pressure, bed.entry_pressure - bed.pressure_drop, bed.cells)
    totals /= GAS_CONSTANT * bed.bed_profile
    states = np.array([bed.bed_profile, *(totals * bed.mole_fraction[name] for name in bed.species)])
    table = np.abs([function(*state).full() for state in states.T])  # [cell, reaction, quantity]
    working = table[..., 0] >= IDLE * table[..., 0].max(axis=0)
    _, film_mass, film_heat, in_pores = table[working].max(axis=0).tolist()
    return film_mass, film_heat, in_pores
