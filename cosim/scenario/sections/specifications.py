"""Reads the sections on the steady state: ``specifications`` and ``pinch``."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Mapping
from typing import Any

from cosim.errors import InputError, Key, Problem, suggest
from cosim.flowsheet.plant import Plant, owner
from cosim.pinch.cascade import PinchSettings
from cosim.pinch.curves import tabulated
from cosim.scenario import schema
from cosim.scenario.reading.document import Document
from cosim.scenario.sections.wiring import checked
from cosim.steady_state.design_variables import Knob
from cosim.steady_state.parameter_block import PARAMETERS, PINCH
from cosim.steady_state.specifications import Specification
from cosim.unit.heating import HeatingCurve


def find_knobs(plant: Plant, names: Iterable[str], uses: Mapping[str, list[Key]]) -> dict[str, Knob]:
    """Those of these names that can change without a new plant. ``uses`` is where each parameter stands as a value."""
    knobs = {}
    for name in names:
        fields = (
            [f"{PARAMETERS}.{name}", *(".".join(map(str, key[1:])) for key in uses[name])] if name in uses else [name]
        )
        fields = [plant.own_name(field) for field in fields]
        for field in fields:
            if len(getattr(plant.schedules.get(field), "points", ())) == 1:  # a constant
                plant.values[plant.slots[field]] = plant.schedules.pop(field).at(0.0)
        in_place = all(key[0] in ("units", "inputs") for key in uses.get(name, ()))
        numbers = {plant.values[plant.slots[f]] if Knob.can_turn(plant, f) else None for f in fields}
        if in_place and len(numbers) == 1 and None not in numbers:  # one of 5 degC may be 5 K here and 278 K there
            knobs[name] = Knob(plant, name, fields)
    return knobs


def read_specifications(
    document: Document, plant: Plant, entries: dict[str, Any], knobs: Mapping[str, Knob]
) -> list[Specification]:
    specifications = []
    for name, entry in entries.items():
        with document.at("specifications", name):
            written: schema.Specification = checked(schema.Specification, entry, name)
            specifications.append(_specification(plant, _knob(document, plant, name, knobs), written))
    return specifications


def _knob(document: Document, plant: Plant, name: str, knobs: Mapping[str, Knob]) -> Knob:
    parameters = document.section("parameters")
    if name in knobs:
        return knobs[name]
    if name in parameters:
        raise InputError(f"'{name}' must be one number, used only in formulas and as units' parameters or inputs.")
    if "." not in name:
        raise InputError(f"there is no parameter '{name}'. {suggest(name, parameters)}")
    plant.signal(name)
    raise InputError(f"'{name}' cannot be varied. Name a unit's parameter, or an input that nothing feeds.")


def _specification(plant: Plant, knob: Knob, written: schema.Specification) -> Specification:
    comparisons = (plant.bind(written.until).formula or written.until).comparisons()
    is_equation = any(equal for *_, equal in comparisons)
    if is_equation and len(comparisons) > 1:
        raise InputError("one value can meet only one equation. Give each equation a specification of its own.")
    if not is_equation and written.start is None:
        raise InputError(
            f"an inequality needs 'from': '{knob.name}' takes the first value from there at which it holds."
        )
    ends = list(knob.bounds)
    for index, (key, value) in enumerate((("from", written.start), ("to", written.end))):
        try:
            ends[index] = ends[index] if value is None else knob.declarations[0].parse(value)
        except InputError as error:
            raise InputError(Problem(f"'{key}' {error}", (key,))) from None
    if math.isclose(*ends):
        raise InputError("'from' and 'to' are the same. Widen the range.")
    conditions = [(plant.bind(left), plant.bind(right)) for left, right, _ in comparisons]
    return Specification(
        knob, re.sub(rf"\({PARAMETERS}\.(\w+)\)", r"$\1", written.until.text), conditions, is_equation, *ends
    )


def read_pinch(document: Document, plant: Plant, written: schema.Pinch) -> PinchSettings:
    for key, name in [
        *((("exclude", i), name) for i, name in enumerate(written.exclude)),
        (("flexible",), written.flexible),
    ]:
        if name and owner(name) not in plant.units:
            document.report(("pinch", *key), f"there is no unit '{owner(name)}'. {suggest(name, plant.units)}")
    if (name := written.flexible) and owner(name) in plant.units:
        curve = plant.units[owner(name)].heating_curves().get(name.partition(".")[2])
        if not (curve and curve.stream) or {name, owner(name)} & set(written.exclude):
            document.report(
                ("pinch", "flexible"), f"'{name}' is no stream of the analysis. Name the unit that cools one."
            )
    for target, signal in plant.signals.items():
        if any(owner(name) == PINCH for name in signal.variables):
            document.report(("inputs", target), f"'{target}' cannot follow a result of the pinch. Use a specification.")
    streams = []
    for name, stream in written.streams.items():
        if (stream.end - stream.start) * stream.heat < 0:
            message = f"'{name}' has a 'heat' of the wrong sign. It is positive for a stream that takes heat in."
            document.report(("pinch", "streams", name), message)
        elif stream.heat:
            streams.append(tabulated(name, HeatingCurve(stream.heat, stream.start, stream.end)))
    return PinchSettings(written.approach, written.exclude, streams, written.flexible)
