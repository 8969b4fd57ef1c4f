"""Chooses the charts for the table of cases of a sweep or an optimisation."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from cosim.report.charts import Chart, chart, plain, titled, trace
from cosim.report.display import displayed, quantity_text

MAX_CHARTS = 24  # on one page
MAX_MARKERS = 25  # a line with more points is drawn without markers
MAX_LINES = 8  # with more values on each of two axes, it is a contour map


@dataclass(frozen=True)
class Column:
    """A column of the table of cases, with the unit and the scale in which it is shown."""

    name: str
    unit: str | None  # the SI unit, or None for a column of text
    shown: str | None  # the display unit, if one was chosen
    log: bool = False

    @property
    def scale(self) -> dict[str, str]:
        """The Plotly settings for an axis that shows this column."""
        return {"type": "log"} if self.log else {}

    @property
    def title(self) -> str:
        return titled(self.name, self.unit, self.shown)

    def of(self, values: Any) -> Any:
        """Returns values of this column in its display unit."""
        return (
            list(values) if self.unit is None else displayed(pd.Series(values).to_numpy(float), self.unit, self.shown)
        )

    def text(self, value: Any) -> str:
        """Returns ``name = value``, for a legend or a title."""
        return f"{self.name} = {value if self.unit is None else quantity_text(value, self.unit, self.shown)}"


def case_charts(
    table: pd.DataFrame, varied: Sequence[Column], results: Sequence[Column], *, is_sampled: bool
) -> list[Chart]:
    """Returns the charts of each result against what a sweep varied."""
    axes = sorted((c for c in varied if table[c.name].nunique() > 1), key=lambda c: -table[c.name].nunique())
    charts = (each for result in results for each in _charts(table, axes, result, is_sampled))
    return [each for each, _ in zip(charts, range(MAX_CHARTS), strict=False)]


def _charts(table: pd.DataFrame, axes: Sequence[Column], result: Column, is_sampled: bool) -> Iterator[Chart]:
    """Yields one result's charts: scatter plots for a sample, contour maps for a fine grid, and otherwise lines."""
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
        mode = "markers" if x.unit is None else "lines" if len(table) > MAX_MARKERS * len(parts) else "lines+markers"
        yield _against(
            x,
            "",
            result.title,
            (trace(label, x.of(p[x.name]), result.of(p[result.name]), mode) for label, p in parts),
        )


def _against(x: Column, title: str, y_title: str, traces: Iterable[Chart]) -> Chart:
    return chart(title, x.title, y_title, traces, **x.scale)


def _groups(table: pd.DataFrame, columns: Sequence[Column]) -> list[tuple[str, pd.DataFrame]]:
    """Splits the table by the values of these columns, and returns each part with its label."""
    if not columns:
        return [("", table)]
    groups = table.groupby([column.name for column in columns], sort=False)
    return [(", ".join(c.text(value) for c, value in zip(columns, key, strict=True)), part) for key, part in groups]


def optimization_charts(
    table: pd.DataFrame, varied: Sequence[Column], objective: Column, name: str, best: int
) -> list[Chart]:
    """Returns charts of the objective against each varied value and the case number, with the best case starred."""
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
