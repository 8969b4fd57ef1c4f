"""The membrane alone, and in the plant."""

import math
from pathlib import Path

import pytest

import cosim


def test_it_conforms():
    cosim.assert_conforms("palladium_membrane")


def settled(flows, **values):
    membrane = cosim.unit_types()["palladium_membrane"](**values)
    membrane.inlet = cosim.Stream.at(flows, 700.0, 9e5)
    membrane.initialize(0.0)
    membrane.step(0.0, 1e5)
    membrane.step(1e5, 1.0)
    return membrane


def test_pure_hydrogen_passes_by_sieverts_law():
    flux = 2e-7 * math.exp(-14e3 / (8.314462 * 700)) / 20e-6 * (9e5**0.5 - 1e5**0.5)
    assert settled({"H2": 0.1}).permeate.total_flow == pytest.approx(0.01 * flux, rel=1e-3)


def test_a_large_foil_leaves_hydrogen_at_the_pressure_behind_it():
    assert settled({"H2": 0.01, "CO2": 0.01}, area=100).outlet.mole_fraction["H2"] == pytest.approx(1 / 9, rel=1e-3)


def test_the_plant_gives_its_power_and_hydrogen_too():
    summary = cosim.run(Path(__file__).parents[1] / "scenario.yaml").summary
    assert summary["final"]["net_power"] == pytest.approx(1000, rel=0.02)
    assert summary["figures"]["pure_hydrogen"] > 1 / 3600
    assert summary["balance"]["elements"] < 1e-8 and summary["warnings"] == []
