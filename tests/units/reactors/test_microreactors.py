"""The microreactors against separate solutions of their equations, closed forms and Cantera."""

import math

import cantera
import casadi
import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

import cosim
from cosim.thermo import conductivity, gas
from cosim_units.reactors.micro.platinum import mechanism
from support import SPECIES, atoms, cantera_equilibrium, settled, started

R = 8.314462618
FEED = {"C2H5OH": 0.01813, "H2O": 0.10878}
FLUE = {"CO2": 0.01876, "H2O": 0.02838, "O2": 0.00548, "N2": 0.12721}
METHANOL = ("H2", "H2O", "CO", "CO2", "CH3OH", "N2")
VOLUME_FLOW, PRESSURE = 1e-5 / 60, 0.96e5


def test_co_current_flow_is_that_of_a_separate_integration_with_consistent_enthalpies():
    width, area, length, law = 1e-3, 12.45e-4, 0.08, cosim.rate_laws()["lopez"]
    counts = np.array([[reaction.stoichiometry.get(s, 0) for s in SPECIES] for reaction in law.reactions])

    def film(flows, temperature):
        k, capacity = (
            conductivity(flows, temperature),
            sum(n * gas(s).heat_capacity(temperature) for s, n in flows.items()),
        )
        return k / width * 2.978 * (1 + 0.095 * capacity / area * width / k * width / length) ** 0.45, capacity

    def derivatives(_, state):
        flows, (own, flue) = dict(zip(SPECIES, state[:-2], strict=True)), state[-2:]
        concentrations = {s: n / sum(flows.values()) * 1.001e5 / (R * own) for s, n in flows.items()}
        rates = (
            area
            * 1423
            * (1 - 0.38 - 0.073 * 17 / 81)
            * np.array([*map(float, law.rates(cosim.GasState(own, concentrations)))])
        )
        (inner, capacity), (outer, flue_capacity) = film(flows, own), film(FLUE, flue)
        heat = area * 2 / width / (1 / inner + 1 / outer) * (flue - own)
        taken = rates @ [reaction.enthalpy(own) for reaction in law.reactions]
        return [*rates @ counts, (heat - taken) / capacity, -heat / flue_capacity]

    *flows, own, flue = solve_ivp(
        derivatives, (0, length), [*(FEED.get(s, 0) for s in SPECIES), 873, 1173], "LSODA", rtol=1e-8
    ).y[:, -1]
    unit = settled(
        "ethanol_microreactor",
        {"inlet": (FEED, 873), "flue_inlet": (FLUE, 1173)},
        pressure=1e5,
        initial_temperature=873,
    )
    assert list(unit.outlet.molar_flow.values()) == pytest.approx(flows, abs=3e-5)
    assert (unit.outlet.temperature, unit.flue_outlet.temperature) == pytest.approx((own, flue), abs=0.2)
    assert unit.conversion == pytest.approx(1 - flows[SPECIES.index("C2H5OH")] / FEED["C2H5OH"], abs=1e-3)
    assert sum(unit.selectivity[s] for s in ("CH4", "CO", "CO2")) == pytest.approx(1)


def test_without_reaction_it_is_a_counter_current_exchanger_and_its_metal_stores_and_conducts_heat():
    inlets, flow = (
        {"inlet": ({"N2": 0.1}, 500.0), "flue_inlet": ({"N2": 0.1}, 520.0)},
        0.1 * gas("N2").heat_capacity(510.0),
    )
    values = {"flow_direction": "counter-current", "cells": 20, "initial_temperature": 500}
    plain, conducting = (
        settled("ethanol_microreactor", inlets, axial_conduction=flag, **values) for flag in (False, True)
    )
    k = conductivity({"N2": 1}, 510.0)
    units = (
        k / 1e-3 * 2.978 * (1 + 0.095 * flow / 12.45e-4 * 1e-6 / k / 0.08) ** 0.45 / 2 * 12.45e-4 * 0.08 * 2e3 / flow
    )
    assert (plain.outlet.temperature - 500) / 20 == pytest.approx(units / (1 + units), rel=2e-3)
    steel = 2 * 12.45e-4 * (1.25**2 - 1)
    along = 16.3 * steel / 0.08 / flow  # Kroeger's solution for a balanced exchanger
    root = math.sqrt(along * units / (1 + along * units))
    expected = 1 - 1 / (1 + units * (1 + along * root * math.tanh(units / root)) / (1 + along * units))
    assert (conducting.outlet.temperature - 500) / 20 == pytest.approx(expected, rel=3e-3)
    stored = plain.holdup().energy - started("ethanol_microreactor", **values).holdup().energy
    assert stored == pytest.approx(steel * 0.08 * 7840 * 500 * 10, rel=0.01)


def lagos_feed(temperature, **concentrations):
    concentrations["N2"] = PRESSURE / (R * temperature) - sum(concentrations.values())
    return {name: c * VOLUME_FLOW for name, c in concentrations.items()}, temperature, PRESSURE


def isothermal(kind, temperature, **values):
    values = {"thermal": "isothermal", "temperature": temperature, "properties": "lagos", **values}
    return settled(kind, {"inlet": lagos_feed(temperature, CH3OH=6, H2O=6)}, 100.0, **values)


def coupled(kind, temperature=500.0, fuel=None, **values):
    inlets = {
        "inlet": lagos_feed(temperature, CH3OH=6, H2O=6),
        "burner_inlet": lagos_feed(temperature, **(fuel or {"H2": 6, "O2": 3})),
    }
    return settled(kind, inlets, 1e3, ambient_temperature=temperature, initial_temperature=temperature, **values)


@pytest.mark.parametrize(("temperature", "conversion"), [(473, 12.42), (513, 60.79), (533, 84.14), (553, 93.26)])
def test_both_methanol_models_give_the_conversion_of_plug_flow(temperature, conversion):
    line, field = (isothermal(kind, temperature) for kind in ("methanol_microreactor", "methanol_microreactor_3d"))
    assert 100 * line.conversion == pytest.approx(conversion, abs=0.3)
    assert field.conversion == pytest.approx(line.conversion, abs=0.015)


@settings(max_examples=5)
@example(600.0, -3.0)
@given(st.floats(480, 650), st.floats(-5, -3))
def test_no_product_passes_equilibrium_and_much_catalyst_reaches_it(temperature, decades):
    for kind in ("methanol_microreactor", "methanol_microreactor_3d"):
        c = {
            s: n / VOLUME_FLOW
            for s, n in isothermal(kind, temperature, catalyst_mass=10**decades, cells=15).outlet.molar_flow.items()
        }
        pressure = sum(c.values()) * R * temperature  # at his constant density
        limit, _ = cantera_equilibrium({s: c[s] for s in METHANOL}, temperature, pressure, species=METHANOL)
        assert c["CO"] <= limit["CO"] * 1.002
        assert c["CH3OH"] >= limit["CH3OH"] * 0.98
        if decades > -3.7 and temperature > 560:
            assert c["CO"] == pytest.approx(limit["CO"], rel=0.01)


@pytest.mark.slow
def test_the_duct_converges_to_the_square_ducts_velocity_friction_and_nusselt_number():
    def errors(across):
        # With fewer cells along it the last one's profile is still developing, which no grid across can mend.
        values = {"thermal": "isothermal", "temperature": 600, "cells": 8, "cells_across": across, "length": 0.3}
        speed = 20.0  # so fast that conduction along the flow does not count
        inlet = {"N2": speed * 0.25e-6 * PRESSURE / (R * 500)}, 500.0, PRESSURE
        duct = settled("methanol_microreactor_3d", {"inlet": inlet}, 1.0, section=1, **values)
        return (
            np.array([duct.peak_velocity / speed / 2.096, duct.friction_factor / 56.91, duct.nusselt_number / 2.976])
            - 1
        )

    coarse, fine = errors(8), errors(16)
    assert np.abs(fine).max() < 0.02
    assert coarse / fine == pytest.approx(4, rel=0.25)


@pytest.mark.parametrize("kind", ["methanol_microreactor", "methanol_microreactor_3d"])
def test_hydrogen_burns_as_fast_as_it_diffuses_and_its_heat_leaves_by_the_outer_walls(kind):
    values = {"cells": 20, "length": 0.002, "catalyst_mass": 0, "properties": "lagos", "shell_thickness": 2e-4}
    unit = coupled(kind, fuel={"H2": 0.5, "O2": 4}, **values)
    left = unit.burner_fraction["H2"]
    decay = 4 * 2.98 * 1.8e-5 / (VOLUME_FLOW / 0.25e-6) / 0.25e-6 * 1e-4  # Graetz's, in a cell
    assert left[14] / left[15] - 1 == pytest.approx(decay, rel=0.1)
    burnt = unit.burner_conversion * 0.5 * VOLUME_FLOW * 243.8e3
    assert unit.heat_loss == pytest.approx(burnt, rel=0.02)
    assert atoms(unit.burner_outlet.molar_flow) == pytest.approx(atoms(unit.burner_inlet.molar_flow), rel=1e-6)


@pytest.mark.parametrize(("temperature", "gases"), [(473, (6, 3, 0)), (553, (6, 3, 0)), (523, (0.8, 2, 1))])
def test_the_platinum_steps_balance_at_canteras_steady_coverages(temperature, gases):
    concentrations = dict(zip(("H2", "O2", "H2O"), gases, strict=True))
    surface = cantera.Interface("ptcombust.yaml", "Pt_surf")
    total = PRESSURE / (R * temperature)
    surface.adjacent["gas"].TPX = temperature, PRESSURE, {**concentrations, "N2": total - sum(gases)}
    surface.TP = temperature, PRESSURE
    surface.advance_coverages(100.0)
    coverage = dict(zip(surface.species_names, surface.coverages, strict=True))
    amounts = coverage | concentrations
    speeds = [
        (
            step,
            float(step.constant(casadi.DM(temperature), coverage))
            * math.prod(amounts[s] ** n for s, n in step.orders.items()),
        )
        for step in mechanism()[1]
    ]
    burnt = [
        -sum(step.change.get(name, 0) * speed for step, speed in speeds) * count
        for name, count in (("H2", 1), ("O2", 2))
    ]
    expected = 1000 * surface.net_production_rates[surface.kinetics_species_index("H2O")]
    assert burnt == pytest.approx([expected] * 2, rel=0.01)


def test_the_mechanism_is_nearly_as_fast_as_diffusion_when_warm_and_slow_when_cold():
    values = {"cells": 10, "length": 0.002, "catalyst_mass": 0}
    limit, warm = (
        coupled("methanol_microreactor", 553.0, combustion=how, **values) for how in ("diffusion", "mechanism")
    )
    cold = coupled("methanol_microreactor", 300.0, combustion="mechanism", **values)
    assert 0.97 * limit.burner_conversion < warm.burner_conversion < limit.burner_conversion
    assert cold.burner_conversion < 0.1 * limit.burner_conversion


def test_zones_place_the_catalyst_the_platinum_and_an_imposed_temperature():
    late = coupled("methanol_microreactor", zones=2, platinum_1=0, catalyst_2=0)
    assert late.burner_fraction["H2O"][19] < 1e-6 < late.burner_fraction["H2O"][20]
    assert late.mole_fraction["CH3OH"][26] == pytest.approx(late.mole_fraction["CH3OH"][-1], rel=1e-4)
    assert 19 < late.wall_profile.argmax() < 24
    even = isothermal("methanol_microreactor", 513)
    crowded = isothermal("methanol_microreactor", 513, thermal="profile", zones=3, catalyst_1=0, catalyst_2=5)
    assert crowded.conversion == pytest.approx(even.conversion, abs=2e-3)
    sloped = isothermal("methanol_microreactor", 513, thermal="profile", zones=3, rise_1=-9, rise_3=9)
    assert sloped.wall_profile == pytest.approx(513 + np.clip(27 * (np.arange(40) - 19.5) / 40, -9, 9))


@pytest.mark.parametrize(
    ("values", "cause"),
    [({"cells_across": 5}, "must be even"), ({"cells_across": 30}, "gigabytes"), ({"catalyst_1": 0}, "no zone")],
)
def test_a_grid_or_zoning_that_cannot_work_is_refused(values, cause):
    with pytest.raises(cosim.InputError, match=cause):
        cosim.unit_types()["methanol_microreactor_3d"](**values)
