"""The steam-iron bed of Plou and others."""

from __future__ import annotations

import math

import cosim
from validation.rows import Kind, Row, Table, within

IRON = 2 * 3.75e-3 / 0.159688  # mol, in the laboratory bed


def _bed(solid: str, gas: str, flow: float, stop: float, **values: object) -> cosim.Results:
    """Runs the laboratory bed on a gas that is half nitrogen."""
    feed = {"type": "gas_source", "molar_flow": {gas: flow / 2, "N2": flow / 2}, "temperature": 773.15}
    scenario = {
        "time": {"stop": stop, "step": stop / 400},
        "units": {"feed": feed, "bed": {"type": "steam_iron", "initial_solid": solid, **values}},
        "connections": ["feed.outlet -> bed.inlet"],
        "summary": {"hydrogen": {"integral": "bed.outlet.molar_flow.H2"}},
    }
    return cosim.run(scenario)


def _plateaus() -> Table:
    """Compares the conversion of a slow feed with the equilibrium."""
    rows = []
    for celsius, share in ((450, 0.130), (500, 0.169), (550, 0.209), (600, 0.248)):
        for label, solid, gas, product, expected in (
            ("Hydrogen", "Fe3O4", "H2", "H2O", share),
            ("Steam", "Fe", "H2O", "H2", 1 - share),
        ):
            final = _bed(solid, gas, 2e-6, 3000, temperature=celsius + 273.15).summary["final"]
            ours = 2 * final[f"bed.outlet.mole_fraction.{product}"]
            rows.append(Row(f"{label} converted at {celsius} °C", round(expected, 3), ours, 0.005))
    note = "A fresh bed at a low flow. The printed lines have lost their signs, so these come from Cantera's data."
    return Table("The equilibrium plateau", note, rows, Kind.CANTERA)


def _cycles() -> Table:
    """Compares the bed's capacity, deactivation and speeds with the source's."""
    released = _bed("Fe", "H2O", 2e-4, 7200).summary["figures"]["hydrogen"]
    label = "Hydrogen from a full oxidation, for each mol of iron"
    rows = [within(label, round(4 / 3, 4), released / IRON, 0.1, kind=Kind.CLOSED_FORM)]
    table = cosim.run("steam-iron").table
    steamed = table[table["plan.steam"] > 0.5].groupby("plan.phase")["bed.oxidation_activity"].median()
    for cycle, ours in enumerate(steamed, 1):
        law = round(0.165 + 0.835 * math.exp(1 - cycle), 4)
        rows.append(Row(f"Activity in oxidation {cycle} of `steam-iron`", law, ours, 0.001, kind=Kind.CLOSED_FORM))
    halves = [
        (own := _bed(solid, gas, 1.86e-4, stop).table)["time"][(own["bed.reduced_fraction"] - 0.5).abs().idxmin()]
        for solid, gas, stop in (("Fe3O4", "H2", 10000), ("Fe", "H2O", 1000))
    ]
    ratio = halves[0] / halves[1]
    rows.append(
        Row("Time to half conversion at 500 °C, reduction over oxidation", "about ten", ratio, holds=5 < ratio < 20)
    )
    return Table("Capacity and deactivation", "The source gives no flow; the last row has 250 mL/min.", rows)


def tables() -> list[Table]:
    return [_plateaus(), _cycles()]
