"""Machines, exchangers, valves, the burner and the electrical parts against Cantera and closed forms."""

import math

import cantera
import pytest

from cosim import thermo
from cosim.unit.interface import messages_of
from support import ATM, FEED, REFORMATE, air, cantera_equilibrium, cantera_gas, settled, started

NO_LOSS = {"insulation_conductivity": 1e-9}


@pytest.mark.parametrize(
    ("kind", "temperature", "before", "after"), [("compressor", 298.15, 1, 3), ("turbine", 666.0, 3, 1)]
)
def test_machines_do_canteras_isentropic_work_at_their_efficiency(kind, temperature, before, after):
    machine = settled(kind, {"inlet": (air(0.05), temperature, before * ATM)}, **NO_LOSS)
    gas = cantera_gas(air(1.0), temperature, before * ATM)
    enthalpy = gas.enthalpy_mole
    gas.SP = gas.s, after * ATM
    ideal = 0.05 * (gas.enthalpy_mole - enthalpy) / 1000
    assert machine.power == pytest.approx(ideal / 0.7 if after > before else -ideal * 0.7, rel=1e-5)
    assert machine.outlet.pressure == after * ATM


def test_the_burner_reaches_canteras_flame_temperature_and_can_go_out():
    fuel = {"H2": 0.002, "CH4": 0.0004, "CO": 0.0002, "C2H5OH": 0.0003}
    burner = settled("burner", {"inlet": (air(0.045), 500.0), "offgas_inlet": (fuel, 500.0)}, **NO_LOSS)
    assert burner.outlet.temperature == pytest.approx(
        cantera_equilibrium(fuel | air(0.045), 500.0, 3 * ATM, "HP")[1], abs=0.5
    )
    burner.ignition = 0.0
    for duration in (10.0, 1.0):
        burner.step(0.0, duration)
    assert burner.outlet.molar_flow["H2"] == pytest.approx(0.002, rel=0.01)


def test_a_rich_burner_uses_all_its_oxygen_and_warns():
    burner = settled("burner", {"inlet": (air(0.01), 300.0), "fuel_inlet": ({"C2H5OH": 0.002}, 300.0)})
    assert burner.outlet.molar_flow["C2H5OH"] == pytest.approx(0.002 - 0.0021 / 3, rel=1e-3)
    assert any("short of oxygen" in text for _, text in messages_of(burner))


@pytest.mark.parametrize("direction", ["counter-current", "co-current"])
def test_the_exchanger_approaches_the_ntu_formula(direction):
    inlets = {"hot_inlet": ({"N2": 0.04}, 410.0), "cold_inlet": ({"N2": 0.08}, 390.0)}
    exchanger = settled("heat_exchanger", inlets, flow_direction=direction, cells=100, area=0.03, **NO_LOSS)
    nitrogen = cantera.Solution("gri30.yaml")
    nitrogen.TPX = 400.0, ATM, "N2:1"
    smaller = 0.04 * nitrogen.cp_mole / 1000
    units = 7.54 * nitrogen.thermal_conductivity / 2e-3 / 2 * 0.03 / smaller
    decay = math.exp(-units * (0.5 if direction == "counter-current" else 1.5))
    effectiveness = (1 - decay) / (1 - 0.5 * decay if direction == "counter-current" else 1.5)
    assert exchanger.duty == pytest.approx(effectiveness * smaller * 20.0, rel=0.015)


def test_the_evaporator_boils_the_feed_with_the_thesis_duty():
    evaporator = settled("evaporator", {"cold_inlet": (FEED, 298.15), "hot_inlet": (air(0.05), 980.0)})
    vapour = evaporator.cold_outlet
    assert (vapour.liquid_fraction, vapour.molar_flow["C2H5OH"]) == (0.0, pytest.approx(FEED["C2H5OH"]))
    gases = [sum(FEED.values()) * cantera_gas(FEED, t, ATM).enthalpy_mole / 1000 for t in (298.15, vapour.temperature)]
    latent = FEED["C2H5OH"] * 42.4e3 + FEED["H2O"] * 44.0e3
    assert evaporator.duty == pytest.approx(gases[1] - gases[0] + latent, rel=1e-3)


def test_an_underheated_evaporator_comes_to_rest_and_passes_liquid_on():
    for hot in range(540, 561, 2):
        inlets = {"cold_inlet": (FEED, 298.15), "hot_inlet": (air(0.05), hot)}
        evaporator = settled("evaporator", inlets, relative_tolerance=1e-6)  # as fine as the last check
        assert 0.2 < evaporator.cold_outlet.liquid_fraction < 0.8
        assert evaporator.cold_outlet.total_flow == pytest.approx(sum(FEED.values()))


def test_the_cooler_leaves_the_gas_saturated_and_drains_the_rest():
    cooler = settled("cooler", {"inlet": (REFORMATE, 500.0)}, cooling_setpoint="80 degC")
    water = cantera.Water()
    water.TQ = cooler.fluid_temperature, 1.0
    assert 353.15 < cooler.fluid_temperature < 355.15
    assert cooler.outlet.mole_fraction["H2O"] == pytest.approx(water.P / (3 * ATM), rel=0.01)
    assert cooler.drain.molar_flow["H2O"] == pytest.approx(REFORMATE["H2O"] - cooler.outlet.molar_flow["H2O"])
    assert cooler.drain.liquid_fraction == pytest.approx(1.0)


def test_the_cooler_never_heats():
    assert settled("cooler", {"inlet": (air(0.01), 300.0)}).cooling == 0


def test_the_humidifier_saturates_air_with_the_airs_own_heat():
    humidifier = settled(
        "humidifier", {"inlet": (air(0.04), 450.0), "water_inlet": ({"H2O": 0.005}, 298.15)}, **NO_LOSS
    )
    temperature, taken_up = humidifier.fluid_temperature, humidifier.outlet.molar_flow["H2O"]
    assert humidifier.relative_humidity == pytest.approx(1.0, abs=0.01)
    water_side = 0.005 * 75.3 * (temperature - 298.15) + taken_up * 42.5e3
    assert 0.04 * 29.35 * (450.0 - temperature) == pytest.approx(water_side, rel=0.01)


def test_the_heater_and_the_mixer_give_the_temperatures_of_a_heat_balance():
    heater = settled("electric_heater", {"inlet": ({"N2": 0.02}, 300.0)}, power=58.3, **NO_LOSS)
    mixer = settled("mixer", {"inlet": ({"N2": 0.03}, 300.0), "side_inlet": ({"N2": 0.01}, 340.0)}, **NO_LOSS)
    assert (heater.outlet.temperature, mixer.outlet.temperature) == pytest.approx((400.0, 310.0), abs=0.2)


def test_the_pump_takes_volume_times_pressure_over_its_efficiency():
    pump = settled("pump", {"inlet": ({"H2O": 0.01}, 298.15, ATM)})
    assert pump.power == pytest.approx(0.01 * 18.07e-6 * 2 * ATM / 0.7, rel=1e-3)
    assert (pump.outlet.pressure, pump.outlet.liquid_fraction) == (3 * ATM, pytest.approx(1.0, abs=1e-5))


@pytest.mark.parametrize(
    ("kind", "command", "flow"), [("air_feed", "air_flow", "N2"), ("liquid_feed", "water_flow", "H2O")]
)
def test_a_feed_follows_its_command_with_a_first_order_lag(kind, command, flow):
    feed = started(kind, response_time=2.0, **{command: 0.0})
    feed[command] = 1.0
    feed.step(0.0, 2.0)
    assert feed.outlet.molar_flow[flow] == pytest.approx(math.exp(-1) * (0.79 if flow == "N2" else 1), rel=1e-4)


def test_a_bypass_opens_with_its_lag_and_loses_nothing():
    bypass = started("bypass", {"inlet": ({"H2": 1.0}, 400.0)})
    bypass.fraction = 1.0
    bypass.step(0.0, 3.0)
    assert bypass.position == pytest.approx(1 - math.exp(-1), rel=1e-4)
    assert bypass.branch.molar_flow["H2"] + bypass.outlet.molar_flow["H2"] == pytest.approx(1.0, abs=1e-14)


def test_the_valve_follows_the_orifice_law_and_relieves_when_shut():
    valve = settled("valve", {"inlet": ({"N2": 0.01}, 298.15)}, bore=2e-3)
    density = valve.upstream_pressure * 0.028014 / (thermo.GAS_CONSTANT * 298.15)
    drop = (0.01 * 0.028014 / (0.65 * math.pi * 1e-6)) ** 2 / (2 * density)
    assert (valve.upstream_pressure - ATM, valve.relief.total_flow) == (pytest.approx(drop, rel=0.02), 0.0)
    valve.opening = 0.0
    for duration in (100.0, 1.0):
        valve.step(0.0, duration)
    assert (valve.relief.total_flow, valve.upstream_pressure) == pytest.approx((0.01, 3 * ATM), rel=0.005)


def test_the_converter_has_its_rated_efficiency_and_warms_up():
    converter = started("converter", input_power=1200)
    converter.step(0.0, 150.0)
    assert converter.power == pytest.approx(0.97 * 1200)
    assert converter.temperature - 298.15 == pytest.approx(12 * (1 - math.exp(-1)), abs=0.03)


def test_the_battery_gives_its_capacity_and_then_warns():
    battery = started("battery", load="1 kW", supply=400, state_of_charge=1, capacity="1 kWh", resistance=1e-9)
    battery.step(0.0, 3000.0)
    assert (battery.power, messages_of(battery)) == (pytest.approx(600.0), [])
    battery.step(0.0, 10_000.0)
    assert 600.0 * 3000 + battery.power * 10_000 == pytest.approx(3.6e6, rel=1e-3)
    assert "empty" in messages_of(battery)[0][1]
