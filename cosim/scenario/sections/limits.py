"""Reads the ``limits`` section: the bounds that are watched during a run."""

from __future__ import annotations

from typing import Any

from cosim.errors import InputError, Problem
from cosim.flowsheet.names import Signal
from cosim.flowsheet.plant import Plant
from cosim.master.monitors.limits import Limit
from cosim.quantities.conversion import quantity
from cosim.quantities.temperatures import TemperatureKind, is_temperature, kind_of_quantity
from cosim.scenario import schema
from cosim.scenario.reading.document import Document
from cosim.scenario.sections.entries import check_display_unit, checked
from cosim.unit.variables import Parameter


def read_limits(document: Document, plant: Plant, entries: dict[str, Any]) -> list[Limit]:
    """Returns a limit for each minimum and each maximum of the section, bound to the plant's variables."""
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
    """Returns a limit's bound in SI. One in degC is a difference only if the signal is certain to be one."""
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
