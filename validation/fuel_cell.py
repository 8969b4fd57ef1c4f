"""Francesconi's chapter 3: the voltage law, and the cell's effect on the whole plant."""

from __future__ import annotations

import math

import cosim
from cosim.thermo import FARADAY, gas, liquid
from validation.flowsheet import FUEL, HEADLINE, IMPLIED
from validation.rows import Kind, Row, Table, celsius, steady, swept

AREAS = {"ballard": 50.6, "sr-12": 62.5, "bcs": 64}  # cm2


def tables() -> list[Table]:
    return [_stacks(), _system(), _voltages()]


def _polarization(preset: str, currents: object, **values: object):
    """Returns the table of a stack's power and cell voltage at these currents."""
    scenario = {
        "units": {"cell": {"type": "polarization", "preset": preset, **values}},
        "sweep": {"vary": {"cell.current": currents}, "results": ["cell.power", "cell.cell_voltage"]},
    }
    return cosim.sweep(scenario, workers=1).table


def _stacks() -> Table:
    peaks = {name: _polarization(name, {"from": 0, "to": 76, "points": 381})["cell.power"].max() for name in AREAS}
    water, kelvin = liquid("H2O"), 298.15
    condensation = cosim.thermo.GAS_CONSTANT * kelvin * math.log(water.saturation_pressure(kelvin) / 101325)
    formation = (
        gas("H2O").gibbs_energy(kelvin)
        + condensation
        - gas("H2").gibbs_energy(kelvin)
        - gas("O2").gibbs_energy(kelvin) / 2
    )
    rows = [
        Row("Standard potential, from our property data, V", 1.229, -formation / (2 * FARADAY), 0.001),
        Row("BCS stack: peak power against its rating, W", 500, peaks["bcs"], 10),
        *(
            Row(f"{label} stack: reaches its rating", "500 W", f"peak {peaks[name]:.0f} W", holds=peaks[name] >= 500)
            for name, label in (("sr-12", "SR-12"), ("ballard", "Ballard"))
        ),
    ]
    return Table("Stacks (Table 3.2)", "", rows)


def _system() -> Table:
    def efficiencies(scenario: str, name: str, values: list, machines: dict = IMPLIED) -> list[float]:
        return (100 * swept(scenario, ["efficiency_lhv"], machines, vary={name: values})["efficiency_lhv"]).tolist()

    def listed(numbers: list[float]) -> str:
        return ", ".join(f"{number:.1f}" for number in numbers)

    use = swept(
        "efficiency-utilization",
        [FUEL],
        IMPLIED,
        vary={"hydrogen_utilization": {"from": 0.7, "to": 0.85, "points": 151}},
    )
    uses = efficiencies("efficiency-utilization", "hydrogen_utilization", [0.7, 0.8, 0.95])
    warmths = efficiencies("efficiency-cell-temperature", "cell_temperature", ["50 degC", "65 degC", "80 degC"])
    pressures = efficiencies("efficiency-pressure", "pressure", ["2 atm", "3 atm", "4 atm"])
    loads = efficiencies("efficiency-part-load", "current_density", ["0.02 A/cm2", "0.001 A/cm2"], HEADLINE)
    oxygen, best = steady("efficiency-oxygen"), cosim.optimize("efficiency-oxygen").values
    part = steady("efficiency-part-load", **HEADLINE)
    pure = {"temperature": "80 degC", "oxygen_pressure": part["cell.oxygen_pressure"]}
    pure["hydrogen_pressure"] = part["cell.anode_inlet.pressure"] - part["cell.saturation_pressure"]
    loss = 1000 * (
        _polarization("ballard", [part["law.current"]], **pure)["cell.cell_voltage"][0] - part["cell.cell_voltage"]
    )
    rows = [
        Row(
            "No extra ethanol below a hydrogen utilisation of, %",
            78,
            100 * use["hydrogen_utilization"][use[FUEL] < 1e-12].max(),
            3,
        ),
        Row(
            "Efficiency at a utilisation of 70, 80 and 95 %",
            "little gain above that",
            listed(uses),
            holds=0 < uses[2] - uses[1] < (uses[1] - uses[0]) / 4,
        ),
        Row(
            "Cell temperature at which no water is needed, °C",
            63,
            celsius(steady("efficiency-cell-temperature", **IMPLIED)["cell_temperature"]),
            2,
        ),
        Row(
            "Efficiency with the cell at 50, 65 and 80 °C",
            "hardly changes",
            listed(warmths),
            holds=max(warmths) - min(warmths) < 1,
        ),
        Row(
            "Efficiency at 2, 3 and 4 atm",
            "has an optimum",
            listed(pressures),
            holds=pressures[0] < pressures[1] > pressures[2],
        ),
        Row("Pure oxygen: efficiency, %", 44.5, 100 * oxygen["efficiency_lhv"], 0.7),
        Row("Pure oxygen: processor efficiency, %", 87.8, 100 * oxygen["processor_efficiency"], 1),
        Row("Pure oxygen: best reformer temperature, °C", 763, celsius(best["reformer_temperature"]), 15),
        Row("Pure oxygen: best water ratio", 4.3, best["water_ratio"], 0.3),
        Row(
            "Efficiency at 0.02 and 0.001 A/cm²",
            "50 %, and towards 60 %, at low load",
            listed(loads),
            holds=50 < loads[0] < 60 < loads[1] < 65,
        ),
        Row("Cell voltage on reformate against humid hydrogen", "close", f"{loss:.0f} mV lower", holds=0 < loss < 30),
    ]
    return Table(
        "The cell in the plant (section 3.7)", "With machines of 78 % and 75 %; at low load, 75 % for both.", rows
    )


def _voltages() -> Table:
    recomputed = {
        "ballard": {0: 1.1053, 0.1: 0.8001, 0.5: 0.6428, 1.0: 0.5135},
        "sr-12": {0: 0.8492, 0.3: 0.5784},
        "bcs": {0: 0.9803, 0.3: 0.6300},
    }
    rows = [
        Row(f"`{preset}` at {density:g} A/cm², V", voltage, ours, 0.001)
        for preset, points in recomputed.items()
        for (density, voltage), ours in zip(
            points.items(), _polarization(preset, [AREAS[preset] * j for j in points])["cell.cell_voltage"], strict=True
        )
    ]
    note = (
        "The thesis shows its polarisation curves only as figures. These values are model-computed, by a separate "
        "calculation from its corrected equations. They check our code, not the equations."
    )
    return Table("Cell voltages", note, rows, Kind.COMPUTED)
