"""The steam-iron bed against its equilibrium, the integral forms of its laws, and its balances."""

import math

import cantera
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cosim
from cosim_units.reactors.iron import LAWS
from support import ATM, cantera_gas, started

IRON = 2 * 3.75e-3 / 0.159688  # mol
# The laws' integral forms: each equals the rate constant times the time.
INTEGRALS = {
    **{f"power-{n}": lambda x, n=n: x ** (1 / n) for n in (2, 3, 4)},
    **{f"avrami-{n}": lambda x, n=n: (-math.log(1 - x)) ** (1 / n) for n in (2, 3, 4)},
    "prout-tompkins": lambda x: math.log((x + 1e-3) / (1 - x) / 1e-3) / 1.001,  # from its default nuclei
    "contracting-area": lambda x: 1 - (1 - x) ** (1 / 2),
    "contracting-volume": lambda x: 1 - (1 - x) ** (1 / 3),
    "diffusion-1d": lambda x: x**2,
    "diffusion-2d": lambda x: (1 - x) * math.log(1 - x) + x,
    "jander": lambda x: (1 - (1 - x) ** (1 / 3)) ** 2,
    "ginstling-brounshtein": lambda x: 1 - 2 * x / 3 - (1 - x) ** (2 / 3),
    "order-0": lambda x: x,
    "order-1": lambda x: -math.log(1 - x),
    "order-2": lambda x: 1 / (1 - x) - 1,
    "order-3": lambda x: ((1 - x) ** -2 - 1) / 2,
}


def bed(gas, flow, solid, temperature=773.15, **values):
    held = {} if values.get("thermal") == "free" else {"temperature": temperature}
    inlet = ({gas: flow / 2, "N2": flow / 2}, temperature, ATM)
    return started("steam_iron", {"inlet": inlet}, initial_solid=solid, **held, **values)


def solid_data(name):
    return next(s for s in cantera.Species.list_from_file("nasa_condensed.yaml") if s.name == name).thermo


def reduction_change(temperature, of):
    """Returns the change of a property in Fe3O4 + 4 H2 = 3 Fe + 4 H2O, in J/mol."""
    gas = cantera_gas({"H2": 1}, temperature, ATM, ("H2", "H2O"))
    hydrogen, steam = (gas.species(name).thermo for name in ("H2", "H2O"))
    terms = ((3, solid_data("Fe(a)")), (-1, solid_data("Fe3O4(s)")), (4, steam), (-4, hydrogen))
    return (
        sum(n * (data.h(temperature) - (of == "gibbs") * temperature * data.s(temperature)) for n, data in terms) / 1e3
    )


@pytest.mark.parametrize("temperature", [723.15, 800.0, 873.15])
@pytest.mark.parametrize(("gas", "solid"), [("H2", "Fe3O4"), ("H2O", "Fe")])
def test_a_slow_feed_leaves_at_equilibrium_from_either_side(temperature, gas, solid):
    unit = bed(gas, 2e-6, solid, temperature)
    unit.step(0.0, 3000.0)
    ratio = math.exp(-reduction_change(temperature, "gibbs") / (4 * 8.314462 * temperature))
    assert 2 * unit["exit_fraction.H2O"] == pytest.approx(ratio / (1 + ratio), abs=1e-3)


def test_the_annex_has_seventeen_laws():
    assert set(LAWS) == set(INTEGRALS) and len(LAWS) == 17


@pytest.mark.parametrize("law", INTEGRALS)
def test_at_a_high_flow_each_law_follows_its_integral_form(law):
    unit = bed("H2", 10.0, "Fe3O4", cells=1, reduction_law=law, oxidation_law=law, relative_tolerance=1e-6)
    constant, time = 4.8e3 * math.exp(-77e3 / (8.314462 * 773.15)) * 0.5**1.1 / 60, 0.0
    for conversion in (0.2, 0.5, 0.9):
        unit.step(time, INTEGRALS[law](conversion) / constant - time)
        time = INTEGRALS[law](conversion) / constant
        # The valve raises the pressure by up to 0.5 %.
        assert INTEGRALS[law](unit.reduced_fraction) == pytest.approx(constant * time, rel=6e-3, abs=1e-3)


@settings(max_examples=20)
@given(st.floats(0.7, 2.5), st.floats(0.5, 1.5), st.floats(0.1, 3.0))
def test_at_a_high_flow_an_oxidation_follows_the_sources_closed_form(exponent, order, minutes):
    values = {"oxidation_exponent": exponent, "oxidation_order": order, "oxidation_constant": 0.5}
    unit = bed("H2O", 10.0, "Fe", cells=1, relative_tolerance=1e-6, **values)
    unit.step(0.0, 60 * minutes)
    assert unit.reduced_fraction == pytest.approx(math.exp(-0.5 * 0.5**order * minutes**exponent), abs=5e-3)


def test_a_fresh_bed_nears_plug_flow_as_its_cells_grow_in_number():
    ratio = math.exp(-reduction_change(773.15, "gibbs") / (4 * 8.314462 * 773.15))
    share, flow = ratio / (1 + ratio), 1e-4
    transfer_units = 4 / 3 * IRON * 4.8e3 * math.exp(-77e3 / (8.314462 * 773.15)) / 60 / (share * flow)
    errors = []
    for cells in (40, 160):
        unit = bed("H2", flow, "Fe3O4", cells=cells, reduction_law="order-0", reduction_order=1.0)
        unit.step(0.0, 60.0)
        errors.append(1 - 2 * unit["exit_fraction.H2O"] / (share * -math.expm1(-transfer_units)))
    assert abs(errors[1]) < errors[0] / 2 < 0.005


def test_haematite_is_reduced_once_and_steam_gives_back_four_thirds_of_hydrogen_for_each_iron():
    unit = bed("H2", 1e-3, "Fe2O3", 873.15)
    unit.step(0.0, 3e4)
    assert 3e4 * unit.outlet.molar_flow["H2O"] == pytest.approx(1.5 * IRON, rel=2e-3)
    unit.inlet = cosim.Stream.at({"H2O": 1e-3}, 873.15, ATM)
    unit.step(3e4, 3e4)
    assert 3e4 * unit.outlet.molar_flow["H2"] == pytest.approx(4 / 3 * IRON, rel=2e-3)
    assert (unit.magnetite_fraction, unit.haematite_fraction) == pytest.approx((1, 0), abs=1e-4)


def test_the_third_oxidation_is_as_slow_as_the_deactivation_law_says():
    unit, speeds = bed("H2O", 10.0, "Fe", cells=1), []
    for _ in range(3):
        unit.inlet = cosim.Stream.at({"H2O": 10.0}, 773.15, ATM)
        unit.step(0.0, 30.0)
        speeds.append(-2 * math.log(unit.reduced_fraction))
        unit.step(0.0, 1e4)
        unit.inlet = cosim.Stream.at({"H2": 10.0}, 773.15, ATM)
        unit.step(0.0, 1e5)
    assert speeds == pytest.approx([1.68 * (0.165 + 0.835 * math.exp(-c)) for c in range(3)], rel=0.01)


@settings(max_examples=15)
@given(
    st.lists(st.tuples(st.floats(0, 1), st.sampled_from([0, 1e-5, 1e-3]), st.floats(1, 3000)), min_size=1, max_size=5)
)
def test_iron_and_oxygen_are_conserved_through_any_history(history):
    unit, taken = bed("H2", 1e-4, "Fe2O3"), 0.0
    for steam, flow, duration in [*history, (None, 1e-3, 100.0)]:
        flows = {"N2": flow} if steam is None else {"H2O": steam * flow, "H2": (1 - steam) * flow}
        unit.inlet = cosim.Stream.at(flows, 773.15, ATM)
        unit.step(0.0, duration)
        taken += duration * (unit.outlet.molar_flow["H2O"] - flows.get("H2O", 0))
    shares = np.array([unit.reduced_fraction, unit.magnetite_fraction, unit.haematite_fraction])
    assert shares.sum() == pytest.approx(1, abs=1e-10) and shares.min() > -1e-4
    assert IRON * (1.5 - shares @ [0, 4 / 3, 1.5]) == pytest.approx(taken, abs=1e-7)


def test_an_insulated_bed_warms_by_the_heat_of_its_oxidation():
    unit = bed("H2O", 1e-5, "Fe", 773.15, thermal="free", initial_temperature=773.15)
    unit.step(0.0, 100.0)
    released = reduction_change(800.0, "enthalpy") * IRON / 3 * (1 - unit.reduced_fraction)
    assert 3.75e-3 * 900 * (unit.bed_profile.mean() - 773.15) == pytest.approx(released, rel=0.02)
    assert released > 5


def test_two_beds_make_pure_hydrogen_and_recover_less_than_the_equilibrium_allows():
    summary = cosim.run("steam-iron-plant").summary
    assert 0.15 < summary["figures"]["recovery"] < 0.209
    assert summary["figures"]["dry_purity"] > 0.999
    assert summary["balance"]["elements"] < 1e-10 and summary["warnings"] == []
