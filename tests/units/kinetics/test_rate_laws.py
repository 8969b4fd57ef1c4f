"""The further rate laws, those that a scenario writes out, and their ranges."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

import cosim
from cosim.unit.interface import messages_of
from support import ATM, FEED, REFORMATE, SPECIES, cantera_equilibrium, settled, started

R = 8.314462618
SHIFT = "CO + H2O = CO2 + H2"
WITH_ALDEHYDE = (*SPECIES, "CH3CHO")
gases = st.tuples(st.floats(420, 900), st.fixed_dictionaries(dict.fromkeys(SPECIES, st.floats(0.5, 20))))


def written(temperature, concentrations, **reaction):
    bed = cosim.unit_types()["wgs"](reactions={"step": reaction})
    law = bed.rate_law()
    return float(law.rates(cosim.GasState(temperature, concentrations), **{n: bed[n] for n in law.constants})[0])


def built_in(name, temperature, concentrations):
    return [float(rate) for rate in cosim.rate_laws()[name].rates(cosim.GasState(temperature, concentrations))]


@given(gases)
def test_a_written_power_law_gives_keiskis_rate(state):
    law = {"rate_constant": 1197, "activation_energy": "78.213 kJ/mol", "orders": {"CO": 0.73, "H2O": 0.55}}
    assert written(*state, equation=SHIFT, basis="mol/m3", **law) == pytest.approx(
        built_in("keiski", *state)[0], rel=1e-3
    )


@given(gases)
def test_a_written_langmuir_hinshelwood_law_gives_amadeo_and_labordes_rate(state):
    atmospheres = sum(state[1].values()) * R * state[0] / ATM
    terms = {"CO": (2.2, 101.5), "H2O": (0.4, 158.3), "CO2": (0.0047, 2737.9), "H2": (0.05, 1506.1)}
    rate = written(
        *state,
        equation=SHIFT,
        basis="mole-fraction",
        rate_constant=15.3 * atmospheres**2 * (0.86 + 0.14 * atmospheres),
        activation_energy=454.3 * R,
        adsorption={name: {"constant": k, "enthalpy": -heat * R} for name, (k, heat) in terms.items()},
        sites=2,
    )
    assert rate == pytest.approx(built_in("amadeo-laborde", *state)[0], rel=1e-3)


@given(st.sampled_from(["bar", "atm", "kPa", "Pa", "mol/m3", "mole-fraction"]), st.floats(750, 1000), st.floats(1, 9))
def test_a_written_law_stops_at_canteras_equilibrium_on_any_basis(basis, temperature, atmospheres):
    flows, _ = cantera_equilibrium({"CH4": 1, "H2O": 2}, temperature, atmospheres * ATM)
    total = atmospheres * ATM / (R * temperature) / sum(flows.values())
    law = {"equation": "CH4 + H2O = CO + 3 H2", "rate_constant": 1, "basis": basis, "orders": {"H2O": -0.3, "H2": 0.5}}
    state = temperature, {name: total * flow for name, flow in flows.items()}
    assert abs(written(*state, **law)) < 1e-3 * written(*state, **law, reversible=False)


def test_moes_and_xu_and_froments_laws_give_the_published_rates():
    t, p = 823.0, {"CH4": 2.0, "H2O": 6.0, "H2": 2.5, "CO": 0.0, "CO2": 0.0}
    concentrations = {name: 1e5 * value / (R * t) for name, value in p.items()}
    # Xu and Froment's Table 5 has the rate and hydrogen's constants at 648 K, and the others at 823 K.
    k1, k3, hydrogen = (
        value * math.exp(-energy / R * (1 / t - 1 / 648))
        for value, energy in ((1.842e-4, 240.1e3), (2.193e-5, 243.9e3), (0.0296, -82.9e3))
    )
    sites = (1 + hydrogen * 2.5 + 0.1791 * 2 + 0.4152 * 6 / 2.5) ** 2
    expected = [k1 * 12 / 2.5**2.5 / sites / 3.6, 0, k3 * 72 / 2.5**3.5 / sites / 3.6]
    assert built_in("xu-froment", t, concentrations) == pytest.approx(expected, rel=0.02)
    half = {"CO": ATM / (2 * R * 473), "H2O": ATM / (2 * R * 473), "CO2": 0, "H2": 0}
    assert built_in("moe", 473, half) == pytest.approx([0.1437 / 4 * 1000 / 60], rel=1e-3)


CONSTANTS = {f"{letter}{n}": value for n in range(1, 5) for letter, value in (("k", 1e5), ("E", "80 kJ/mol"))}


@pytest.mark.parametrize(
    ("values", "feed"),
    [({"kinetics": "francesconi-b", **CONSTANTS}, FEED), ({"kinetics": "xu-froment"}, {"CH4": 1e-3, "H2O": 3e-3})],
    ids=["francesconi", "xu-froment"],
)
def test_a_long_bed_ends_at_canteras_equilibrium(values, feed):
    size = {"catalyst_mass": 20, "diameter": 0.3, "cells": 10}
    bed = settled("reformer", {"inlet": (feed, 900.0)}, thermal="isothermal", temperature=900, **size, **values)
    expected, _ = cantera_equilibrium(feed, 900.0, 3 * ATM, species=bed.species)
    assert bed.outlet.molar_flow == pytest.approx(expected, rel=0.005, abs=1e-8)


@pytest.mark.parametrize("mass", [20.02, 20.06, 20.16, 20.18, 20.22, 20.26])
def test_a_nickel_bed_fed_no_hydrogen_reaches_equilibrium_whatever_the_rounding(mass):
    """Its front dips below zero, where unclipped rates run away about two times in five."""
    feed, values = {"CH4": 1e-3, "H2O": 3e-3}, {"kinetics": "xu-froment", "diameter": 0.3, "cells": 10}
    bed = settled(
        "reformer", {"inlet": (feed, 900.0)}, thermal="isothermal", temperature=900, catalyst_mass=mass, **values
    )
    expected, _ = cantera_equilibrium(feed, 900.0, 3 * ATM, species=bed.species)
    assert bed.outlet.molar_flow == pytest.approx(expected, rel=0.005, abs=1e-8)


def test_a_law_that_needs_a_further_species_brings_it_to_the_whole_plant():
    units = {
        "feed": {"type": "gas_source", "molar_flow": {"CH3CHO": 1e-3, "H2O": 3e-3}},
        "bed": {"type": "reformer", "kinetics": "francesconi", **CONSTANTS},
    }
    simulation = {"time": {"stop": 1}, "units": units, "connections": ["feed.outlet -> bed.inlet"]}
    assert cosim.check(simulation) == ["nothing is connected to 'bed.flue_inlet', so it gets no flow"]


def test_half_the_activity_is_half_the_catalyst():
    values = {"thermal": "isothermal", "temperature": 450, "particle_diameter": 4e-3}
    aged, small = (
        settled("wgs", {"inlet": (REFORMATE, 450.0)}, **values, **more).outlet.molar_flow["CO"]
        for more in ({"activity": 0.5, "catalyst_mass": 0.06}, {"catalyst_mass": 0.03})
    )
    assert aged == pytest.approx(small, rel=1e-3)
    assert aged < 0.9 * REFORMATE["CO"]


@pytest.mark.parametrize(
    ("feed", "values", "expected"),
    [
        (REFORMATE, {"temperature": 473, "pressure": ATM}, []),
        (REFORMATE, {"temperature": 573, "pressure": ATM}, ["outside its 150 to 250 degC"]),
        (REFORMATE, {"temperature": 473}, ["away from its 1.01 bar"]),
        ({"N2": 0.01}, {"temperature": 573}, []),
    ],
)
def test_a_law_warns_outside_its_range_while_it_is_in_use(feed, values, expected):
    bed = started("wgs", {"inlet": (feed, 473.0)}, thermal="isothermal", **values)
    texts = [text for _, text in messages_of(bed)]
    assert len(texts) == len(expected)
    assert all(part in text for part, text in zip(expected, texts, strict=True))


@pytest.mark.parametrize(
    ("entry", "cause"),
    [
        ("equation: CO + H2O = CO2", ":9: .*does not balance in H"),
        ("equation: CO + H20 = CO2 + H2", ":9: .*Did you mean 'H2O'"),
        ("equation: CO = CO", ":9: .*changes nothing"),
        (f"equation: {SHIFT}\n        activation_energy: 5 kJ", ":10: .*an energy"),
        (f"equation: {SHIFT}\n        orders: {{C0: 1}}", ":10: .*Did you mean 'CO'"),
        (f"equation: {SHIFT}\n        order: {{CO: 1}}", ":10: .*Did you mean 'orders'"),
    ],
)
def test_a_wrong_reaction_is_refused_with_its_line(tmp_path, entry, cause):
    head = "time: {stop: 1}\nunits:\n  bed:\n    type: wgs\n    cells: 3\n    reactions:\n      mine:\n"
    (tmp_path / "bed.yaml").write_text(f"{head}        rate_constant: 1\n        {entry}\n")
    with pytest.raises(cosim.InputError, match=cause):
        cosim.check(tmp_path / "bed.yaml")
