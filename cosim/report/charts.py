"""Builds charts as plain data, which charts.js draws with Plotly."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from cosim.report.display import display_unit

Chart = dict[str, Any]


def titled(name: str, unit: str | None, chosen: str | None = None) -> str:
    """Returns an axis title: the name, and its display unit if it has one."""
    return ", ".join(filter(None, (name, display_unit(unit, chosen))))


def chart(title: str, x_title: str, y_title: str, traces: Iterable[Chart], **x_axis: Any) -> Chart:
    """Returns a chart of these traces. ``x_axis`` holds further Plotly settings of the horizontal axis."""
    return {"title": title, "x": x_title, "y": y_title, "traces": list(traces), "xAxis": x_axis}


def trace(name: str, x: Iterable[Any], y: Iterable[Any], mode: str = "lines", **more: Any) -> Chart:
    """Returns one line or set of markers. ``more`` holds further Plotly settings of the trace."""
    return {"name": name, "x": plain(x), "y": plain(y), "mode": mode, **more}


def plain(values: Any) -> Any:
    """Returns an array as nested lists for JSON, with seven significant digits and None for what is not finite."""
    if isinstance(values, str):
        return values
    if np.ndim(values):
        return [plain(value) for value in values]
    return float(f"{values:.7g}") if values is not None and np.isfinite(values) else None
