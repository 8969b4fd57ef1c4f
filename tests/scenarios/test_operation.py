"""Stopping, tripping and a day's work."""

import numpy as np
import pytest

import cosim
from cosim.scenario.reading.files import bundled

pytestmark = pytest.mark.slow


def clean_run(name):
    results = cosim.run(name)
    assert (results.summary["breaches"], results.summary["warnings"]) == ([], [])
    assert results.summary["balance"]["elements"] < 1e-8 and results.summary["balance"]["energy"] < 1e-4
    return results.table.set_index("time"), results.summary


def times_of(summary, phase):
    return [event["time"] for event in summary["events"] if event["text"] == phase]


def test_a_shutdown_purges_the_fuel_and_the_hot_restart_beats_a_cold_one():
    table, summary = clean_run("shutdown")
    (standstill,) = times_of(summary, "stand still")
    resting = table.loc[standstill + 120 : 1498]
    assert table.loc[:standstill, "lts.outlet.mole_fraction.H2"].iloc[-20] < 0.01
    assert resting["fuel_power"].max() < 1e-3 and resting["net_power"].abs().max() < 1
    assert resting["reformer.exit_temperature"].is_monotonic_decreasing
    assert table["reformer.outlet.molar_flow.O2"].max() < 1e-12
    assert table.loc[1500 + 9 * 60 :, "net_power"].to_numpy() == pytest.approx(1000, rel=0.02)


def test_after_the_burner_goes_out_the_fuel_is_cut_and_the_plant_comes_back():
    table, summary = clean_run("trip")
    (noticed,), (relit,) = times_of(summary, "flame out"), times_of(summary, "warm up")
    assert 120 < noticed < 125
    assert table.loc[noticed + 20 : relit, "fuel_power"].max() < 1
    assert table.loc[:relit, "unburnt_fuel"].iloc[-1] < 1e-4 < table["unburnt_fuel"].max()
    assert table.loc[15 * 60 :, "net_power"].to_numpy() == pytest.approx(1000, rel=0.02)


def test_a_household_is_supplied_for_a_day():
    table, summary = clean_run("household")
    minutes, power = np.loadtxt(bundled()["household"].with_suffix(".csv"), delimiter=",", skiprows=2).T
    assert table.index[-1] == 86400
    assert summary["figures"]["load_energy"] == pytest.approx(np.trapezoid(power, 60 * minutes), rel=1e-9)
    assert (table["battery.power"] + table["net_power"]).to_numpy() == pytest.approx(table["power_demand"], abs=10)
    assert table["battery.state_of_charge"].between(0.3, 0.8).all()
