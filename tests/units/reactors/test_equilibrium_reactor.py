"""The equilibrium reactor against Cantera's equilibria."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import cosim
from support import (
    ATM,
    FEED,
    REFORMATE,
    SPECIES,
    air,
    cantera_equilibrium,
    cantera_equilibrium_with_graphite,
    settled,
    started,
)


@given(
    st.dictionaries(st.sampled_from(SPECIES), st.floats(1e-3, 0.02), min_size=1),
    st.floats(500, 1500),
    st.floats(0.5e5, 1e6),
)
def test_the_equilibrium_reactor_agrees_with_cantera(feed, temperature, pressure):
    reactor = settled(
        "equilibrium_reactor", {"inlet": (feed, 600.0)}, 100.0, temperature=temperature, pressure=pressure
    )
    expected, _ = cantera_equilibrium(feed, temperature, pressure)
    assert reactor.outlet.molar_flow == pytest.approx(expected, abs=1e-6 * sum(feed.values()))


@pytest.mark.parametrize(
    "feed", [FEED, REFORMATE, {"CH4": 0.001, **air(0.02)}, {"H2": 0.002, **air(0.001 / 0.21)}, {"N2": 0.01}]
)
def test_without_a_temperature_the_equilibrium_reactor_is_adiabatic(feed):
    reactor = settled("equilibrium_reactor", {"inlet": (feed, 973.15)}, 100.0)
    assert reactor.outlet.temperature == pytest.approx(cantera_equilibrium(feed, 973.15, 3 * ATM, "HP")[1], abs=0.05)
    assert reactor.duty == 0


ALL_SPECIES = (*SPECIES, "C2H4", "CH3CHO")


def ideal_reactor(feed, feed_temperature=600.0, pressure=3 * ATM, **values):
    inlets = {"inlet": (feed, feed_temperature, pressure)}
    return started("equilibrium_reactor", inlets, ideal=True, species=ALL_SPECIES, pressure=pressure, **values)


@given(st.floats(0, 8), st.floats(0, 1), st.floats(500, 1300), st.floats(0.5e5, 1e6))
def test_with_graphite_ethylene_and_acetaldehyde_it_agrees_with_cantera(water, oxygen, temperature, pressure):
    feed = {"C2H5OH": 1e-3, "H2O": 1e-3 * water, **air(1e-3 * oxygen / 0.21)}
    reactor = ideal_reactor(feed, pressure=pressure, temperature=temperature, solid_carbon=True)
    expected, carbon = cantera_equilibrium_with_graphite(feed, temperature, pressure, ALL_SPECIES)
    assert {**reactor.outlet.molar_flow, "C": reactor.carbon_flow} == pytest.approx(
        {**expected, "C": carbon}, abs=1e-6 * sum(feed.values())
    )
    traces = ["C2H4", "CH3CHO"]
    assert [reactor.outlet.molar_flow[s] for s in traces] == pytest.approx(
        [expected[s] for s in traces], rel=1e-3, abs=1e-20
    )


@given(st.floats(1, 8), st.floats(500, 1300))
def test_without_methane_it_agrees_with_cantera_on_the_same_species(water, temperature):
    feed, reacting = {"C2H5OH": 1e-3, "H2O": 1e-3 * water}, [name for name in ALL_SPECIES if name != "CH4"]
    flows = ideal_reactor(feed, temperature=temperature, reacting=reacting).outlet.molar_flow
    expected, _ = cantera_equilibrium(feed, temperature, 3 * ATM, species=reacting)
    assert flows == pytest.approx({**expected, "CH4": 0}, abs=1e-6 * sum(feed.values()))


@given(st.floats(450, 1100))
def test_an_adiabatic_shift_leaves_methane_alone_and_ends_at_the_shift_constant(feed_temperature):
    reactor = ideal_reactor(REFORMATE, feed_temperature, reacting=["CO", "H2O", "CO2", "H2"])
    flows, temperature = reactor.outlet.molar_flow, reactor.outlet.temperature
    alone, _ = cantera_equilibrium({"CO": 1, "H2O": 1}, temperature, ATM, species=("CO", "H2O", "CO2", "H2"))
    quotients = [n["CO2"] * n["H2"] / (n["CO"] * n["H2O"]) for n in (flows, alone)]
    assert (flows["CH4"], reactor.outlet.enthalpy_flow) == (REFORMATE["CH4"], reactor.inlet.enthalpy_flow)
    assert quotients[0] == pytest.approx(quotients[1], rel=1e-5)


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"reacting": ["CO", "H2"]}, "cannot take up C, H, O"),
        ({"consumed": ["C2H4"]}, "add it to the scenario's 'species'"),
    ],
)
def test_a_species_list_that_cannot_work_is_refused(values, cause):
    with pytest.raises(cosim.InputError, match=cause):
        started("equilibrium_reactor", **values)


def test_the_equilibrium_reactor_gives_the_thesis_reformate():
    reactor = settled("equilibrium_reactor", {"inlet": (FEED, 982.15)}, temperature="709 degC")
    printed = {"H2": 0.4860, "H2O": 0.2804, "CH4": 0.0256, "CO": 0.1123, "CO2": 0.0957}  # Table 2.2
    assert {name: reactor.outlet.mole_fraction[name] for name in printed} == pytest.approx(printed, abs=0.006)
    assert reactor.duty == pytest.approx(410, abs=15)
