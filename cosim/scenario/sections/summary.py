"""Reads the ``summary`` section, which defines a run's headline figures."""

from __future__ import annotations

import typing
from typing import Any

from cosim.errors import InputError
from cosim.flowsheet.plant import Plant
from cosim.master.monitors.figures import Figure, Kind
from cosim.scenario import schema
from cosim.scenario.reading.document import Document
from cosim.scenario.sections.entries import check_display_unit, checked


def read_figures(document: Document, plant: Plant, entries: dict[str, Any]) -> list[Figure]:
    """Returns the figures that the section defines, bound to the plant's variables."""
    figures = []
    for name, entry in entries.items():
        with document.at("summary", name):
            written: schema.Figure = checked(schema.Figure, entry, name)
            kinds = [way for way in typing.get_args(Kind) if getattr(written, way)]
            if len(kinds) != 1:
                raise InputError(f"'{name}' needs one of {', '.join(typing.get_args(Kind))}.")
            until = plant.names.bind(written.until) if written.until else None
            signal = plant.names.bind(getattr(written, kinds[0]))
            shown = written.unit if kinds[0] in ("integral", "settles") else signal.shown_in(written.unit)
            figures.append(Figure(name, kinds[0], signal, until, shown))
            check_display_unit(name, figures[-1].unit, written.unit)
    return figures
