"""Reads the sections that run a scenario many times: ``sweep`` and ``optimize``."""

from __future__ import annotations

import functools
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from cosim.errors import InputError
from cosim.flowsheet.names import Signal
from cosim.flowsheet.plant import Plant
from cosim.master.monitors.figures import Figure
from cosim.quantities.formula import Formula
from cosim.scenario import schema
from cosim.scenario.reading.document import Document
from cosim.scenario.sections.entries import check_display_unit
from cosim.scenario.sections.ranges import Range, read_values
from cosim.unit.variables import Variable

BREACHES = "breaches"  # the result that counts the breaches of limits in a run
OBJECTIVE = " objective"  # the objective's key among the results; no formula starts with a space


@dataclass
class Study:
    """A sweep or an optimisation: what it varies, and what it reads from each case.

    ``figures`` is filled in when a case has been run in time.
    """

    written: schema.Sweep | schema.Optimize
    vary: dict[str, Range | list[Any]] = field(default_factory=dict)
    results: dict[str, Signal] = field(default_factory=dict)
    display_units: dict[str, str | None] = field(default_factory=dict)
    constraints: list[tuple[str, bool]] = field(default_factory=list)  # text, and whether it is an equation
    figures: dict[str, float | None] = field(default_factory=dict)
    formulas: dict[str, Formula] = field(default_factory=dict)  # of the results
    profiles: dict[str, str] = field(default_factory=dict)  # the sides that are profiles; each gives its worst cell

    @property
    def ranges(self) -> dict[str, Range]:
        """The varied values that have a range rather than a list."""
        return {name: values for name, values in self.vary.items() if isinstance(values, Range)}

    @property
    def maximizes(self) -> bool:
        return bool(getattr(self.written, "maximize", None))

    @property
    def most_cases(self) -> int | None:
        return getattr(self.written, "most_cases", None)


def read_study(document: Document, section: str, written: Any, plant: Plant, figures: list[Figure]) -> Study:
    """Returns the study of the section ``sweep`` or ``optimize``, with its results bound to the plant."""
    study = Study(written)
    known = _figure_signals(study, figures)

    def look_up(name: str) -> Signal:
        if name not in known and any(figure.name == name for figure in figures):
            raise InputError(f"'{name}' is a figure of a run in time. Add 'each: run'.")
        return known.get(name) or plant.names.signal(name)

    def add(name: str, formula: Formula) -> None:
        signal = study.results[name] = plant.names.bind(formula, look_up=look_up)
        study.formulas[name] = signal.formula or formula

    def constrain(constraint: Formula) -> None:
        profiles = {
            side.text: _profile_signal(plant, side.text, np.max)
            for greater, lesser, is_equation in constraint.comparisons()
            for side in (greater, lesser)
            if side.text in plant.layout.fields and plant.layout.fields[side.text].size and not is_equation
        }
        whole = plant.names.bind(constraint, look_up=lambda name: profiles.get(name) or look_up(name))
        comparisons = (whole.formula or constraint).comparisons()
        for greater, lesser, is_equation in comparisons:
            for side, formula, worst in zip(
                constraint_sides(len(study.constraints)), (greater, lesser), (np.min, np.max), strict=True
            ):
                if formula.text in profiles and not is_equation:
                    study.results[side], study.profiles[side] = (
                        _profile_signal(plant, formula.text, worst),
                        formula.text,
                    )
                else:
                    add(side, formula)
            if len({plant.layout.fields[f.text].size for f in (greater, lesser) if f.text in profiles}) > 1:
                raise InputError("two profiles are compared cell by cell. Give their units the same 'cells'.")
            text = f"{greater.text} {'==' if is_equation else '>='} {lesser.text}"
            text = constraint.text if len(comparisons) == 1 else text
            # Substitution put brackets round each parameter's value, which the reader does not need.
            study.constraints.append((re.sub(r"(?<!\w)\((\d[^()+*]*)\)", r"\1", text), is_equation))

    for name, entry in written.vary.items():
        with document.at(section, "vary", name):
            study.vary[name] = read_values(name, entry)
            if isinstance(written, schema.Optimize) and not isinstance(study.vary[name], Range):
                raise InputError(f"'{name}' needs bounds, such as {{from: 1, to: 5}}.")
    with document.at(section):
        _check(written, study)
    usual = {figure.name: figure.display_unit for figure in figures if written.each == "run"} or dict.fromkeys(
        plant.names.outputs
    )
    asked = {name: unit or usual.get(name) for name, unit in (written.results or usual).items()}
    for name, unit in asked.items():
        with document.at(section, "results", name):
            add(name, Formula(name))
            check_display_unit(name, study.results[name].unit, unit)
            study.display_units[name] = study.results[name].shown_in(unit)
    if isinstance(written, schema.Optimize):
        for key in ("maximize", "minimize"):
            with document.at(section, key):
                if formula := getattr(written, key):
                    add(OBJECTIVE, formula)
        for index, constraint in enumerate(written.subject_to):
            with document.at(section, "subject_to", index):
                constrain(constraint)
    elif not asked:
        document.report((section,), "the sweep has nothing to record. Give it 'results', or the scenario 'outputs'.")
    return study


def _figure_signals(study: Study, figures: list[Figure]) -> dict[str, Signal]:
    """Returns the figures of a run in time, as signals that a study's formulas can read once a case has been run."""

    def read(name: str) -> float:
        if (value := study.figures[name]) is None:
            raise ValueError(f"'{name}' was not reached")
        return value

    if study.written.each != "run":
        return {}
    kinds = {BREACHES: ("1", None)} | {figure.name: (figure.unit, figure.signal.temperature) for figure in figures}
    return {
        name: Signal(functools.partial(read, name), unit, frozenset(), temperature=temperature)
        for name, (unit, temperature) in kinds.items()
    }


def _profile_signal(plant: Plant, name: str, worst: Callable[[np.ndarray], float]) -> Signal:
    """Returns a signal that reads the worst cell of a profile."""
    declaration = plant.layout.declaration(name)
    assert isinstance(declaration, Variable)
    read = functools.partial(worst, plant.values[plant.layout.span(name)])
    return Signal(read, declaration.unit, frozenset(), temperature=declaration.temperature_kind)


def constraint_sides(constraint: int) -> tuple[str, str]:
    """Returns the keys, among a study's results, of the greater and the lesser side of a constraint."""
    return f" left {constraint}", f" right {constraint}"


def _check(written: schema.Sweep | schema.Optimize, study: Study) -> None:
    """Raises ``InputError`` if the section lacks a setting that it needs, or its cases do not agree."""
    if isinstance(written, schema.Optimize):
        if bool(written.maximize) == bool(written.minimize) or not written.vary:
            raise InputError("'optimize' needs 'vary', and one of 'maximize' and 'minimize'.")
    elif not (written.vary or written.cases) or (written.samples and not written.vary):
        raise InputError("'sweep' needs 'vary', such as {water_ratio: {from: 3, to: 10, points: 8}}, or 'cases'.")
    elif any(case.keys() != written.cases[0].keys() or case.keys() & written.vary.keys() for case in written.cases):
        raise InputError("each of the 'cases' must give the same names, and none that 'vary' has.")
