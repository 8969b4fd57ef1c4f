"""The reformer, the shift bed and the PrOx bed against Cantera, closed forms and their published rates."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

import cosim
from support import (
    ATM,
    FEED,
    PER_HOUR,
    REFORMATE,
    SPECIES,
    air,
    cantera_equilibrium,
    cantera_gas,
    settled,
    started,
)

R = 8.314462618
SHIFT_SPECIES = ("H2", "H2O", "CO", "CO2", "N2")
SHIFT_FEED = {("N2" if name == "CH4" else name): flow for name, flow in REFORMATE.items()}


def porosity(tube, particle):
    return 0.38 + 0.073 * (1 - (tube / particle - 2) ** 2 / (tube / particle) ** 2)


def flows(stream, names):
    return {name: stream.molar_flow[name] for name in names}


@pytest.mark.parametrize(
    ("kind", "kinetics", "temperature", "feed", "species"),
    [
        ("reformer", "lopez", 982.15, FEED, SPECIES),
        ("reformer", "lopez", 850.0, FEED, SPECIES),
        ("wgs", "keiski", 700.0, SHIFT_FEED, SHIFT_SPECIES),
        ("wgs", "choi-stenger", 480.0, SHIFT_FEED, SHIFT_SPECIES),
    ],
)
def test_a_long_isothermal_bed_ends_at_canteras_equilibrium(kind, kinetics, temperature, feed, species):
    size = {"catalyst_mass": 20, "diameter": 0.3, "particle_diameter": 3e-3}
    bed = settled(
        kind, {"inlet": (feed, temperature)}, kinetics=kinetics, thermal="isothermal", temperature=temperature, **size
    )
    expected, _ = cantera_equilibrium(feed, temperature, 3 * ATM, species=species)
    assert flows(bed.outlet, species) == pytest.approx(
        expected, rel=0.005, abs=1e-9
    )  # the valve adds 0.13 % of pressure
    enthalpies = [sum(f.values()) * cantera_gas(f, temperature, ATM).enthalpy_mole / 1000 for f in (feed, expected)]
    assert bed.duty == pytest.approx(enthalpies[1] - enthalpies[0], rel=0.005)


def test_a_long_adiabatic_bed_ends_at_canteras_adiabatic_equilibrium():
    bed = settled("wgs", {"inlet": (SHIFT_FEED, 773.15)}, kinetics="keiski", thermal="adiabatic", catalyst_mass=2)
    expected, temperature = cantera_equilibrium(SHIFT_FEED, 773.15, 3 * ATM, "HP", SHIFT_SPECIES)
    assert bed.outlet.temperature == pytest.approx(temperature, abs=0.05)
    assert flows(bed.outlet, SHIFT_SPECIES) == pytest.approx(expected, rel=1e-3)


def _lopez(p, t):
    """Returns the rates of Barroso's Table 7, in mol/(m3 s), with his printed equilibrium constants at 600 degC."""
    p = {name: value / 1e5 for name, value in p.items()}
    per_volume = [
        2.4e12 * math.exp(-148000 / R / t) * p["C2H5OH"] * p["H2O"],
        2.1e9 * math.exp(-107300 / R / t) * (p["CH4"] * p["H2O"] - p["CO"] * p["H2"] ** 3 / 0.5196),
        7.7e5 * math.exp(-59900 / R / t) * (p["CO"] * p["H2O"] - p["CO2"] * p["H2"] / 2.7013),
    ]
    return [rate / (1423 * (1 - porosity(36, 2))) for rate in per_volume]


def _keiski(p, t):
    co, water, co2, h2 = (p[name] / (R * t) for name in ("CO", "H2O", "CO2", "H2"))
    return [
        1197 * math.exp(-78213 / R / t) * co**0.73 * water**0.55
        - 90919 * math.exp(-116270 / R / t) * co**-0.27 * water**-0.45 * co2 * h2
    ]


def _prox(p, t):
    p = {name: value / ATM for name, value in p.items()}
    root = (p["O2"] + 1e-6) ** 0.5 - 1e-3
    per_gram = [
        0.098 * math.exp(-33092 / R / t) * root * p["CO"] / (1e-6 + p["CO"] ** 1.1),
        0.005703 * math.exp(-18742 / R / t) * root,
        1.222778 * math.exp(-34104 / R / t) * (p["CO"] * p["H2O"] - p["CO2"] * p["H2"] / 236.5),
    ]
    return [1000 * rate for rate in per_gram]


@pytest.mark.parametrize(
    ("name", "published", "temperature"),
    [("lopez", _lopez, 873.15), ("keiski", _keiski, 673.15), ("choi-stenger-prox", _prox, 473.15)],
)
def test_rate_laws_give_the_published_rates(name, published, temperature):
    pressures = {"H2": 2e4, "H2O": 1.2e5, "CH4": 2e4, "CO": 3e4, "CO2": 1e4, "C2H5OH": 1e4, "O2": 2e3, "N2": 0.0}
    state = cosim.GasState(temperature, {species: p / (R * temperature) for species, p in pressures.items()})
    rates = [float(rate) for rate in cosim.rate_laws()[name].rates(state)]
    assert rates == pytest.approx(published(pressures, temperature), rel=0.003)


@pytest.mark.parametrize("name", cosim.rate_laws())
@given(st.dictionaries(st.sampled_from(SPECIES), st.floats(0, 50)), st.floats(400, 1100))
def test_no_rate_law_consumes_a_species_that_is_not_there(name, present, temperature):
    law, concentrations = (
        cosim.rate_laws()[name],
        dict.fromkeys([*SPECIES, "CH3CHO", "CH3OH"], 0.0) | present | {"N2": 1.0},
    )
    rates = law.rates(cosim.GasState(temperature, concentrations, 1e-3), **dict.fromkeys(law.constants, 1.0))
    for reaction, rate in zip(law.reactions, rates, strict=True):
        assert all(count * float(rate) >= 0 for s, count in reaction.stoichiometry.items() if concentrations[s] == 0)


def test_a_short_bed_converges_to_plug_flow_at_first_order():
    temperature, mass, total = 450.0, 0.03, sum(SHIFT_FEED.values())
    equilibrium, _ = cantera_equilibrium(SHIFT_FEED, temperature, ATM, species=SHIFT_SPECIES)
    constant = equilibrium["CO2"] * equilibrium["H2"] / (equilibrium["CO"] * equilibrium["H2O"])

    def rate(_, extent):
        co, water, co2, h2 = (
            (SHIFT_FEED[s] + sign * extent[0]) / total * 3.003
            for s, sign in (("CO", -1), ("H2O", -1), ("CO2", 1), ("H2", 1))
        )
        return [82.2e3 * math.exp(-47400 / R / temperature) * (co * water - co2 * h2 / constant)]

    plug_flow = SHIFT_FEED["CO"] - solve_ivp(rate, (0, mass), [0.0], rtol=1e-10, atol=1e-14).y[0, -1]
    values = {"thermal": "isothermal", "temperature": temperature, "catalyst_mass": mass, "particle_diameter": 4e-3}
    coarse, fine = (
        settled("wgs", {"inlet": (SHIFT_FEED, temperature)}, cells=n, **values).outlet.molar_flow["CO"]
        for n in (30, 60)
    )
    assert 0.1 < plug_flow / SHIFT_FEED["CO"] < 0.9
    assert coarse == pytest.approx(plug_flow, rel=0.03)
    assert 2 * fine - coarse == pytest.approx(plug_flow, rel=1e-3)


@pytest.mark.parametrize("flow", [0.02, 1.0])
def test_the_pressure_drop_is_erguns_and_the_valve_adds_little_at_any_size(flow):
    tube, particle, mass, temperature = 0.06, 2e-3, 0.5, 500.0
    values = {"diameter": tube, "particle_diameter": particle, "catalyst_mass": mass, "temperature": temperature}
    bed = settled("wgs", {"inlet": ({"N2": flow}, temperature)}, thermal="isothermal", **values)
    void, area = porosity(tube, particle), math.pi / 4 * tube**2
    length, flux, viscosity = mass / (1400 * (1 - void) * area), flow * 0.028014 / area, 2.61e-5
    friction = 1.75 + 150 * (1 - void) * viscosity / (flux * particle)
    squares = 2 * friction * flux**2 * (1 - void) / (particle * void**3) * R * temperature / 0.028014 * length
    assert bed.bed_length == pytest.approx(length)
    assert bed.pressure_drop == pytest.approx(math.sqrt((3 * ATM) ** 2 + squares) - 3 * ATM, rel=0.02)
    mean_pressure = bed.holdup().amounts["N2"] * R * temperature / (void * area * length)
    drop = bed.pressure_drop
    outlet_pressure = mean_pressure - drop / 2 - drop**2 / (12 * mean_pressure)  # the square of pressure falls linearly
    assert 0 < outlet_pressure / (3 * ATM) - 1 < 0.005


def test_an_idle_bed_cools_with_the_time_constant_of_its_materials():
    values = {"diameter": 0.02, "catalyst_mass": 0.1, "insulation_thickness": 0.02, "initial_temperature": 398.15}
    bed = started("wgs", **values)
    catalyst, steel = 0.1 * 900, 7840 * 500 * math.pi * (0.011**2 - 0.01**2) * bed.bed_length
    insulation = 230 * 900 * math.pi * (0.031**2 - 0.011**2) * bed.bed_length / 3
    resistance = (math.log(31 / 11) / (2 * math.pi * 0.03) + 1 / (10 * math.pi * 0.062)) / bed.bed_length
    bed.step(0.0, (catalyst + steel + insulation) * resistance)
    assert bed.mean_temperature - 298.15 == pytest.approx(100 / math.e, rel=0.02)


def test_steam_condenses_in_a_cold_bed_and_holds_it_at_the_dew_point():
    bed = started("wgs", {"inlet": ({"H2O": 0.005, "N2": 0.005}, 450.0)}, thermal="adiabatic")
    bed.step(0.0, 20.0)
    assert bed.outlet.mole_fraction["N2"] > 0.98
    assert np.median(bed.bed_profile[2:5]) == pytest.approx(384.9, abs=2.0)  # water boils there at 1.5 atm


def test_counter_current_flue_gas_leaves_colder_than_co_current():
    inlets = {"inlet": (FEED, 800.0), "flue_inlet": (air(0.05), 1300.0)}
    along, against = (settled("reformer", inlets, flow_direction=way) for way in ("co-current", "counter-current"))
    assert against.flue_outlet.temperature < along.flue_outlet.temperature
    assert along.outlet.temperature == pytest.approx(along.flue_outlet.temperature, abs=5.0)
    given_up = along.flue_inlet.enthalpy_flow - along.flue_outlet.enthalpy_flow
    assert given_up == pytest.approx(along.duty + along.heat_loss, rel=1e-4)


@pytest.mark.parametrize("load", [0.3, 1.0])
def test_the_default_prox_bed_cleans_the_reformate_over_the_load_range(load):
    shifted = {"H2": 37.2, "H2O": 10.9, "CH4": 1.6, "CO": 0.4, "CO2": 12.7}
    feed = {name: load * flow * PER_HOUR for name, flow in shifted.items()} | air(0.79 / 0.21 * PER_HOUR)
    bed = settled("prox", {"inlet": (feed, 450.0)}, kinetics="choi-stenger")
    assert 0 < bed.outlet.mole_fraction["CO"] < 1e-6


@settings(max_examples=25)
@given(
    st.sampled_from(["reformer", "wgs", "prox"]),
    st.lists(
        st.tuples(st.dictionaries(st.sampled_from(SPECIES), st.floats(0, 0.02)), st.floats(300, 1100)),
        min_size=1,
        max_size=3,
    ),
)
def test_a_bed_survives_any_sequence_of_feeds_and_owes_next_to_nothing(kind, feeds):
    bed = started(kind, initial_temperature=450)
    for feed, temperature in feeds:
        feed["O2"] = min(feed.get("O2", 0.0), 0.02 * sum(feed.values()))
        bed.inlet = cosim.Stream.at(feed, temperature, 3 * ATM)
        bed.step(0.0, 20.0)
        assert min(bed.outlet.molar_flow.values()) >= 0
    held = bed.holdup().amounts
    assert min(held.values()) > -1e-3 * sum(held.values())
