"""Figueroa and Oliveira: the equilibrium scenarios and ``compact-reformer``."""

from __future__ import annotations

import math

import cosim
from validation.rows import Kind, Row, Table, steady, swept


def tables() -> list[Table]:
    return [_equilibrium(), _carbon(), _bed()]


def _equilibrium() -> Table:
    rows = []
    for ratio, hydrogen, water, ethanol in (
        (3, 3.573, 134, 114),
        (5, 4.552, 175, 89.6),
        (10, 5.397, 295, 75.5),
        (20, 5.73, 556, 71.1),
    ):
        ours, sized = steady("equilibrium", water_ratio=ratio), steady("compact-reformer", water_ratio=ratio)
        reason = "Cantera's own solver gives our value, and the table's other columns agree" if ratio == 3 else ""
        rows += [
            Row(
                f"H2 for each ethanol at 900 K, ratio {ratio}",
                hydrogen,
                ours["hydrogen_yield"],
                0.005 * hydrogen,
                reason=reason,
            ),
            Row(
                f"Ethanol for 1 kW, ratio {ratio}, mg/s",
                ethanol,
                1e6 * sized["ethanol_mass_flow"],
                0.01 * ethanol,
                reason=reason,
            ),
            Row(
                f"Water for 1 kW, ratio {ratio}, mg/s",
                water,
                1e6 * sized["water_mass_flow"],
                0.01 * water,
                reason=reason,
            ),
        ]
    rows += [
        Row(
            "H2 for each ethanol at 800 K, ratio 20",
            5.57,
            steady("equilibrium", temperature=800, water_ratio=20)["hydrogen_yield"],
            0.028,
        ),
        Row("H2 for 1 kW, mmol/s (by definition)", 8.85, 1e3 * steady("compact-reformer")["hydrogen"], 0.00885),
        *(
            Row(
                f"Thermoneutral water ratio at {kelvin} K",
                ratio,
                steady("thermoneutral", temperature=kelvin)["water_ratio"],
                0.04 * ratio,
            )
            for kelvin, ratio in ((700, 6), (600, 25))
        ),
    ]
    boundary = swept(
        "carbon-boundary", ["least_water_ratio"], vary={"temperature": {"from": 550, "to": 1200, "points": 66}}
    )
    highest = boundary["least_water_ratio"].max()
    rows.append(
        Row(
            "Water ratio that prevents carbon above 550 K", "3 is enough", f"{highest:.2f} is", holds=2.5 < highest <= 3
        )
    )
    return Table("Equilibrium and sizing (Table 3)", "At 1 atm. The ratio is moles of water for each of ethanol.", rows)


def _carbon() -> Table:
    rows = [
        Row(
            f"Least water ratio at {kelvin} K",
            ratio,
            steady("carbon-boundary", temperature=kelvin)["water_ratio"],
            0.05,
        )
        for kelvin, ratio in ((550, 2.81), (700, 2.60), (800, 2.70), (900, 2.20))
    ]
    return Table("The carbon boundary", "", rows, Kind.CANTERA)


def _conversion(law: str) -> float:
    """Returns the ethanol's conversion in 0.1423 kg of catalyst, fed 1 kg/s of ethanol for each 2000 kg.

    To fit the authors' tube, most of the pellets are inert.
    """
    ethanol, full = 0.1423 / 2000 / 0.046069, math.pi / 4 * 0.042**2 * 0.5 * 0.7 * 2252
    bed = cosim.unit_types()["reformer"](
        kinetics=law,
        thermal="isothermal",
        temperature=893,
        axial_mixing="dispersion",
        pressure="1 atm",
        length="500 mm",
        diameter="42 mm",
        particle_diameter="0.6 mm",
        porosity=0.3,
        inert_fraction=1 - 0.1423 / full,
    )
    bed.inlet = cosim.Stream.at({"C2H5OH": ethanol, "H2O": 18.3 * ethanol}, 893, 101325)
    bed.initialize(0.0)
    bed.step(0.0, 1e3)
    bed.step(1e3, 1.0)
    return 100 * (1 - bed.outlet.molar_flow["C2H5OH"] / ethanol)


def _bed() -> Table:
    reason, rows = "the laws take a flow, not a concentration, so they hold only for Akande's own bed", []
    for law, recomputed in (("akande-eley-rideal", 4.6), ("akande-power-law", 100)):
        ours = _conversion(law)
        rows += [
            Row(f"Conversion by `{law}`, %", 90, ours, 3, reason=reason, kind=Kind.IMPLIED),
            Row("The same, in plug flow", recomputed, ours, 0.1, kind=Kind.COMPUTED),
        ]
    note = (
        "A `reformer` with axial dispersion, and with the swapped columns of Table 4 put right. The printed outlet, "
        "23.57 % hydrogen, implies 90 % conversion; the conclusions say 97 %."
    )
    return Table("The bed (Table 7)", note, rows)
