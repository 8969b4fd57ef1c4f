"""Turns a scenario into a plant that is ready to run, or into the list of all that is wrong with it."""

from __future__ import annotations

import contextlib
import hashlib
import json
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

from cosim.errors import InputError, Problem, suggest
from cosim.flowsheet.order import ExecutionOrder
from cosim.flowsheet.plant import Plant
from cosim.master.checkpoint import Checkpoint, read_checkpoint
from cosim.master.clock import Clock
from cosim.master.monitors.figures import Figure
from cosim.master.monitors.limits import Limit
from cosim.master.recorder import column_names
from cosim.master.schemes import schemes
from cosim.master.settings import Settings
from cosim.pinch.cascade import TARGETS, PinchSettings
from cosim.quantities.conversion import is_si, quantity
from cosim.scenario import schema
from cosim.scenario.reading.document import Document, read_document
from cosim.scenario.reading.overrides import UNRESOLVED, apply_overrides, substitute_parameters
from cosim.scenario.sections import presentation
from cosim.scenario.sections import specifications as design
from cosim.scenario.sections.fit import Measurements, read_fit
from cosim.scenario.sections.studies import Study, read_study
from cosim.scenario.sections.wiring import build_plant, checked, trace_equations
from cosim.steady_state.design_variables import DesignVariable
from cosim.steady_state.parameter_block import PARAMETERS, PINCH, ParameterBlock, VariedParameter
from cosim.steady_state.specifications import Specification
from cosim.unit.registry import plugin_manager
from cosim.unit.variables import Declaration, Inlet

Source = str | Path | Mapping[str, Any]
MAX_NUMBERS = 10_000_000_000  # in the results: about 200 GB of text


@dataclass(frozen=True)
class Scenario:
    """It serves one run, which changes its plant."""

    name: str
    description: str
    plant: Plant
    clock: Clock
    settings: Settings
    start: Literal["cold", "steady"] | Checkpoint
    start_place: str
    record: list[str] | None
    figures: list[Figure]
    limits: list[Limit]
    plots: dict[str, schema.Plot]
    warnings: list[str]
    design_variables: dict[str, DesignVariable]
    specifications: list[Specification]
    pinch: PinchSettings | None
    studies: dict[str, Study]
    fit: Measurements | None
    data: dict[str, Any]  # as it was written, with what it extends, the overrides and the parameters put in

    def fingerprints(self) -> dict[str, str]:
        """A hash of each section that the results up to any time depend on. The stop time is left out."""
        ignored = ("description", "parameters", "plots", "master", *schema.STUDIES)
        parts = {name: value for name, value in self.data.items() if name not in ignored}
        parts["time"] = [self.clock.start, self.clock.step, self.clock.output_interval]
        parts["master"] = {name: value for name, value in vars(self.settings).items() if name != "threads"}
        parts["inputs"] = [
            parts.get("inputs"),
            [schedule.points for schedule in self.plant.connections.schedules.values()],
        ]
        texts = {name: json.dumps(part, default=str) for name, part in parts.items()}
        return {name: hashlib.sha256(text.encode()).hexdigest()[:16] for name, text in texts.items()}


def load(source: Source | Document, overrides: Mapping[str, Any] | None = None, live: Collection[str] = ()) -> Scenario:
    """The names in ``live`` get a knob, if they can have one. A document is used up."""
    plugin_manager()  # plugins may add species
    document = source if isinstance(source, Document) else read_document(source)
    apply_overrides(document, overrides or {})
    with document.warning_of_units():
        scenario = _built(document, live)
        _read_studied_quantities(document)
    return replace(scenario, warnings=list(dict.fromkeys([*document.warnings, *scenario.warnings])))


def _read_studied_quantities(document: Document) -> None:
    """Reads the values that only the cases of a study will take, so that a doubt about their units is told now."""
    for section in schema.STUDIES:
        for _, value in document.leaves((section,)):
            with contextlib.suppress(InputError):
                quantity(value)


def _built(document: Document, live: Collection[str]) -> Scenario:
    live = list(dict.fromkeys([*live, *document.section("specifications")]))
    numbers = _numbers(document, live)
    uses = substitute_parameters(document, numbers)
    sections = _sections(document)
    if "pinch" not in sections and f"{PINCH}." in str(document.data):
        sections["pinch"] = schema.Pinch()
    blocks: dict[str, Mapping[str, Declaration]] = {PARAMETERS: numbers, PINCH: TARGETS if "pinch" in sections else {}}
    plant = build_plant(document, sections, {name: ParameterBlock(own) for name, own in blocks.items() if own})
    design_variables = design.find_design_variables(plant, live, uses)
    specifications = design.read_specifications(document, plant, sections.get("specifications", {}), design_variables)
    pinch = design.read_pinch(document, plant, sections["pinch"]) if "pinch" in sections else None
    record = [plant.names.canonical_name(pattern) for pattern in sections["record"]] if "record" in sections else None
    for index, pattern in enumerate(record or []):
        if not column_names(plant, [pattern]):
            with document.at("record", index):
                plant.names.signal(pattern)
    columns = column_names(plant, record)
    clock = _clock(document, sections.get("time"), len(columns))
    settings = _settings(document, plant, sections.get("master", schema.Master()))
    start = _start(document, sections.get("start", "cold"))
    figures = presentation.read_figures(document, plant, sections.get("summary", {}))
    limits = presentation.read_limits(document, plant, sections.get("limits", {}))
    plots = presentation.read_plots(document, plant, sections.get("plots", {}), set(columns))
    studies: dict[str, Study] = {
        n: read_study(document, n, sections[n], plant, figures) for n in ("sweep", "optimize") if n in sections
    }
    fit = read_fit(document, sections["fit"], plant, clock.start) if "fit" in sections and clock else None
    if getattr(sections.get("sweep"), "each", None) == "optimum" and not document.data.get("optimize"):
        document.report(("sweep", "each"), "'each: optimum' needs an 'optimize' section. Add one.")
    for name, period in plant.connections.sample_periods.items():
        if clock and period < clock.shortest:
            document.report(
                ("units", name, "sample_period"), f"unit '{name}': 'sample_period' is too short. Lengthen it."
            )
    if not document.problems:
        trace_equations(document, plant)
    if document.problems or clock is None:
        raise InputError(
            *_root_causes(document, [name for name in sections.get("units", {}) if name not in plant.units])
        )
    return Scenario(
        name=document.name,
        description=sections.get("description", ""),
        plant=plant,
        clock=clock,
        settings=settings,
        start=start,
        start_place=document.origin(("start",)).label,
        record=record,
        figures=figures,
        limits=limits,
        plots=plots,
        warnings=_doubts(plant, settings),
        data=document.data,
        design_variables=design_variables,
        specifications=specifications,
        pinch=pinch,
        studies=studies,
        fit=fit,
    )


def _numbers(document: Document, names: Collection[str]) -> dict[str, Declaration]:
    """Those of these names that are parameters of the scenario, and one quantity each."""
    numbers: dict[str, Declaration] = {}
    for name in names:
        with contextlib.suppress(InputError, KeyError):
            if name.isidentifier() and not hasattr(ParameterBlock, name):
                numbers[name] = VariedParameter(document.section("parameters")[name])
    return numbers


def _sections(document: Document) -> dict[str, Any]:
    sections = {}
    for name, value in document.data.items():
        with document.at(name):
            if name == "disconnect":
                raise InputError("'disconnect' undoes connections of the scenario that it 'extends'. Name one.")
            if name not in schema.SECTIONS:
                raise InputError(
                    f"a scenario has no section '{name}'. {suggest(name, ['extends', 'disconnect', *schema.SECTIONS])}"
                )
            if value is not None:
                sections[name] = checked(schema.SECTIONS[name], value, name)
    is_steady = {"specifications", "pinch"} & document.data.keys() or any(
        name in document.data and getattr(sections.get(name), "each", "steady") != "run" for name in schema.STUDIES
    )
    if is_steady and not document.data.get("time"):
        sections["time"] = schema.Time(stop=1.0)
    for name, example in (("time", "{stop: 10 min, step: 1 s}"), ("units", "{feed: {type: gas_source}}")):
        if not document.data.get(name) and not (
            is_steady if name == "time" else getattr(sections.get("pinch"), "streams", None)
        ):
            document.report((name,), f"the scenario has no '{name}'. Add one, such as {name}: {example}")
    return sections


def _clock(document: Document, time: schema.Time | None, column_count: int) -> Clock | None:
    if time is None:
        return None
    clock = Clock(time.start, time.stop, time.step, time.output_interval)
    if time.stop <= time.start:
        document.report(
            ("time", "stop"), f"'time.stop' must be after the start, {time.start:g} s, and is {time.stop:g} s."
        )
    elif time.step < 1e-12 * max(abs(time.start), abs(time.stop)):
        document.report(("time", "step"), "'time.step' is too short to tell one step from the next. Lengthen it.")
    elif clock.row_count * (column_count + 1) > MAX_NUMBERS:
        message = f"{clock.row_count:.3g} rows are too many. Set 'time.output_interval' or 'record'."
        document.report(("time", "stop"), message)
    return clock


def _settings(document: Document, plant: Plant, master: schema.Master) -> Settings:
    for name in ("min_step", "max_step"):
        if getattr(master, name) and not master.tolerance:
            message = f"'master.{name}' bounds an adaptive step. Give 'master.tolerance' too, or set 'time.step'."
            document.report(("master", name), message)
    if master.min_step and master.max_step and master.min_step > master.max_step:
        document.report(("master", "min_step"), "'master.min_step' is above 'master.max_step'. Swap them.")
    without_rollback = [name for name, unit in plant.units.items() if not unit.can_roll_back]
    if without_rollback and schemes()[master.scheme].implicit and ExecutionOrder(plant).has_loops:
        name = without_rollback[0]
        message = f"the {master.scheme} scheme repeats steps, and unit '{name}' cannot roll back. Use gauss-seidel."
        document.report(("master", "scheme"), message)
    return Settings(**master.model_dump())


def _start(document: Document, written: str) -> Literal["cold", "steady"] | Checkpoint:
    if written.lower() == "steady":
        return "steady"
    if written.lower() != "cold":
        with document.at("start", subject="'start' is cold, steady or a checkpoint: "):
            return read_checkpoint(document.file(("start",), written))
    return "cold"


def _root_causes(document: Document, unmade_units: list[str]) -> list[Problem]:
    """Each problem once, in the order of the files, without those that only follow from another."""
    echoes = [UNRESOLVED, *(f"there is no unit '{name}'" for name in unmade_units)]
    distinct = {str(p): p for p in document.problems if not any(echo in p.message for echo in echoes)}
    return sorted(
        distinct.values(), key=lambda p: [int(part) if part.isdigit() else part for part in re.split(r"(\d+)", p.place)]
    )


def _doubts(plant: Plant, settings: Settings) -> list[str]:
    """What is allowed, but is more often an oversight."""
    inlets = [t for t in plant.layout.terminals.values() if isinstance(t.port, Inlet) and not t.port.optional]
    declared_units = {field.unit: name for name, field in plant.layout.fields.items() if field.unit}
    return [
        *(
            f"nothing is connected to '{t.name}', so it gets no flow"
            for t in inlets
            if t not in plant.connections.streams
        ),
        *(
            f"'{name}' is declared in '{unit}', but its numbers are read and exchanged as SI; declare an SI unit"
            for unit, name in declared_units.items()
            if not is_si(unit)
        ),
        *(
            f"unit '{name}' cannot roll back, so no step is undone: the steps are chosen with more caution, and the "
            "tolerance is an aim rather than a bound"
            for name, unit in plant.units.items()
            if settings.tolerance and not unit.can_roll_back
        ),
    ]
