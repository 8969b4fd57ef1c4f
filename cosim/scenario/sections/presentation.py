"""Reads the sections that say what to watch and show: ``summary``, ``limits`` and ``plots``."""

from __future__ import annotations

import typing
from typing import Any

from cosim.errors import InputError, Problem
from cosim.flowsheet.names import Signal
from cosim.flowsheet.plant import Plant
from cosim.master.monitors.figures import Figure, Kind
from cosim.master.monitors.limits import Limit
from cosim.quantities.conversion import quantity
from cosim.quantities.measures import kind, same_kind
from cosim.quantities.temperatures import TemperatureKind, is_temperature, kind_of_quantity
from cosim.scenario import schema
from cosim.scenario.reading.document import Document
from cosim.scenario.sections.wiring import checked
from cosim.unit.variables import Parameter

SECTIONS = ("outputs", "record", "summary", "limits", "plots")


def read_figures(document: Document, plant: Plant, entries: dict[str, Any]) -> list[Figure]:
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


def read_limits(document: Document, plant: Plant, entries: dict[str, Any]) -> list[Limit]:
    limits = []
    for name, entry in entries.items():
        with document.at("limits", name):
            written: schema.Limit = checked(schema.Limit, entry, name)
            signal = plant.names.bind(written.variable or checked(schema.FormulaText, name, name))
            condition = plant.names.bind(written.condition) if written.condition else None
            check_display_unit(name, signal.unit, written.unit)
            shown = signal.shown_in(written.unit)
            own = [
                Limit(name, side, _bound(document, name, side, bound, signal), signal, condition, shown)
                for side in ("minimum", "maximum")
                if (bound := getattr(written, side)) is not None
            ]
            if not own:
                raise InputError(f"'{name}' needs a minimum, a maximum or both.")
            if own[0].bound > own[-1].bound:
                raise InputError(f"the minimum of '{name}' is above its maximum. Swap them.")
            limits += own
    return limits


def _bound(document: Document, name: str, side: str, written: object, signal: Signal) -> float:
    """A limit's bound in SI. One in degC is a difference only if the signal is certain to be one."""
    try:
        is_celsius = is_temperature(quantity(written)[1]) and kind_of_quantity(written) is TemperatureKind.CELSIUS
    except InputError:
        is_celsius = False  # parsing it will tell why
    is_doubtful = is_celsius and signal.temperature is TemperatureKind.LIKELY_DIFFERENCE
    if is_doubtful:
        message = f"'{name}' may be a temperature or a difference, and its {side} is read as a temperature"
        document.warn(("limits", name, side), f"{message}. Write it in K to settle that")
    try:
        return Parameter(0.0, signal.unit, side, difference=signal.is_difference and not is_doubtful).parse(written)
    except InputError as error:
        raise InputError(Problem(f"the {side} of '{name}' {error}", (side,))) from None


def read_plots(document: Document, plant: Plant, entries: dict[str, Any], columns: set[str]) -> dict[str, schema.Plot]:
    """Variables that are not recorded are left out, so that ``record`` can be narrowed without touching the plots."""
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


def check_display_unit(name: str, unit: str | None, shown: str | None) -> None:
    if unit and not same_kind(unit, shown):
        raise InputError(f"'{name}' is {kind(unit)}, and cannot be shown in {shown}. Choose a unit of its kind.")
