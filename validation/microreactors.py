"""Barroso's ethanol microreactor and Lagos's methanol microchannels."""

from __future__ import annotations

from types import SimpleNamespace

import numpy as np

import cosim
from cosim.thermo import GAS_CONSTANT
from cosim_units.reactors.micro.barroso import equilibrium_constants
from validation.rows import Kind, Row, Table, swept, within

NITROGEN_REASON = "his program gives nitrogen a molar mass of 14, which nearly halves the flue gas's heat capacity"
VOLUME_FLOW = 1e-5 / 60  # m3/s


def _study() -> Table:
    rows = []
    for flue, width, direction, conversion, hydrogen, outlet, flue_outlet, duty in (
        (800, 200, "co", 0.9538, 2.844, 873.0, 873.4, 1304),
        (800, 1000, "co", 0.9262, 2.664, 878.8, 891.3, 1189),
        (800, 2000, "co", 0.8451, 2.272, 875.6, 940.5, 870),
        (900, 1000, "co", 0.9786, 3.083, 898.6, 912.4, 1721),
        (1000, 2000, "co", 0.9667, 2.955, 916.3, 1017.4, 1717),
        (800, 200, "counter", 0.6075, 1.379, 1023.3, 866.9, 1345),
        (800, 1000, "counter", 0.8502, 2.260, 943.9, 871.0, 1318),
        (800, 2000, "counter", 0.8046, 2.107, 895.7, 936.1, 899),
        (900, 1000, "counter", 0.9393, 2.673, 988.4, 878.2, 1941),
        (1000, 2000, "counter", 0.9458, 2.760, 954.3, 1006.0, 1792),
    ):
        ours = _barroso(flue, width, direction).values
        rows += [
            Row(f"{flue} °C, {width} µm, {direction}-current: conversion", conversion, ours["conversion"], 0.005),
            within("Its hydrogen yield", hydrogen, ours["hydrogen_yield"], 1),
            Row("Its outlet, K", outlet, ours["reactor.outlet.temperature"], 2),
            Row("Its flue gas's outlet, K", flue_outlet, ours["reactor.flue_outlet.temperature"], 2),
            within("Its duty, W", duty, ours["duty"], 1),
        ]
    note = "His results are lost figures. These were model-computed from his equations, with the slips corrected."
    return Table("Width, flue temperature and direction", note, rows, Kind.COMPUTED)


def _barroso(flue: float, width: float, direction: str) -> cosim.Findings:
    """Returns the ethanol microreactor's steady state, for the flue gas's degC and a channel's width in micrometres."""
    values = {
        "flue_temperature": flue + 273.15,
        "channel_width": 1e-6 * width,
        "flow_direction": f"{direction}-current",
    }
    return cosim.steady("ethanol-microreactor", {**values, "properties": "barroso"})


def _printed() -> Table:
    rows = []
    for celsius, printed in ((600, (0.5196, 2.7013)), (700, (12.414, 1.6360)), (790, (131.3051, 1.1407))):
        constants = zip(
            ("methane reforming", "the shift"), printed, equilibrium_constants(celsius + 273.15), strict=True
        )
        rows += [within(f"K of {name} at {celsius} °C", value, ours, 0.05) for name, value, ours in constants]
    profile = _barroso(800, 200, "counter").summary["profiles"]["reactor.gas_profile"]
    coldest = 80 * (np.argmin(profile) + 0.5) / len(profile)
    rows += [
        Row("Coldest place at 800 °C and 200 µm, counter-current, mm", 70, coldest, 5, reason=NITROGEN_REASON),
        Row("The same as he quotes it from Anzola, mm", 40, coldest, 5),
    ]
    along, against = (
        swept(
            "ethanol-microreactor",
            ["conversion", "duty"],
            {"properties": "barroso", "flow_direction": way},
            vary=WIDTHS,
        )
        for way in ("co-current", "counter-current")
    )
    falls = along["conversion"].is_monotonic_decreasing and along["duty"].is_monotonic_decreasing
    peak = 1e6 * against["channel_width"][against["conversion"].idxmax()]
    rows += [
        Row("Co-current conversion and duty, with the width", "fall", "fall" if falls else "do not", holds=falls),
        Row("Counter-current conversion peaks at", "a middle width", f"{peak:.0f} µm", holds=201 < peak < 1999),
    ]
    return Table("Printed values", "With `properties: barroso`.", rows)


WIDTHS = {"channel_width": [2e-4, 5e-4, 1e-3, 1.5e-3, 2e-3]}


def _sizing() -> Table:
    rows, reason = [], "he read it from a plot, with no stated criterion"
    for way, corrected, printed in (
        ("co-current", (10.7, 36.7, 98.7, 179.1, 273.0), (15, 45, 105, 210, 260)),
        ("counter-current", (11.5, 39.3, 104.9, 189.2, 286.8), (60, 65, 125, 190, 215)),
    ):
        table = swept(
            "ethanol-microreactor-sizing",
            ["reactor.length"],
            {"properties": "barroso", "flow_direction": way},
            vary=WIDTHS,
        )
        for width, ours, again, his in zip(
            WIDTHS["channel_width"], 1e3 * table["reactor.length"], corrected, printed, strict=True
        ):
            rows.append(within(f"{1e6 * width:.0f} µm, {way}, mm", his, ours, 30, reason))
            rows.append(within("The same, with the corrections", again, ours, 2, kind=Kind.COMPUTED))
    return Table("The length for 99 % conversion", "", rows)


def _isothermal(kind: str, temperature: float) -> cosim.Unit:
    """Returns a methanol microreactor that has settled at this temperature on Lagos's feed."""
    inert = 0.96e5 / (GAS_CONSTANT * temperature) - 12
    unit = cosim.unit_types()[kind](thermal="isothermal", temperature=temperature, properties="lagos")
    unit.inlet = cosim.Stream.at({"CH3OH": 6, "H2O": 6, "N2": inert}, temperature, 0.96e5).scaled(VOLUME_FLOW)
    unit.initialize(0.0)
    unit.step(0.0, 100.0)
    unit.step(100.0, 1.0)
    return unit


def _corrected() -> Table:
    rows = []
    for temperature, conversion, hydrogen, monoxide in (
        (473, 12.42, 2.235, 0.00027),
        (480, 17.55, 3.158, 0.0012),
        (493, 31.24, 5.613, 0.0111),
        (513, 60.79, 10.81, 0.129),
        (533, 84.14, 14.59, 0.552),
        (553, 93.26, 15.83, 0.961),
        (557, 94.11, 15.92, 1.021),
    ):
        unit = _isothermal("methanol_microreactor", temperature)
        rows += [
            Row(f"Conversion at {temperature} K, %", conversion, 100 * unit.conversion, 0.3),
            within("Its hydrogen, mol/m³", hydrogen, unit.outlet.molar_flow["H2"] / VOLUME_FLOW, 1),
            within(
                "Its CO, mol/m³", monoxide, unit.outlet.molar_flow["CO"] / VOLUME_FLOW, 3, "it is given to two digits"
            ),
        ]
    note = "Model-computed, in plug flow, with equilibrium constants in the reverse terms where he has rate constants."
    return Table("The isothermal channel", note, rows, Kind.COMPUTED)


def _coupled() -> Table:
    grid = {"reactor.cells_across": 6, "reactor.cells": 40}
    warm, hot = (cosim.steady(name, grid) for name in ("methanol-microreactor", "methanol-late-platinum"))
    made, profiles = (
        {s: hot.values[f"reactor.outlet.molar_flow.{s}"] / VOLUME_FLOW for s in ("H2", "H2O", "CO")},
        hot.summary["profiles"],
    )
    left = warm.summary["profiles"]["reactor.burner_fraction.H2"][7] * 0.96e5 / (GAS_CONSTANT * 473) / 6
    lead = max(np.subtract(profiles["reactor.burner_profile"], profiles["reactor.gas_profile"]))
    spots = swept("methanol-hot-spot", ["conversion"])["conversion"]
    walls = "it depends on his rule for the outer walls, which changes with his grid"
    slip = "his reverse terms have rate constants for equilibrium constants, and make thrice the CO that is possible"
    measured, lost = (
        "his own equations do not give it either",
        "his profiles are lost, and ours are others of the same mean",
    )
    rows = [
        Row("Conversion with feeds at 473 K, %", 20, 100 * warm.values["conversion"], 3, reason=walls),
        Row(
            "The same, isothermal at his mean of 480 K",
            20,
            100 * _isothermal("methanol_microreactor", 480).conversion,
            3,
        ),
        Row("The steel's rise, K", 40.5, warm.values["hottest_steel"] - 473, 10, reason=walls),
        Row("Hydrogen burnt in the first fifth", "all", f"{1 - left:.1%}", holds=left <= 0.03),
        Row("Conversion with feeds at 553 K, %", 87.29, 100 * hot.values["conversion"], 1, reason=slip),
        Row("Water converted, %", 16.64, 100 * (1 - made["H2O"] / 6), 1, reason=slip),
        Row("CO, mol/m³", 4, made["CO"], 0.4, reason=slip),
        Row("Hydrogen yield, %", 63.81, 100 * made["H2"] / 18, 1, reason=slip),
        Row("The steel's rise, K", 20.5, hot.values["hottest_steel"] - 553, 10, reason=walls),
        Row("Burner gas over reforming gas where the platinum starts, K", 4, lead, 2, reason=walls),
        *(
            Row(
                f"Sá's measured conversion at {t} K, %",
                value,
                100 * _isothermal("methanol_microreactor", t).conversion,
                3,
                reason=measured,
            )
            for t, value in ((473, 17), (557, 85.15))
        ),
        *(
            Row(f"Conversion with {where} (Table 9), %", value, 100 * ours, 0.3, reason=lost)
            for where, value, ours in zip(
                ("a hot inlet", "a hot middle", "a hot outlet", "no hot spot"),
                (19.1, 19.6, 19.5, 18.2),
                spots,
                strict=True,
            )
        ),
        within(
            "Peak velocity at 0.66 m/s (Table 5), m/s", 1.372, cosim.steady("methanol-flow").values["peak_velocity"], 2
        ),
    ]
    note = "In three dimensions, with 6 cells across and 40 along, and with the burner at the limit of diffusion."
    return Table("The coupled channels", note, rows)


barroso = SimpleNamespace(tables=lambda: [_printed(), _study(), _sizing()])
lagos = SimpleNamespace(tables=lambda: [_coupled(), _corrected()])
