"""The PBI stack alone, and in the plant."""

from pathlib import Path

import pytest

import cosim


def test_it_conforms():
    cosim.assert_conforms("pbi_cell", {"current": "1 A"})


def stepped(temperature, co=0.0):
    cell = cosim.unit_types()["pbi_cell"](current=30, temperature=temperature, cooling_setpoint=temperature)
    cell.anode_inlet = cosim.Stream.at({"H2": 0.01, "CO2": 0.003, "CO": co}, temperature, 3e5)
    cell.cathode_inlet = cosim.Stream.at({"O2": 0.009, "N2": 0.034}, temperature, 3e5)
    cell.initialize(0.0)
    cell.step(0.0, 1.0)
    return cell


def test_it_follows_faradays_law_and_gives_off_the_heating_value():
    cell, hydrogen = stepped(433.15), 48 * 30 / 192970.7
    assert cell.cathode_outlet.molar_flow["H2O"] == pytest.approx(hydrogen, rel=1e-6)
    assert cell.power + cell.cooling == pytest.approx(243.2e3 * hydrogen, rel=1e-3)


def test_a_hotter_cell_loses_less_to_co():
    hot, cool = (stepped(t).voltage - stepped(t, co=1e-4).voltage for t in (453.15, 393.15))
    assert 0 < hot < cool / 5


def test_the_plant_gives_its_power():
    summary = cosim.run(Path(__file__).parents[1] / "scenario.yaml").summary
    assert summary["final"]["net_power"] == pytest.approx(1000, rel=0.02)
    assert summary["final"]["stack.temperature"] == pytest.approx(433.15)
    assert summary["balance"]["elements"] < 1e-8 and summary["warnings"] == []
