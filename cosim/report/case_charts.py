"""Chooses the plots for a table of cases."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from cosim.report.charts import Chart, chart, plain, titled, trace
from cosim.report.display import displayed, quantity_text

MAX_CHARTS = 24
MAX_LINES = 8  # with more values on each of two axes, it is a contour map


@dataclass(frozen=True)
class Column:
    name: str
    unit: str | None  # None for one of words
    shown: str | None
    log: bool = False

    @property
    def scale(self) -> dict[str, str]:
        return {"type": "log"} if self.log else {}

    @property
    def title(self) -> str:
        return titled(self.name, self.unit, self.shown)

    def of(self, values: Any) -> Any:
        return (
            list(values) if self.unit is None else displayed(pd.Series(values).to_numpy(float), self.unit, self.shown)
        )

    def text(self, value: Any) -> str:
        return f"{self.name} = {value if self.unit is None else quantity_text(value, self.unit, self.shown)}"


def case_charts(
    table: pd.DataFrame, varied: Sequence[Column], results: Sequence[Column], *, is_sampled: bool
) -> list[Chart]:
    axes = sorted((c for c in varied if table[c.name].nunique() > 1), key=lambda c: -table[c.name].nunique())
    charts = (each for result in results for each in _charts(table, axes, result, is_sampled))
    return [each for each, _ in zip(charts, range(MAX_CHARTS), strict=False)]


def _charts(table: pd.DataFrame, axes: Sequence[Column], result: Column, is_sampled: bool) -> Iterator[Chart]:
    if is_sampled:
        for axis in axes:
            yield _against(
                axis,
                "",
                result.title,
                [trace("", axis.of(table[axis.name]), result.of(table[result.name]), "markers")],
            )
    elif len(axes) > 1 and table[axes[1].name].nunique() > MAX_LINES and None not in (axes[0].unit, axes[1].unit):
        x, y, *others = axes
        for label, part in _groups(table, others):
            grid = part.pivot_table(result.name, y.name, x.name, dropna=False)
            heights = [result.of(row) for row in grid.to_numpy()]
            contour = {"type": "contour", "z": plain(heights), "colorscale": "Viridis", "ncontours": 20}
            style = {
                "contours": {"showlabels": True, "labelfont": {"color": "#fff", "size": 10}},
                "colorbar": {"thickness": 10},
            }
            title = "; ".join(filter(None, (result.title, label)))
            yield _against(
                x,
                title,
                y.title,
                [{"x": plain(x.of(grid.columns)), "y": plain(y.of(grid.index)), **contour, **style}],
            ) | {"yAxis": y.scale}
    elif axes:
        x, *others = axes
        parts = [
            (label, part if x.unit is None else part.sort_values(x.name)) for label, part in _groups(table, others)
        ]
        mode = "markers" if x.unit is None else "lines" if len(table) > 25 * len(parts) else "lines+markers"
        yield _against(
            x,
            "",
            result.title,
            (trace(label, x.of(p[x.name]), result.of(p[result.name]), mode) for label, p in parts),
        )


def _against(x: Column, title: str, y_title: str, traces: Iterable[Chart]) -> Chart:
    return chart(title, x.title, y_title, traces, **x.scale)


def _groups(table: pd.DataFrame, columns: Sequence[Column]) -> list[tuple[str, pd.DataFrame]]:
    if not columns:
        return [("", table)]
    groups = table.groupby([column.name for column in columns], sort=False)
    return [(", ".join(c.text(value) for c, value in zip(columns, key, strict=True)), part) for key, part in groups]


def search_charts(
    table: pd.DataFrame, varied: Sequence[Column], objective: Column, name: str, best: int
) -> list[Chart]:
    title, heights = titled(name, objective.unit, objective.shown), objective.of(table[objective.name])
    star = {"marker": {"symbol": "star", "size": 14}}
    return [
        _against(
            axis,
            "",
            title,
            [trace("tried", x, heights, "markers"), trace("best", [x[best]], [heights[best]], "markers", **star)],
        )
        for axis in (*varied, Column("case", "", None))
        for x in [axis.of(table[axis.name])]
    ]
