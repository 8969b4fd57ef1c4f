"""The units that the manual builds from cosim.physics, as printed, against closed forms and Cantera."""

import math
import re
import subprocess
import sys
from pathlib import Path

import cantera
import pytest

import cosim
from cosim import physics
from support import ATM, cantera_equilibrium, cantera_gas

DOCS = Path(__file__).resolve().parents[2] / "docs"
FEED = {"CO": 1e-3, "H2O": 5e-3, "H2": 1e-2}
SHIFT_SPECIES = ("H2", "H2O", "CO", "CO2")


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (DOCS / page).read_text(encoding="utf-8"), re.DOTALL)


def defined_by(code):
    exec(code, names := {"__name__": "manual"})
    return names


REACTOR = blocks("tutorial.md", "python")[-1]
ShiftTube = defined_by(REACTOR)["ShiftTube"]
SUBCLASSES = defined_by("".join(blocks("building-blocks.md", "python")))


def settled(kind, flows, temperature, **values):
    unit = kind(relative_tolerance=1e-6, initial_temperature=temperature, **values)
    unit.inlet = cosim.Stream.at(flows, temperature, 2 * ATM)
    unit.initialize(0.0)
    unit.step(0.0, 1e6)
    unit.step(1e6, 1.0)
    return unit


def test_the_tutorials_reactor_takes_under_sixty_lines():
    assert len(REACTOR.splitlines()) < 60


@pytest.mark.parametrize("flow", [0.002, 0.02, 0.1])
def test_its_pressure_drop_is_that_of_erguns_equation_for_an_isothermal_gas(flow):
    """The square of the pressure then falls linearly. The largest flow loses a third of its pressure."""
    tube = settled(ShiftTube, {"N2": flow}, 500.0, wall_coefficient=0)
    gas = cantera.Solution("gri30.yaml")
    gas.TPX = 500.0, ATM, "N2:1"
    porosity, pellet = 0.38 + 0.073 * (1 - (13 / 15) ** 2), 2e-3
    flux, solid = flow * 0.028014 / (math.pi / 4 * 0.03**2), 1 - porosity
    friction = (150 * gas.viscosity * solid / pellet + 1.75 * flux) * flux * solid / (pellet * porosity**3)
    entry = math.sqrt(ATM**2 + 2 * friction * 0.3 * ATM / gas.density)
    assert tube.pressure_drop == pytest.approx(entry - ATM, rel=0.02)


def test_with_much_catalyst_and_no_heat_to_its_wall_it_ends_at_canteras_adiabatic_equilibrium():
    tube = settled(ShiftTube, FEED, 480.0, wall_coefficient=0, diameter=0.15)
    flows, temperature = cantera_equilibrium(FEED, 480.0, ATM, "HP", SHIFT_SPECIES)
    assert tube.bed_profile[-1] == pytest.approx(temperature, abs=0.1)
    assert tube.outlet.molar_flow["CO"] == pytest.approx(flows["CO"], rel=2e-3)


def test_its_wall_cools_a_gas_as_three_resistances_in_series_do():
    tube = settled(ShiftTube, {"N2": 0.02}, 400.0)
    resistance = 1 / (100 * math.pi * 0.03) + math.log(72 / 32) / (2 * math.pi * 0.03) + 1 / (10 * math.pi * 0.072)
    capacity = 0.02 * cantera_gas({"N2": 1}, 395.0, ATM).cp_mole / 1000
    assert tube.heat_loss == pytest.approx(capacity * 101.85 * -math.expm1(-0.3 / resistance / capacity), rel=0.01)


@pytest.mark.parametrize(
    "kind", [ShiftTube, SUBCLASSES["MyBed"], SUBCLASSES["MyStirredReactor"]], ids=lambda kind: kind.__name__
)
def test_each_unit_conforms(kind):
    cosim.assert_conforms(kind, skip=["FMU round trip"])


@pytest.mark.thorough
def test_the_tutorials_reactor_gives_the_same_as_an_fmu():
    cosim.assert_conforms(ShiftTube)


def test_the_tutorials_scenario_runs_without_a_warning(tmp_path):
    (tmp_path / "cosim_shift.py").write_text(REACTOR)
    (tmp_path / "shift.yaml").write_text(blocks("tutorial.md", "yaml")[-1])
    command = [sys.executable, "-m", "cosim", "run", "shift.yaml", "--plugin", "cosim_shift.py"]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert 0 < float(re.search(r"Monoxide left +(\S+) mol/h", result.stdout)[1]) < 0.4  # of the 4 mol/h that are fed
    assert "warning" not in (result.stdout + result.stderr).lower()


def test_a_subclass_of_the_packed_bed_reaches_canteras_equilibrium_with_its_own_law():
    bed = settled(SUBCLASSES["MyBed"], FEED, 520.0, thermal="adiabatic", diameter=0.1)
    flows, _ = cantera_equilibrium(FEED, 520.0, ATM, "HP", SHIFT_SPECIES)
    assert bed.outlet.molar_flow["CO"] == pytest.approx(flows["CO"], rel=2e-3)


def test_a_subclass_of_the_vessel_converts_at_the_rate_of_its_outlet_gas():
    reactor = settled(SUBCLASSES["MyStirredReactor"], FEED, 480.0, catalyst_mass=0.002)
    temperature, leaving = reactor.fluid_temperature, reactor.outlet
    p = {name: fraction * ATM / 1e5 for name, fraction in leaving.mole_fraction.items()}
    at_rest, _ = cantera_equilibrium(FEED, temperature, ATM, species=SHIFT_SPECIES)
    constant = at_rest["CO2"] * at_rest["H2"] / (at_rest["CO"] * at_rest["H2O"])
    rate = 5e4 * math.exp(-45e3 / (8.314462618 * temperature)) * (p["CO"] * p["H2O"] - p["CO2"] * p["H2"] / constant)
    assert leaving.molar_flow["CO2"] == pytest.approx(0.002 * rate, rel=0.01)


def test_a_packed_bed_without_a_rate_law_is_refused_with_the_cure():
    with pytest.raises(cosim.InputError, match=r"no rate law. Set 'kinetics' to one of .*keiski"):
        physics.PackedBed()
    assert physics.PackedBed(kinetics="keiski").rate_law().name == "keiski"


def test_every_public_name_is_in_the_manual():
    page = (DOCS / "building-blocks.md").read_text(encoding="utf-8")
    modules = (physics, physics.declarations, physics.heat_transfer, physics.smoothing)
    assert [name for module in modules for name in module.__all__ if not re.search(rf"[`.]{name}\b", page)] == []
