"""Francesconi's chapters 4 to 6: properties, volumes, and the printed beds simulated."""

from __future__ import annotations

import math

import cosim
from cosim.physics.diffusion import binary_diffusivity, pore_diffusivity
from cosim.thermo import GAS_CONSTANT, ONE_ATMOSPHERE, conductivity, gas, viscosity
from validation.rows import Kind, Row, Table, celsius, steady, within

FEED = {"CH4": 4.7, "H2": 36.0, "CO": 6.6, "H2O": 26.4, "CO2": 9.1}
FRICTION_REASON = "no friction law of Table 4.2 gives it; the printed losses go as a constant factor of 3.5"


def tables() -> list[Table]:
    return [_properties(), _volumes(), _adiabatic(), _insulated(), _losses(), _prox(), _train(), _reformer()]


def bed(
    scenario: str, unit: str, sizes: str, *, inlet: str = "1 atm", until: str = "", more: dict | None = None
) -> dict:
    """Returns a printed bed's steady state, with the feed's pressure at its entry.

    ``sizes`` is the length, diameter and pellets in cm, and the feed's degC. With ``until``, the length is only a
    guess.
    """
    length, diameter, pellets, temperature = sizes.split()
    values = {
        f"{unit}.length": f"{length} cm",
        f"{unit}.diameter": f"{diameter} cm",
        f"{unit}.particle_diameter": f"{pellets} cm",
        f"{unit}.pressure": inlet,
        "feed.temperature": f"{temperature} degC",
    }
    sought = {f"{unit}.pressure": {"until": f"{unit}.entry_pressure == {inlet}"}}
    sought |= {f"{unit}.length": {"until": until}} if until else {}
    units = {unit: {}, "feed": {}}
    for name, value in values.items():
        units[name.partition(".")[0]][name.partition(".")[2]] = value
    found = cosim.steady({"extends": scenario, "units": units, "specifications": sought}, more)
    return found.values | found.summary["profiles"]


def _properties() -> Table:
    rows = [
        Row(
            f"ln K of {equation} at {t} °C",
            value,
            math.log(cosim.Reaction(equation).equilibrium_constant(t + 273.15)),
            0.02,
            kind=Kind.CANTERA,
        )
        for equation, values in {
            "C2H5OH = CH3CHO + H2": (-3.58, 3.57, 5.92),
            "CH3CHO = CH4 + CO": (19.33, 17.52, 16.90),
            "CH3CHO + H2O = CO2 + CH4 + H2": (24.79, 19.15, 17.37),
            "CH4 + H2O = CO + 3 H2": (-26.05, -4.61, 2.53),
            "CO + H2O = CO2 + H2": (5.47, 1.63, 0.48),
        }.items()
        for t, value in zip((200, 500, 700), values, strict=True)
    ]
    t, shares = 473.15, {name: flow / sum(FEED.values()) for name, flow in FEED.items()}
    molar_mass = sum(y * gas(name).molar_mass for name, y in shares.items())
    free = 1 / sum(y / binary_diffusivity("CO", name, t, ONE_ATMOSPHERE) for name, y in shares.items() if name != "CO")
    rows += [
        within("Density, kg/m³", 0.3761, ONE_ATMOSPHERE * molar_mass / (GAS_CONSTANT * t), 0.5),
        within(
            "Specific heat, J/(kg K)",
            2306,
            sum(y * gas(n).heat_capacity(t) for n, y in shares.items()) / molar_mass,
            0.5,
        ),
        within(
            "Viscosity by Annex A, µPa s",
            16.84,
            1e6 * viscosity(shares, t),
            1,
            "our pure gases are Cantera's, whose mixture has 19.4",
        ),
        within(
            "Conductivity by Annex A, mW/(m K)",
            76.6,
            1e3 * conductivity(shares, t),
            1,
            "our pure gases are Cantera's, whose mixture has 100",
        ),
        within("Diffusivity of CO by eq. A.10, cm²/s", 0.849, 1e4 * free, 1),
        within(
            "The same in the pellet, cm²/s",
            0.00535,
            1e4 * 0.45 / 2.1 * float(pore_diffusivity("CO", free, t, 6.457e-9)),
            1,
        ),
    ]
    note = (
        "Model-computed: the constants with Cantera, and the properties of Table 6.3's gas at 200 °C with the thesis's "
        "Annex A. The printed fit for the first reaction rests on a misprinted heat capacity, and is 72 times too "
        "small at 700 °C."
    )
    return Table("Equilibrium constants and properties", note, rows, Kind.COMPUTED)


def _sizes(kind: str, lengths: dict[str, float], **options: object) -> dict[str, float]:
    """Returns a bed's volumes in cm3, by their labels in the report, for lengths in cm."""
    unit = cosim.unit_types()[kind](commercial_tube=True, **options, **{n: f"{v} cm" for n, v in lengths.items()})
    return {remark.label: 1e6 * remark.value for remark in unit.remarks()}


def _volumes() -> Table:
    bed, steel, gap, insulation = (f"Volume of the {part}" for part in ("bed", "steel", "flue gas", "insulation"))
    total, vessel = "Volume of all parts", "Volume with an inert entry and two heads"
    tubular = {"chamber": "tubular", "insulation": ["refractory", "amorphous-silica"]}
    annular = {"chamber": "annular", "insulation": ["refractory", "amorphous-silica"]}
    cases = [
        ("6.5", "18.60 9.66 0.05 1.72", {}, {bed: 1363, steel: 354, insulation: 1262}, 0.5),
        ("6.11", "20.27 8.15 0.05 0.95", {}, {bed: 1059, steel: 299, insulation: 618, vessel: 2797}, 1),
        ("6.18, 1 kW", "5.69 2.05 0.05 2.14", {}, {vessel: 420}, 1),
        ("6.18, 50 kW", "11.67 10.04 0.08 3.19", {}, {vessel: 6130}, 1),
        ("4.4", "18.46 11.03 0.05 5.40", {}, {vessel: 14630}, 0.5),
        (
            "5.3",
            "14.55 1.69 0.05 16.49 4.47 0.5",
            tubular,
            {bed: 33, steel: 23, gap: 62, insulation: 23251, total: 23369},
            1.5,
        ),
        ("5.4, 10 kW", "17.04 7.15 0.05 7.30 22.29 0.5", tubular, {total: 62646}, 0.5),
        ("5.4, 25 kW", "24.47 9.03 0.05 27.04 6.28 0.5", tubular, {total: 116580}, 0.5),
        ("5.4, 50 kW", "30.26 11.77 0.05 29.25 6.43 0.5", tubular, {total: 173695}, 0.5),
        ("5.6", "7.26 0.70 0.05 9 0.71 0.82", annular, {total: 2970}, 0.5),
        ("5.7", "43.61 10.93 0.05 1.03 13.20 0.5", annular, {bed: 869, steel: 2304, gap: 4091, total: 63404}, 0.5),
    ]
    rows = []
    for table, sizes, options, printed, percent in cases:
        names = ["length", "diameter", "particle_diameter", "insulation_thickness", "insulation_thickness_2"]
        names.append("bed_width" if options is annular else "flue_gap")
        ours = _sizes(
            "reformer" if options else "wgs", dict(zip(names, map(float, sizes.split()), strict=False)), **options
        )
        rows += [
            within(f"Table {table}: {part.lower()}, cm³", value, ours[part], percent, "it is printed in whole numbers")
            for part, value in printed.items()
        ]
    return Table("Volumes from the printed dimensions", "", rows)


def _adiabatic() -> Table:
    rows = []
    for percent, sizes, volume, tolerance in (
        (0.3, "36.5 7.20 0.05 127.1", 1462, 15),
        (0.7, "10 7.39 0.05 164.8", 431, 5),
        (1.0, "10.9 6.39 0.05 168.7", 339, 5),
    ):
        ours = bed("lts-design", "lts", sizes, until=f"co == {percent} %")
        rows.append(within(f"Volume for {percent} % CO, cm³", volume, 1e6 * ours["bed_volume"], tolerance))
        if percent > 0.3:
            rows.append(Row("Its outlet, °C", 250, celsius(ours["lts.exit_temperature"]), 1, kind=Kind.IMPLIED))
        if percent == 0.7:
            first, *_, last = ours["lts.effectiveness_1"]
            holds = 0.97 <= round(first, 2) <= 0.99 and 0.85 <= round(last, 2) <= 0.93
            label, ranges = "Its effectiveness at the inlet; outlet", "0.97 to 0.99; 0.85 to 0.93"
            rows.append(Row(label, ranges, f"{first:.2f}; {last:.2f}", holds=holds, kind=Kind.COMPUTED))
            drop = 100 * ours["lts.pressure_drop"] / ONE_ATMOSPHERE
            rows.append(Row("Its pressure loss, %", 0.1, drop, 0.05, reason=FRICTION_REASON))
    for percent, volume in ((1.0, 921), (0.7, 1010)):
        ours = bed("lts-design", "lts", "24 7.20 0.05 127.1", until=f"co == {percent} %")
        rows.append(within(f"Volume to {percent} % in the bed for 0.3 %, cm³", volume, 1e6 * ours["bed_volume"], 4))
    for feed, printed, tolerance in ((164.8, 0.85, 0.08), (172, 0.7, 0.05)):
        ours = bed("lts-design", "lts", f"10 7.39 0.05 {feed}", more={"lts.activity": 0.9})
        rows.append(
            Row(f"CO from the bed for 0.7 %, at 90 % activity and {feed} °C, %", printed, 100 * ours["co"], tolerance)
        )
    note = "With the printed diameter and feed, film and pellet resistances, Ergun's law and Cantera's equilibrium."
    return Table("The adiabatic shift bed (Table 6.4)", note, rows)


def _insulated() -> Table:
    rows = []
    for label, sizes, insulation, atmospheres, skin, loss, mean in (
        ("Table 6.5, 50 °C", "18.60 9.66 0.05 148.5", 1.72, 1, 50, 15, 211.3),
        ("Table 6.5, 60 °C", "13.31 11.00 0.05 148.7", 0.37, 1, 60, 15.6, 210),
        ("Table 6.5, 80 °C", "15.56 9.00 0.05 154.9", 0.001, 1, 80, None, None),
        ("Table 6.5, 120 °C", "25.36 6.00 0.05 187.5", 0.001, 1, 120, 60, 222.6),
        ("Table 6.10, 2 atm", "30.65 3.61 0.05 148.75", 2.48, 2, 50, None, None),
        ("Table 6.10, 3 atm", "35.49 2.38 0.05 148.72", 2.38, 3, 50, None, None),
        ("Table 6.10, 5 atm", "38.41 1.54 0.05 148.56", 2.23, 5, 50, None, None),
    ):
        more = {"lts.insulation_thickness": f"{insulation} cm", "pressure": f"{atmospheres} atm"}
        ours = bed("lts-insulated", "lts", sizes, inlet=f"{atmospheres} atm", more=more)
        rows += [
            Row(f"{label}: CO, %", 0.3, 100 * ours["co"], 0.04, reason=EQUILIBRIUM_REASON),
            Row("Its skin, °C", skin, celsius(ours["lts.skin_temperature"]), 8, reason=CONDUCTIVITY_REASON),
        ]
        if loss:
            rows.append(within("Its heat loss, W", loss, ours["lts.heat_loss"], 25, CONDUCTIVITY_REASON))
            rows.append(
                Row(
                    "Its mean temperature, °C",
                    mean,
                    celsius(ours["lts.mean_temperature"]),
                    5,
                    reason=CONDUCTIVITY_REASON,
                )
            )
    note = "The printed beds, simulated. The surroundings, here 20 °C, and the emissivity, 0.9, are not stated."
    return Table("The insulated shift bed", note, rows)


EQUILIBRIUM_REASON = "Cantera's equilibrium constant is 13 % above eq. 6.8's, which fits the tables best"
CONDUCTIVITY_REASON = "Cantera's gas conducts better than Annex A's, so more heat reaches the wall"


def _losses() -> Table:
    rows = []
    for power, sizes, insulation, printed in (
        (1, "20.27 8.15 0.05 148.7", 0.95, 0.2),
        (10, "112.75 12.83 0.05 149.15", 1.69, 18),
        (25, "214.3 17.34 0.11 149.23", 2.12, 29),
        (50, "314.55 24.43 0.16 149.2", 2.30, 30),
    ):
        names = ("lts.length", "lts.diameter", "lts.particle_diameter", "lts.insulation_thickness")
        values = {name: f"{size} cm" for name, size in zip(names, [*sizes.split()[:3], insulation], strict=True)}
        values |= {
            "power": f"{power} kW",
            "lts.pressure": f"{1 - printed / 100} atm",
            "feed.temperature": f"{sizes.split()[3]} degC",
        }
        drop = 100 * steady("lts-insulated", **values)["lts.pressure_drop"] / ONE_ATMOSPHERE
        rows.append(within(f"At {power} kW, % of 1 atm", printed, drop, 15, FRICTION_REASON))
    note = (
        "With the outlet at its printed pressure. Under Ergun's law the three large beds break their own limit of 30 %."
    )
    return Table("Pressure losses (Table 6.11)", note, rows)


def _prox() -> Table:
    ours = bed("prox-design", "prox", "3 2.96 0.05 205.2", until="co == 10 ppm")
    burnt = 1 - ours["prox.outlet.molar_flow.O2"] / ours["feed.molar_flow.O2"]
    rows = [
        within("Volume from 0.3 % to 10 ppm, cm³", 17.4, 1e6 * ours["bed_volume"], 30),
        Row("Its outlet, °C", 250, celsius(ours["prox.exit_temperature"]), 2, kind=Kind.IMPLIED),
        Row("Share of the oxygen used, %", 50, 100 * burnt, 2, kind=Kind.COMPUTED),
    ]
    note = "With the printed diameter and feed. The thesis's catalyst acts as if a fifth more active than stated."
    return Table("The PrOx bed (Table 6.16)", note, rows)


def _train() -> Table:
    rows = []
    for label, sizes, printed, outlet in (
        ("7.0", "13.1 6.9 0.05 407.3", 497, 453.2),
        ("9.5", "6.7 5.0 0.05 427", 131, 445.8),
    ):
        more = {"lts.kinetics": "keiski", "pressure": "3 atm"}
        more |= {
            f"feed.molar_flow.{name}": f"{10 * flow} mol/h"
            for name, flow in {"H2": 30.53, "H2O": 17.61, "CH4": 1.61, "CO": 7.06, "CO2": 6.01}.items()
        }
        ours = bed("lts-design", "lts", sizes, inlet="3 atm", until=f"co == {label} %", more=more)
        rows.append(within(f"Volume to {label} % CO, cm³", printed, 1e6 * ours["bed_volume"], 35))
        rows.append(Row("Its outlet, °C", outlet, celsius(ours["lts.exit_temperature"]), 2, kind=Kind.COMPUTED))
    return Table(
        "The high-temperature shift bed (Tables 6.22 and 6.23)",
        "Adiabatic. The pressure is not stated; here it is 3 atm.",
        rows,
    )


def _reformer() -> Table:
    rows = []
    for ethanol, outlet, hydrogen, duty in (
        (10, 700, 40.89, 532),
        (10, 660, 36.0, 379),
        (10, 639, 33.0, 293),
        (7.34, 709, 30.66, 413),
    ):
        flows = {"C2H5OH": ethanol / 3600, "H2O": 4 * ethanol / 3600}
        unit = cosim.unit_types()["reformer"](
            thermal="isothermal", temperature=outlet + 273.15, catalyst_mass=5, diameter=0.2
        )
        unit.inlet = cosim.Stream.at(flows, 973.15, 3 * ONE_ATMOSPHERE)
        unit.initialize(0.0)
        unit.step(0.0, 1e4)
        unit.step(1e4, 1.0)
        rows.append(
            within(
                f"H2 from {ethanol} mol/h of ethanol at {outlet} °C, mol/h",
                hydrogen,
                3600 * unit.outlet.molar_flow["H2"],
                1,
            )
        )
        rows.append(within("Its duty, W", duty, unit.duty, 2.5))
    note = (
        "A long bed against equilibria that were model-computed with Cantera. The thesis prints 41 mol/h for the first."
    )
    return Table("The reformer's outlet", note, rows, Kind.CANTERA)
