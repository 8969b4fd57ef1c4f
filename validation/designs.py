"""Francesconi's optimal designs, beside those that our optimiser finds."""

from __future__ import annotations

import cosim
from validation.rows import Row, Table, celsius, within

FRICTION_REASON = "Ergun's pressure drop is over ten times the printed one, so our vessel is wider, with larger heads"
UNSTATED_REASON = (
    "the train's pressure and the HTS catalyst's pores are not stated, and its pressure losses are not Ergun's"
)
KINETICS_REASON = "its rate constants are withheld, and ours are López's"


def _best(scenario: str, **overrides: object) -> dict[str, float]:
    """Returns the values at a scenario's optimum."""
    findings = cosim.optimize(scenario, overrides)
    assert findings.summary["status"] == "done", findings.summary["warnings"]
    return findings.values


def _infeasible(quantity: str, scenario: str, **overrides: object) -> Row:
    """Returns a comparison that holds if the optimiser finds the design infeasible."""
    try:
        cosim.optimize(scenario, overrides)
    except cosim.SimulationError as error:
        return Row(quantity, "infeasible", error.results.summary["status"], holds="infeasible" in str(error))
    return Row(quantity, "infeasible", "feasible", holds=False)


def tables() -> list[Table]:
    rows = []
    for percent, volume, feed in ((0.7, 431, 164.8), (1, 339, 168.7)):
        ours = _best("lts-design", outlet_co=percent / 100)
        rows.append(within(f"`lts-design` for {percent} % CO (Table 6.4), cm³", volume, 1e6 * ours["bed_volume"], 6))
        rows.append(Row("Its feed, °C", feed, celsius(ours["feed.temperature"]), 1))
    rows += [
        _infeasible("For 0.3 %, with the feed at 150 °C or more", "lts-design", outlet_co=0.003),
        within("`lts-design-printed`, cm³", 1462, 1e6 * _best("lts-design-printed")["bed_volume"], 15),
        *(
            within(f"At {share:.0%} activity (Table 6.7), cm³", volume, 1e6 * ours["bed_volume"], 5)
            for share, volume in ((0.9, 476.1), (0.5, 833.5))
            for ours in [_best("lts-design", **{"lts.activity": share})]
        ),
        within("`lts-two-beds`, cm³", 847, 1e6 * _best("lts-two-beds")["bed_volume"], 20),
        within(
            "`lts-insulated` (Table 6.11), cm³", 2797, 1e6 * _best("lts-insulated")["vessel_volume"], 6, FRICTION_REASON
        ),
        within("`prox-design` (Table 6.16), cm³", 17.4, 1e6 * (prox := _best("prox-design"))["bed_volume"], 30),
        Row("Its feed, °C", 205.2, celsius(prox["feed.temperature"]), 2),
        _infeasible("From 0.7 % CO, under 250 °C", "prox-design", inlet_co=0.007),
        within(
            "The same for 10 kW, under 300 °C (Table 6.19), cm³",
            227,
            1e6 * _best("prox-design", inlet_co=0.007, hottest="300 degC", power="10 kW")["bed_volume"],
            20,
        ),
        within("`prox-two-beds`, for each kW (Table 6.19), cm³", 36.5, 1e6 * _best("prox-two-beds")["bed_volume"], 20),
    ]
    for scenario, table, total, parts in (
        ("train-by-unit", "6.22", 14400, (8515, 3875, 2010)),
        ("train", "6.23", 11497, (4370, 4126, 3002)),
    ):
        ours = _best(scenario)
        rows.append(within(f"`{scenario}` (Table {table}), cm³", total, 1e6 * ours["volume"], 6))
        rows += [
            within(f"Its {label} vessel, cm³", part, 1e6 * ours[f"{label.lower()}.vessel_volume"], 6, UNSTATED_REASON)
            for label, part in zip(("HTS", "LTS", "PrOx"), parts, strict=True)
        ]
    rows += [
        within(f"`{name}` (Table {table}), cm³", printed, 1e6 * _best(name)["volume"], 6, KINETICS_REASON)
        for name, table, printed in (("reformer-tubular", "5.3", 23369), ("reformer-annular", "5.6", 2970))
    ]
    note = (
        "By `cosim optimize`, from each scenario's own guesses. Tolerances above 6 % are for cases that a separate "
        "calculation of the printed bed also misses. The reformers' catalyst may cool to 550 °C here, and to 600 °C in "
        "those two tables, and its rate law is another: where they agree, it is because heat transfer sets their size."
    )
    return [Table("Optimal designs", note, rows)]
