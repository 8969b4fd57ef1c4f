import functools

import numpy as np
import pytest

import cosim
from cosim.scenario.scenario import load
from support import ATM, SPECIES, atoms, cantera_equilibrium


@functools.cache
def run(name, step=1.0):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("cosim.master.recorder.MAX_FRAMES", 10_000)  # profiles at every row
        return cosim.run(name, {"time.step": step, "time.output_interval": 1.0})


def flows(row, port):
    return {name: row[f"{port}.molar_flow.{name}"] for name in SPECIES}


def test_the_plant_alone_stays_at_rest():
    results = cosim.run("plant")
    assert results.summary["warnings"] == []
    assert results.table["fuel_power"].max() == 0
    assert results.table.filter(like="molar_flow").iloc[-1].max() < 1e-8
    assert all(isinstance(unit, cosim.EquationUnit) for unit in load("plant").plant.units.values())


def test_a_cold_start_begins_at_25_degrees_with_no_flow():
    first = run("cold-start").table.iloc[0]
    assert first.filter(like="molar_flow").abs().max() < 1e-12
    assert first.filter(regex="temperature$").to_numpy() == pytest.approx(298.15)


def test_a_cold_start_reaches_rated_power_within_15_minutes_and_stays_there():
    results = run("cold-start")
    table, final = results.table, results.summary["final"]
    outside = table.loc[(table["net_power"] - 1000).abs() > 20, "time"]
    assert final["time"] == 3600
    assert results.summary["figures"]["time_to_rated_power"] == outside.max() + 1 <= 900
    assert final["anode_co"] <= 10e-6
    ethanol = final["feed.outlet.molar_flow.C2H5OH"] + final["burner_fuel.outlet.molar_flow.C2H5OH"]
    assert final["efficiency_lhv"] == pytest.approx(final["net_power"] / (1235e3 * ethanol))
    assert final["efficiency_lhv"] >= 0.33


def test_feed_waits_for_a_hot_reformer_and_the_stack_for_clean_gas():
    table = run("cold-start").table
    assert table.loc[table["feed.ethanol_flow"] > 0, "reformer.exit_temperature"].min() > 850
    assert table["anode_co"].max() < 10e-6 < table["reformate_co"].max()


def test_the_battery_covers_what_the_plant_does_not_give():
    table = run("cold-start").table.iloc[1:]
    assert (table["battery.power"] + table["net_power"]).to_numpy() == pytest.approx(1000.0, abs=1e-6)


def test_the_running_plant_is_near_equilibrium_and_its_carbon_leaves_by_the_turbine():
    final = run("cold-start").summary["final"]
    expected, _ = cantera_equilibrium(flows(final, "feed.outlet"), final["reformer.exit_temperature"], 3 * ATM)
    assert flows(final, "reformer.outlet") == pytest.approx(expected, rel=0.02, abs=1e-7)
    carbon = [atoms(flows(final, f"{unit}.outlet"))[0] for unit in ("feed", "burner_fuel", "turbine")]
    assert carbon[0] + carbon[1] == pytest.approx(carbon[2], rel=1e-3)


def test_a_load_change_starts_steady_and_reaches_each_level():
    table = run("load-change").table.set_index("time")
    before = table.loc[:299]
    assert np.ptp(before["reformer.exit_temperature"]) < 0.2
    assert before["net_power"].to_numpy() == pytest.approx(1000.0, abs=0.5)
    assert before["efficiency_lhv"].min() >= 0.33
    levels = table.groupby((table["power_demand"].diff() != 0).cumsum())
    assert levels["power_demand"].first().tolist() == [1000, 300, 1000, 600]
    for _, level in levels:
        last_half = level.iloc[len(level) // 2 :]
        assert last_half["net_power"].to_numpy() == pytest.approx(level["power_demand"].iloc[0], rel=0.02)
        assert last_half["anode_co"].max() < 10e-6
    assert table["stack.hydrogen_utilization"].max() <= 0.95
    assert table["anode_co"].max() <= 100e-6


@pytest.mark.parametrize("name", ["cold-start", "load-change"])
def test_balances_close_and_nothing_warns_or_breaches_a_limit(name):
    summary = run(name).summary
    assert summary["balance"]["elements"] < 1e-8
    assert summary["balance"]["energy"] < 1e-4
    assert (summary["warnings"], summary["breaches"]) == ([], [])


@pytest.mark.slow
@pytest.mark.parametrize("name", ["cold-start", "load-change"])
def test_halving_the_step_moves_no_solid_by_more_than_two_kelvin(name):
    whole, half = run(name), run(name, 0.5)
    time = whole.table["time"].to_numpy()
    judged = np.ones(len(time), dtype=bool)
    for event in whole.summary["events"] + half.summary["events"]:
        judged &= (time < event["time"]) | (time > event["time"] + 10)
    lumps = whole.table.filter(regex=r"wall_temperature|^(stack|battery|converter)\.(coolant_)?temperature").columns
    cells = [profile for profile in whole.profiles if profile.endswith(("bed_profile", "wall_profile"))]
    changes = {name: (whole.table[name] - half.table[name]).abs()[judged].max() for name in lumps}
    changes |= {name: np.abs(whole.profiles[name] - half.profiles[name])[judged].max() for name in cells}
    assert len(changes) > 25
    assert 0 < max(changes.values()) < 2.0, changes
