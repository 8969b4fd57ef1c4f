"""Reads a schedule from one column of a table."""

from __future__ import annotations

import math
from collections.abc import Callable
from pathlib import Path

from cosim.errors import InputError
from cosim.scenario.schedules import Point
from cosim.scenario.tables.headers import TIME
from cosim.scenario.tables.rows import Row
from cosim.scenario.tables.table import Table, TableOptions
from cosim.scenario.tables.timeline import DATE, Timeline


def read_column(
    path: Path, column: str, parse: Callable[[object], float], options: TableOptions, start: float, stop: float
) -> tuple[list[Point], list[str]]:
    """Returns a column against the time, and warnings, for a run from ``start`` to ``stop``.

    ``parse`` turns a cell, with its header's unit, into an SI value.
    """
    table, times = Table(path, [(TIME, DATE), (column,)], options), list[float]()
    if not table.has(TIME) and not table.has(DATE):
        message = "the table needs a header with a 'time' column, such as 'time [min],temperature [degC]'."
        raise table.error(table.header, message)
    table.require(column)
    timeline = Timeline(table, start, stop)

    def point(row: Row) -> Point:
        time = timeline.read(row)
        if times and time < times[-1]:
            raise InputError(f"the time goes back, from {times[-1]:g} s to {time:g} s. Sort the rows by time.")
        value = table.read(row, column, parse)
        times.append(time)
        return time, value

    points = table.each_row(point)
    if times[0] > start and not math.isclose(times[0], start, rel_tol=1e-12):
        gap = f"it starts at {times[0]:.12g} s, and the run at {start:.12g} s"
        table.warn(table.rows[0], f"the table does not cover the run: {gap}. Until then '{column}' has its first value")
    if times[-1] < stop and not math.isclose(times[-1], stop, rel_tol=1e-12):
        gap = f"it ends at {times[-1]:.12g} s, and the run at {stop:.12g} s"
        table.warn(table.rows[-1], f"the table does not cover the run: {gap}. From then '{column}' has its last value")
    return points, table.warnings
