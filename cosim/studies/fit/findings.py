"""Gathers what is to be told of a fit."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from plotly.colors import qualitative

from cosim.errors import InputError
from cosim.quantities.conversion import quantity, split
from cosim.report.charts import Chart, chart, titled, trace
from cosim.report.display import difference_text, displayed, quantity_text
from cosim.results.records import StudyRecord
from cosim.scenario.scenario import Scenario
from cosim.scenario.sections.fit import Measurements
from cosim.studies.summary import heading

MAX_CURVES, MAX_CORRELATED = 24, 12
SAME_OPTIMUM = 0.1  # of the AIC


@dataclass(frozen=True)
class Value:
    label: str  # with its experiment, if it is one's own
    name: str
    written: Any
    interval: tuple[float, float] | None
    note: str

    def text(self, number: float | None = None) -> str:
        own, unit = quantity(self.written)
        return quantity_text(own if number is None else number, unit, split(self.written)[1] or None, 5)


@dataclass(frozen=True)
class Fitted:
    data: Measurements
    values: list[Value]
    correlations: np.ndarray
    predicted: np.ndarray  # of each measurement, row by row
    errors: np.ndarray
    variances: Mapping[str, tuple[float, float]]  # omega and gamma, by column
    aic: float
    starts: list[float]  # the AIC from each
    alone: Mapping[str, Mapping[str, Any]]  # by experiment
    simulations: int
    warnings: list[str]

    def table(self) -> pd.DataFrame:
        rows = [
            (each.name, place, each.times[row] if each.times else np.nan, kind.column, value)
            for each in self.data.experiments
            for row, place in enumerate(each.places)
            for kind, value in zip(self.data.quantities, each.measured[row].tolist(), strict=True)
            if value == value
        ]
        table = pd.DataFrame(rows, columns=["experiment", "row", "time", "column", "measured"])
        return table.assign(predicted=self.predicted, error=self.errors)

    def sum_of_squares(self) -> float:
        return float(((self.table()["measured"] - self.predicted) ** 2).sum())


def fit_findings(scenario: Scenario, fits: Mapping[str, Fitted], best: str, wall_time: float) -> StudyRecord:
    fit, ranked = fits[best], sorted(fits, key=lambda name: fits[name].aic)
    table, labels = fit.table(), [each.label for each in fit.values]
    weights = np.exp([(fit.aic - fits[name].aic) / 2 for name in ranked])
    rivals: list[dict[str, Any]] = [
        {"name": name, "aic": fits[name].aic, "weight": weight, "sum_of_squares": fits[name].sum_of_squares()}
        for name, weight in zip(ranked, (weights / weights.sum()).tolist(), strict=True)
        if name
    ]
    values = {each.label: quantity(each.written)[0] for each in fit.values}
    values |= {"sum_of_squares": fit.sum_of_squares(), "aic": fit.aic}
    values["chi_square"] = float((((table["measured"] - fit.predicted) / fit.errors) ** 2).sum())
    values |= {f"aic[{each['name']}]": each["aic"] for each in rivals}
    summary = {
        **heading(scenario),
        "study": "fit",
        "status": "done",
        "wall_time": wall_time,
        "simulations": sum(each.simulations for each in fits.values()),
        "warnings": [*scenario.warnings, *fit.warnings],
        "final": values,
        "units": {each.label: quantity(each.written)[1] or "" for each in fit.values},
        "intervals": {each.label: each.interval and list(each.interval) for each in fit.values},
        "correlations": {
            label: {other: r if r == r else None for other, r in zip(labels, row, strict=True)}
            for label, row in zip(labels, fit.correlations.tolist(), strict=True)
        },
        "variances": {column: {"omega": omega, "gamma": gamma} for column, (omega, gamma) in fit.variances.items()},
        "alone": {name: {key: quantity(value)[0] for key, value in own.items()} for name, own in fit.alone.items()},
        "rivals": rivals,
    }
    reached, count = sum(aic - fit.aic < SAME_OPTIMUM for aic in fit.starts), len(fit.data.experiments)
    headline = [
        *([("Best rival", best)] if best else []),
        ("Measurements", f"{len(table)}" + f" in {count} experiments" * (count > 1)),
        ("Sum of squares", f"{values['sum_of_squares']:.6g}"),
        ("AIC", f"{fit.aic:.1f}"),
        *([("Starts that found it", f"{reached} of {fit.data.written.starts}")] if fit.data.written.starts > 1 else []),
    ]
    page = {"headline": headline, "tables": _tables(fit, rivals), "data": {"charts": list(_charts(fit, table))}}
    return StudyRecord(values, table, summary, page)


def _tables(fit: Fitted, rivals: list[dict[str, Any]]) -> dict[str, list[tuple[str, ...]]]:
    labels, units = [each.label for each in fit.values], {each.column: each.unit for each in fit.data.quantities}
    tables: dict[str, list[tuple[str, ...]]] = {
        "Estimates": [
            ("", "Value", "95 % confidence", ""),
            *(
                (v.label, v.text(), " to ".join(map(v.text, v.interval)) if v.interval else "not determined", v.note)
                for v in fit.values
            ),
        ],
        "Rivals": [
            ("", "AIC", "Akaike's weight", "Sum of squares"),
            *((r["name"], f"{r['aic']:.1f}", f"{r['weight']:.3g}", f"{r['sum_of_squares']:.4g}") for r in rivals),
        ],
        "Fitted errors": [
            ("", "Omega", "Gamma"),
            *(
                (column, f"{omega:.2g}" if gamma else difference_text(omega, units[column]), f"{gamma:.2f}")
                for column, (omega, gamma) in fit.variances.items()
            ),
        ],
        "Correlations": [
            ("", *(str(number + 1) for number in range(len(labels)))),
            *(
                (f"{number + 1} {label}", *(f"{r:z.3f}" if r == r else "" for r in fit.correlations[number]))
                for number, label in enumerate(labels if 1 < len(labels) <= MAX_CORRELATED else ())
            ),
        ],
        "Each experiment alone": [
            ("", *(each.name for each in fit.data.unknowns)),
            *(
                (name, *(Value("", "", value, None, "").text() for value in own.values()))
                for name, own in fit.alone.items()
            ),
        ],
    }
    return {title: rows for title, rows in tables.items() if len(rows) > 1}


def _along(fit: Fitted, table: pd.DataFrame) -> tuple[str, np.ndarray]:
    """What curves are drawn against: time, or the condition that has the most values, or else the row."""
    if table["time"].notna().all():
        return "Time, s", table["time"].to_numpy()
    conditions = {p: own for each in fit.data.experiments for p, own in zip(each.places, each.conditions, strict=True)}
    names = fit.data.written.conditions.values()
    for name in sorted(names, key=lambda name: -len({own.get(name) for own in conditions.values()})):
        try:
            parts = [split(conditions[place][name]) for place in table["row"]]
        except (KeyError, InputError):
            continue
        if len({unit for _, unit in parts}) == 1:
            return ", ".join(filter(None, (name, parts[0][1]))), np.array([number for number, _ in parts])
    return "Row", np.arange(len(table))


def _curves(rows: pd.DataFrame, table: str) -> Iterator[dict[str, Any]]:
    for number, (name, part) in enumerate(list(rows.groupby("experiment", sort=False))[:MAX_CURVES]):
        colour, along = {"color": qualitative.D3[number % len(qualitative.D3)]}, part["along"]
        label, shared = str(name).removeprefix(f"{table}, "), {"legendgroup": str(name), "line": colour}
        yield trace(label, along, part["measured"], "markers", marker={**colour, "size": 4}, **shared)
        mode, cross = "lines" if along.is_unique else "markers", {**colour, "symbol": "x-thin-open"}
        yield trace("fitted", along, part["predicted"], mode, showlegend=False, marker=cross, **shared)


def _charts(fit: Fitted, table: pd.DataFrame) -> Iterator[Chart]:
    (label, along), tables = _along(fit, table), {each.name: each.table for each in fit.data.experiments}
    for kind in fit.data.quantities:
        own = table.assign(along=along)[table["column"] == kind.column].sort_values("along", kind="stable")
        residuals = (own["measured"] - own["predicted"]) / own["error"]
        shown = "K" if kind.is_difference else None
        own = own.assign(**{n: displayed(own[n].to_numpy(), kind.unit, shown) for n in ("measured", "predicted")})
        title = titled(kind.column, kind.unit, shown)
        for name, part in own.groupby(own["experiment"].map(tables), sort=True):
            yield chart(f"Measured and fitted: {name}", label, title, list(_curves(part, str(name))))
        ends, dots = [own["measured"].min(), own["measured"].max()], {"marker": {"size": 4}, "showlegend": False}
        parity = [
            trace("", own["measured"], own["predicted"], "markers", **dots),
            trace("", ends, ends, showlegend=False),
        ]
        yield chart("Parity", f"Measured {title}", f"Fitted {title}", parity)
        yield chart(
            "Residuals",
            f"Fitted {title}",
            "Residual over its error",
            [trace("", own["predicted"], residuals, "markers", **dots)],
        )
