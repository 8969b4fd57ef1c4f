"""Makes a scenario's units and connects them."""

from __future__ import annotations

import contextlib
import keyword
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from cosim.equations.equation_unit import EquationUnit, trace_all
from cosim.errors import InputError, Key, Problem
from cosim.flowsheet.connections import Schedule
from cosim.flowsheet.plant import Plant
from cosim.quantities.formula import Formula
from cosim.scenario import schema
from cosim.scenario.reading.document import Document
from cosim.scenario.schedules import PiecewiseLinear, Point
from cosim.scenario.tables.columns import read_column
from cosim.thermo.species import gas
from cosim.unit.interface import class_declarations
from cosim.unit.layout import named, read_options
from cosim.unit.registry import unit_type
from cosim.unit.unit import Unit
from cosim.unit.validation import validated
from cosim.unit.variables import Input, Option

SAMPLE_PERIOD = "sample_period"


def checked(annotation: Any, value: object, name: str) -> Any:
    """An entry as that type, or an ``InputError`` whose problems start with the entry's name."""
    try:
        return validated(annotation, value)
    except InputError as error:
        raise InputError(*(Problem(p.message, p.key[1:]) for p in named(error, (name,)))) from None


def build_plant(document: Document, sections: dict[str, Any], blocks: Mapping[str, Unit]) -> Plant:
    """Reports what is wrong to the document, and builds as much as it can so that the rest is checked too."""
    connections, inputs = sections.get("connections", []), sections.get("inputs", {})
    fed = {name.lower() for name in (*inputs, *(str(text).rpartition("->")[2].strip() for text in connections))}
    units: dict[str, Unit] = {}
    entries: dict[str, tuple[type[Unit], dict[str, Any]]] = {}
    species = list(sections.get("species", []))
    for name, entry in sections.get("units", {}).items():
        with document.at("units", name, subject=f"unit '{name}': "):
            _check_name(name)
            kind, values = entries[name] = read_entry(document, name, entry, fed)
            with contextlib.suppress(Exception):  # making the unit will tell
                species += [
                    gas(s).name for s in kind.further_species(read_options(class_declarations(kind), values, []))
                ]
    for name, (kind, values) in entries.items():
        with document.at("units", name, subject=f"unit '{name}': "):
            units[name] = _unit(document, name, kind, values | ({"species": species} if species else {}))
    plant = Plant({**units, **blocks}, _read_outputs(document, sections.get("outputs", {})))
    for name in units:
        if (period := sections["units"][name].get(SAMPLE_PERIOD)) is not None and _is_sampled(type(units[name])):
            with document.at("units", name, SAMPLE_PERIOD, subject=f"unit '{name}': "):
                plant.connections.sample(name, checked(schema.Duration, period, SAMPLE_PERIOD))
    _check_outputs(document, plant)
    for name, field in plant.layout.fields.items():
        if isinstance(declaration := field.declaration, Input) and declaration.formula:
            with document.at("units", name.partition(".")[0], *declaration.origin):
                plant.connections.feed_formula(name, declaration.formula)
    for index, text in enumerate(connections):
        with document.at("connections", index):
            ends = re.fullmatch(r"\s*([^\s>]+?)\s*->\s*([^\s>]+)\s*", text) if isinstance(text, str) else None
            if not ends:
                raise InputError(f"write a connection as 'feed.outlet -> reactor.inlet', not {text!r}.")
            plant.connections.connect(ends[1], ends[2])
    for name, entry in inputs.items():
        with document.at("inputs", name):
            _drive(document, plant, name, entry, sections.get("time"))
    for key, origin in document.origins.items():
        if key[:1] == ("units",) and origin.label.lower() == f"--set {'.'.join(map(str, key[1:]))}".lower():
            name = plant.names.canonical_name(origin.label.removeprefix("--set "))
            if name in plant.connections.signals or name in plant.connections.schedules:
                document.report(key, f"'{name}' is fed by a connection or 'inputs', so a value for it has no effect.")
    return plant


def trace_equations(document: Document, plant: Plant) -> None:
    """Traces the units' equations now, so that checking a scenario refuses all that running it would."""
    units = {name: unit for name, unit in plant.units.items() if isinstance(unit, EquationUnit)}
    try:
        trace_all(units.values())
    except InputError:  # again one by one, to report each unit that fails at its own line
        for name, unit in units.items():
            with document.at("units", name, subject=f"unit '{name}': "):
                trace_all([unit])


def _check_name(name: str) -> None:
    if not name.isidentifier() or keyword.iskeyword(name) or name in (*schema.SETTINGS, "parameters"):
        raise InputError(f"'{name}' cannot be a name here. Use letters, digits and underscores, and no reserved word.")


def read_entry(document: Document, name: str, entry: object, fed: Iterable[str]) -> tuple[type[Unit], dict[str, Any]]:
    """Returns the class of an entry of ``units``, and the values to make it with."""
    if not isinstance(entry, dict) or "type" not in entry:
        raise InputError("it needs a 'type', such as {type: reformer}. 'cosim list' shows them all.")
    values = dict(entry)
    try:
        unit_class = unit_type(values.pop("type"))
    except InputError as error:
        raise InputError(Problem(str(error), ("type",))) from None
    if "species" in values:
        raise InputError(
            Problem("all units carry the same 'species'. Name further ones at the top level.", ("species",))
        )
    if _is_sampled(unit_class):
        values.pop(SAMPLE_PERIOD, None)
    for variable, declaration in class_declarations(
        unit_class
    ).items():  # an optional input exists once something feeds it
        if isinstance(declaration, Input) and declaration.default is None and f"{name}.{variable}".lower() in fed:
            values.setdefault(variable, _any_allowed(declaration))
        if isinstance(declaration, Option) and declaration.type is Path and isinstance(values.get(variable), str):
            values[variable] = document.file(("units", name, variable), values[variable])
    return unit_class, values


def _unit(document: Document, name: str, unit_class: type[Unit], values: dict[str, Any]) -> Unit:
    try:
        return unit_class(**values)
    except InputError as error:
        wrong = {problem.key[0] for problem in error.problems if problem.key}
        try:  # without the wrong values it still serves to check its connections
            stand_in = unit_class(**{key: value for key, value in values.items() if key not in wrong})
        except InputError:
            raise error from None
        for problem in error.problems:
            document.report(("units", name, *problem.key), f"unit '{name}': {problem.message}")
        return stand_in
    except Exception as error:
        raise InputError(f"its type '{unit_class.type_name}' is faulty: {type(error).__name__}: {error}") from error


def _is_sampled(unit_class: type[Unit]) -> bool:
    """Whether a sample period is the master's business. A type may declare one of its own."""
    return SAMPLE_PERIOD not in class_declarations(unit_class)


def _any_allowed(declaration: Input) -> str:
    lowest, highest = declaration.limits
    value = highest if highest is not None else (lowest or 0.0) + 1.0
    return f"{value} {declaration.unit or ''}" if declaration.unit != "1" else str(value)


def _read_outputs(document: Document, entries: dict[str, Any]) -> dict[str, Formula]:
    outputs = {}
    for name, text in entries.items():
        with document.at("outputs", name):
            _check_name(name)
            outputs[name] = checked(schema.FormulaText, text, name)
    return outputs


def _check_outputs(document: Document, plant: Plant) -> None:
    reported: set[str] = set()
    for name in plant.names.outputs:
        try:
            plant.names.signal(name)
        except InputError as error:
            if str(error) not in reported:  # outputs that use a wrong one fail in the same words
                document.report(("outputs", name), str(error))
                reported.add(str(error))


def _drive(document: Document, plant: Plant, written: str, entry: object, time: schema.Time | None) -> None:
    name = plant.names.canonical_name(written)
    declaration = plant.connections.free_input(name)

    def parse(value: object, *key: str | int) -> float:
        try:
            return declaration.parse(value)
        except InputError as error:
            raise InputError(Problem(f"'{name}' {error}", key)) from None

    if not isinstance(entry, dict):
        plant.connections.schedules[name] = PiecewiseLinear([(0.0, parse(entry))])
        return
    drive: schema.Drive = checked(schema.Drive, entry, name)
    if sum(getattr(drive, way) is not None for way in ("steps", "ramps", "table", "formula")) != 1 or (
        drive.column and not drive.table
    ):
        raise InputError(f"'{name}' needs one of steps, ramps, formula, or table with its column.")
    if drive.table is None and (stray := [key for key in schema.TableEntry.model_fields if getattr(drive, key)]):
        raise InputError(
            Problem(f"'{stray[0]}' is an option of a 'table', and '{name}' has none. Remove it.", (stray[0],))
        )
    if drive.formula:
        plant.connections.feed_formula(name, drive.formula)
        return
    schedule: Schedule
    if drive.table is not None:
        path = document.file(("inputs", written, "table"), drive.table)
        start, stop = (time.start, time.stop) if time and document.data.get("time") else (0.0, 0.0)  # a steady state
        column = drive.column or name.rpartition(".")[2]
        points, warnings = read_column(path, column, declaration.parse, drive.table_options, start, stop)
        document.warnings += warnings
        schedule = PiecewiseLinear(points)
    elif drive.steps is not None:
        schedule = PiecewiseLinear.steps(
            _points(drive.steps, "steps", parse), before=plant.values[plant.layout.slots[name]].item()
        )
    else:
        schedule = PiecewiseLinear(_points(drive.ramps or [], "ramps", parse))
    plant.connections.schedules[name] = schedule


def _points(written: list[tuple[float, Any]], way: str, parse: Any) -> list[Point]:
    points: list[Point] = []
    problems = [] if written else [Problem(f"'{way}' is empty. Write it like [[0 s, 1], [5 min, 2]].", (way,))]
    for index, (time, value) in enumerate(written):
        key: Key = (way, index)
        if index and time < written[index - 1][0]:
            problems.append(
                Problem(f"the time goes back, from {written[index - 1][0]:g} s to {time:g} s. Sort by time.", key)
            )
        try:
            points.append((time, parse(value, *key)))
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*problems)
    return points
