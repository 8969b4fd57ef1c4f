"""Francesconi's chapter 2: the ``efficiency`` scenario and its variants."""

from __future__ import annotations

import cosim
from validation.rows import PER_HOUR, Row, Table, celsius, steady, swept

# The machines' efficiencies: as the thesis states them, and as its plant efficiencies and its streams need them.
STATED = {"compressor_efficiency": 0.70, "turbine_efficiency": 0.70}
HEADLINE = {"compressor_efficiency": 0.75, "turbine_efficiency": 0.75}
IMPLIED = {"compressor_efficiency": 0.78, "turbine_efficiency": 0.75}
SPECIES = ("H2", "H2O", "CH4", "CO", "CO2", "O2", "N2")
FUEL = "burner_fuel.molar_flow.C2H5OH"
MACHINES_REASON = "the printed powers and turbine inlet need better machines than the stated 70 %"


def tables() -> list[Table]:
    return [_machines(), _efficiencies(), _streams(), _network(), _preheat(), _others()]


def _machines() -> Table:
    stated, headline = steady("efficiency", **STATED), steady("efficiency", **HEADLINE)
    note = (
        "The thesis states that its compressor and turbine are 70 % efficient, which is our default, but its results "
        "need better ones. The tables below use 75 % for both where efficiencies are compared, and 78 % and 75 % for "
        "streams, duties and powers. Those settings are inferred from the printed results, so the rows that depend on "
        "them (the turbine's inlet, the machines' powers) confirm the inference and are no independent check."
    )
    air = celsius(stated["cathode_compressor.outlet.temperature"])
    rows = [
        Row(
            "Efficiency (LHV) with the stated machines, %",
            38.3,
            100 * stated["efficiency_lhv"],
            0.7,
            reason=MACHINES_REASON,
        ),
        Row(
            "Turbine inlet with the stated machines, °C",
            287,
            celsius(stated["turbine_inlet"]),
            10,
            reason=MACHINES_REASON,
        ),
        Row("Efficiency (LHV) with machines of 75 %, %", 38.3, 100 * headline["efficiency_lhv"], 0.7),
        Row("Efficiency (HHV) with machines of 75 %, %", 34.9, 100 * headline["efficiency_hhv"], 0.7),
        Row("Compressed air, °C", 116, air, 10, reason="even a perfect single stage to 3 atm gives about 135 °C"),
    ]
    return Table("The machines", note, rows)


def _efficiencies() -> Table:
    def at(scenario: str, **more: object) -> float:
        return 100 * steady(scenario, **HEADLINE, **more)["efficiency_lhv"]

    def best(scenario: str, **more: object) -> dict[str, float]:
        return cosim.optimize(scenario, {**IMPLIED, **more}).values

    inlets = swept("efficiency-inlets", ["efficiency_lhv"], HEADLINE)
    rows = [
        Row(
            f"HTS inlet {celsius(case.hts_inlet):.0f} °C, PrOx inlet {celsius(case.prox_inlet):.0f} °C (Table 2.4)",
            printed,
            100 * case.efficiency_lhv,
            0.7,
        )
        for case, printed in zip(inlets.itertuples(), (38.3, 38.3, 38.8, 38.8, 39.3), strict=True)
    ]
    rows += [
        Row("Water ratio 10", 33.7, at("efficiency", water_ratio=10), 0.7),
        Row("No turbine (Table 2.6)", 34.4, at("efficiency-no-turbine"), 0.7),
        Row("Partial turbine (Table 2.6)", 38.9, at("efficiency-partial-turbine"), 0.7),
        Row(
            "Crude ethanol, at its best",
            27,
            100 * cosim.optimize("efficiency-crude", HEADLINE).values["efficiency_lhv"],
            0.7,
        ),
        Row("Without methane", 39, at("efficiency-methane-free"), 0.7),
    ]
    flat = "the ridge is so flat that a small difference in the model moves its top a long way"
    for label, scenario, more, temperature, ratio, reason in (
        ("base", "efficiency", {}, 709, 4, ""),
        ("HTS inlet 350 °C", "efficiency", {"hts_inlet": "350 degC"}, 709, 3.6, flat),
        ("all inlets 150 °C", "efficiency", {"hts_inlet": "150 degC", "prox_inlet": "150 degC"}, 714, 3.3, ""),
        ("no turbine", "efficiency-no-turbine", {}, 679, 5.5, ""),
        ("partial turbine", "efficiency-partial-turbine", {}, 687, 4.9, ""),
        ("without methane", "efficiency-methane-free", {}, 308, 3.2, "our efficiency still rises below 308 °C"),
    ):
        found = best(scenario, **more)
        printed_point = steady(
            scenario, **IMPLIED, **more, reformer_temperature=f"{temperature} degC", water_ratio=ratio
        )
        gain = 100 * (found["efficiency_lhv"] - printed_point["efficiency_lhv"])
        rows += [
            Row(f"Optimum, {label}: our best over the printed point, in points", 0, gain, 0.3, reason=reason),
            Row(
                f"Optimum, {label}: reformer, °C",
                temperature,
                celsius(found["reformer_temperature"]),
                15,
                reason=reason,
            ),
            Row(f"Optimum, {label}: water ratio", ratio, found["water_ratio"], 0.3, reason=reason),
        ]
    note = "In % of the LHV, at the printed operating points. The optima are for machines of 78 % and 75 %."
    return Table("Efficiencies and optima", note, rows)


def _streams() -> Table:
    values = steady("efficiency", **IMPLIED)
    printed = {
        "evaporator": (36.7,),
        "reformer": (62.8, 0.4860, 0.2804, 0.0256, 0.1123, 0.0957),
        "hts": (62.8, 0.5221, 0.2443, 0.0256, 0.0763, 0.1317),
        "lts": (62.8, 0.5921, 0.1743, 0.0256, 0.0063, 0.2017),
        "prox": (65.8, 0.5475, 0.1844, 0.0245, 0, 0.1986, 0, 0.0450),
        "knock_out": (63.6, 0.5666, 0.1559, 0.0253, 0, 0.2056, 0, 0.0466),
        "cell": (174.9, 0.0412, 0.1559, 0.0092, 0, 0.0747, 0.0824, 0.6366),
    }
    rows = []
    for unit, (flow, *fractions) in printed.items():
        ours = PER_HOUR * sum(value for name, value in values.items() if name.startswith(f"{unit}.outlet.molar_flow."))
        rows.append(Row(f"After `{unit}`: flow, mol/h", flow, ours, 0.025 * flow))
        for name, fraction in zip(SPECIES, fractions, strict=False):
            tolerance = 0.001 if name == "CH4" or (unit, name) == ("lts", "CO") else 0.006
            if fraction:
                rows.append(
                    Row(f"After `{unit}`: {name}", fraction, values[f"{unit}.outlet.mole_fraction.{name}"], tolerance)
                )
    note = (
        "Flows and mole fractions. The thesis's shift constants are about 5 % below NASA's, so our flows are 1 % lower."
    )
    return Table("Streams (Table 2.2)", note, rows)


def dew_point(flows: dict[str, float], pressure: float) -> float:
    """Returns the dew point of a gas, by bisection."""
    low, high = 300.0, 600.0
    while high - low > 1e-6:
        middle = (low + high) / 2
        low, high = (
            (middle, high) if cosim.Stream.phases_at(flows, middle, pressure)[1].total_flow > 0 else (low, middle)
        )
    return high


def _network() -> Table:
    rows = []
    for column, ratio in enumerate((4, 10)):
        v = steady("efficiency", **IMPLIED, water_ratio=ratio)
        feed = {name: v[f"evaporator.inlet.molar_flow.{name}"] for name in ("H2O", "C2H5OH")}
        dew = dew_point(feed, v["evaporator.inlet.pressure"])
        boiling = (
            cosim.Stream.at(feed, dew, v["evaporator.inlet.pressure"]).enthalpy_flow
            - v["evaporator.inlet.enthalpy_flow"]
        )
        temperatures = (
            ("Feed", (42, 59), v["evaporator.inlet.temperature"], 3),
            ("End of boiling", (126, 131), dew, 6),
            ("HTS outlet", (539, 522), v["hts.exit_temperature"], 3),
            ("LTS outlet", (236.7, 174), v["lts.exit_temperature"], 6),
            ("PrOx outlet", (406, 244), v["prox.exit_temperature"], 20),
            ("Burner outlet", (1035, 1267), v["burner.exit_temperature"], 25),
            ("Flue gas after the reformer", (810, 1065), v["flue_after_reformer"], 25),
            ("Turbine inlet", (287, 278), v["turbine_inlet"], 10),
        )
        duties = (
            ("Boiling", (0.47, 0.85), boiling, 0.02),
            ("Superheating", (0.32, 0.50), v["evaporator.duty"] - boiling, 0.025),
            ("Reformer", (0.41, 0.38), v["reformer.duty"], 0.015),
            ("Preheating the cell's exhaust", (0.67, 0.65), v["preheater.duty"], 0.025),
            ("Preheating the extra ethanol", (0.01, 0.05), v["fuel_heater.duty"], 0.015),
            ("Reformer to HTS", (0.13, 0.20), -v["hts_cooler.duty"], 0.01),
            ("HTS to LTS", (0.23, 0.34), -v["lts_cooler.duty"], 0.015),
            ("LTS to PrOx", (0.00, 0.06), v["prox_heater.duty"], 0.01),
            ("PrOx to cell", (0.23, 0.51), -v["knock_out.duty"], 0.04),
            ("Flue gas in the network", (0.88, 1.37), -v["flue_cooler.duty"], 0.06),
            ("Cell heat", (1.06, 1.07), v["cell.cooling"], 0.06),
            ("Cold utility", (1.07, 1.43), v["cold_utility"], 0.10),
        )
        rows += [Row(f"{name}, ratio {ratio}, °C", p[column], celsius(ours), t) for name, p, ours, t in temperatures]
        rows += [Row(f"{name}, ratio {ratio}, kW", p[column], ours / 1000, t) for name, p, ours, t in duties]
    return Table("The heat network (Table 2.3)", "At water ratios of 4 and 10.", rows)


def _preheat() -> Table:
    printed = [(30.4, 2.1468), (32.3, 1.6216), (34.0, 1.1728), (36.0, 0.7130), *[(38.3, 0.2516)] * 3]
    rows = []
    for (_, case), (efficiency, fuel) in zip(
        swept("efficiency-preheat", ["efficiency_lhv", FUEL], IMPLIED).iterrows(), printed, strict=True
    ):
        label = f"Preheat to {celsius(case['preheat']):.0f} °C"
        rows.append(Row(f"{label}: efficiency, %", efficiency, 100 * case["efficiency_lhv"], 0.7))
        rows.append(Row(f"{label}: extra ethanol, mol/h", fuel, PER_HOUR * case[FUEL], 0.13))
    return Table("Preheating the cell's exhaust (Table 2.5)", "With machines of 78 % and 75 %.", rows)


def _processor_efficiency_hhv(v: dict[str, float]) -> float:
    """Returns the fuel processor's efficiency on higher heating values, in per cent."""

    def heat(port: str) -> float:
        return 285.8e3 * v[f"{port}.molar_flow.H2"] + 890.6e3 * v[f"{port}.molar_flow.CH4"]

    return 100 * heat("knock_out.outlet") / (1366.8e3 * v["all_ethanol"] + heat("cell.outlet"))


def _others() -> Table:
    base, partial, none, no_methane = (
        steady(f"efficiency{variant}", **IMPLIED)
        for variant in ("", "-partial-turbine", "-no-turbine", "-methane-free")
    )
    ratios = {"water_ratio": {"from": 2, "to": 10, "points": 17}}
    at_700 = swept("efficiency", ["efficiency_lhv"], {**IMPLIED, "reformer_temperature": "700 degC"}, vary=ratios)
    crude = swept(
        "efficiency-crude",
        [FUEL],
        IMPLIED,
        vary={"reformer_temperature": {"from": "350 degC", "to": "450 degC", "points": 101}},
    )
    latent = "the printed value credits the streams' water vapour with its latent heat"
    unknown = "its flowsheet is not given in enough detail to find the difference"
    rows = [
        Row("Processor efficiency (LHV), %", 80.5, 100 * base["processor_efficiency"], 1),
        Row("Processor efficiency (HHV), %", 80.6, _processor_efficiency_hhv(base), 1, reason=latent),
        Row("Cell power, balanced turbine, kW", 1.04, base["cell.power"] / 1000, 0.015),
        Row("Cell power, partial turbine, kW", 1.08, partial["cell.power"] / 1000, 0.015),
        Row("Cell power, no turbine, kW", 1.24, none["cell.power"] / 1000, 0.015),
        Row("Compressor, balanced turbine, kW", 0.16, base["compressor_power"] / 1000, 0.01),
        Row("Compressor, partial turbine, kW", 0.16, partial["compressor_power"] / 1000, 0.01),
        Row("Turbine, partial turbine, kW", 0.13, partial["turbine_power"] / 1000, 0.01),
        Row(
            "Compressor, no turbine, kW",
            0.17,
            none["compressor_power"] / 1000,
            0.01,
            reason="air goes with the cell's power, so the table's own figures give 0.19",
        ),
        Row(
            "Best water ratio at 700 °C, in steps of 0.5",
            4,
            at_700["water_ratio"][at_700["efficiency_lhv"].idxmax()],
            0.5,
        ),
        Row(
            "Crude ethanol needs no extra fuel below, °C",
            398,
            celsius(crude["reformer_temperature"][crude[FUEL] < 1e-12].max()),
            20,
        ),
        Row(
            "Without methane: processor efficiency (LHV), %",
            81.4,
            100 * no_methane["processor_efficiency"],
            1,
            reason=unknown,
        ),
        Row(
            "Without methane: processor efficiency (HHV), %",
            80.6,
            _processor_efficiency_hhv(no_methane),
            1,
            reason=latent,
        ),
    ]
    return Table("Other results of chapter 2", "With machines of 78 % and 75 %.", rows)
