"""The properties hold to the ends of their stated ranges, as closely as docs/physics.md says."""

import cantera
import pytest

from cosim import thermo
from cosim.thermo.ranges import GAS_TEMPERATURES, LIQUID_TEMPERATURES, MAX_GAS_PRESSURE, TRANSPORT_TEMPERATURES
from cosim.thermo.species import cantera_species
from support import SPECIES


@pytest.mark.parametrize("name", SPECIES)
def test_the_gas_range_is_that_of_the_data(name):
    data = cantera_species(name).thermo
    assert (data.min_temp, data.max_temp) == GAS_TEMPERATURES


@pytest.mark.parametrize("fluid", [cantera.Hydrogen, cantera.Nitrogen, cantera.Oxygen, cantera.Methane])
def test_real_gases_are_nearly_ideal_up_to_the_highest_pressure(fluid):
    real = fluid()
    real.TP = 298.15, MAX_GAS_PRESSURE
    assert real.P * real.volume_mole / (cantera.gas_constant * real.T) == pytest.approx(1, abs=0.09)


@pytest.mark.parametrize("temperature", LIQUID_TEMPERATURES)
def test_water_holds_to_the_ends_of_its_range(temperature):
    water = cantera.Water()
    water.TQ = max(temperature, water.min_temp), 0.0
    assert thermo.liquid("H2O").saturation_pressure(water.T) == pytest.approx(water.P, rel=0.01)


@pytest.mark.parametrize("temperature", TRANSPORT_TEMPERATURES)
@pytest.mark.parametrize("name", ["H2", "H2O", "CH4", "CO", "CO2", "O2", "N2"])
def test_transport_holds_to_the_ends_of_its_range(name, temperature):
    species = cantera_species(name)  # with its data from 200 K, where those of gri30.yaml start at 300
    species.transport = cantera.Solution("gri30.yaml").species(name).transport
    mixture = cantera.Solution(thermo="ideal-gas", species=[species], transport_model="mixture-averaged")
    mixture.TPX = temperature, cantera.one_atm, {name: 1}
    assert thermo.viscosity({name: 1}, temperature) == pytest.approx(mixture.viscosity, rel=0.05)
    found = thermo.conductivity({name: 1}, temperature)
    assert found == pytest.approx(mixture.thermal_conductivity, rel=0.13 if name == "CH4" else 0.06)
