"""Reads the ``plots`` section, which chooses the report's plots."""

from __future__ import annotations

from typing import Any

from cosim.flowsheet.plant import Plant
from cosim.scenario import schema
from cosim.scenario.reading.document import Document
from cosim.scenario.sections.entries import check_display_unit, checked


def read_plots(document: Document, plant: Plant, entries: dict[str, Any], columns: set[str]) -> dict[str, schema.Plot]:
    """Returns the plots by title.

    Variables that are not recorded are left out, so that ``record`` can be narrowed without touching the plots.
    """
    plots = {}
    for title, entry in entries.items():
        with document.at("plots", title):
            plot = checked(schema.Plot, {"variables": entry} if isinstance(entry, list) else entry, title)
            units = [(name, unit) for name in plot.variables if (unit := plant.names.signal(name).unit)]
            for name, unit in units:
                check_display_unit(name, unit, plot.unit or units[0][1])
            plot.variables = [name for name in map(plant.names.canonical_name, plot.variables) if name in columns]
            if plot.variables:
                plots[title] = plot
    return plots
