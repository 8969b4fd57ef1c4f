"""Units, the one array that holds all their numbers, and how they are connected."""

from __future__ import annotations

import copy
import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from cosim.errors import InputError, spelt_as, suggest
from cosim.quantities.doubts import note_doubt
from cosim.quantities.formula import CheckedFormula, Formula, Reader
from cosim.quantities.measures import kind, same_kind
from cosim.quantities.temperatures import TemperatureKind, difference_unit, is_temperature
from cosim.thermo.constants import SPECIES
from cosim.thermo.flash import NO_FLOW, flash_one
from cosim.thermo.species import species_name
from cosim.unit.layout import Field
from cosim.unit.unit import Unit
from cosim.unit.variables import Inlet, Input, Outlet, Output, Parameter, Port, Variable

MOST_TERMS = 10_000


class StreamLayout:
    """The numbers of a stream as they are stored, and the properties that follow from them, with their units."""

    def __init__(self, species: tuple[str, ...]) -> None:
        self.species = species
        self.parts = (*(f"molar_flow.{name}" for name in species), "enthalpy_flow", "pressure")
        self.size = len(self.parts)
        self.derived = {"temperature": "K", "liquid_fraction": "1", **{f"mole_fraction.{s}": "1" for s in species}}


def owner(name: str) -> str:
    """The unit in a variable's full name."""
    return name.partition(".")[0]


def port_of(name: str) -> str:
    """The unit and port in the full name of a stream's variable."""
    return ".".join(name.split(".")[:2])


class Schedule(Protocol):
    """An input as a function of time."""

    points: list[tuple[float, float]]
    jumps: list[float]
    corners: list[float]  # where the slope changes

    def at(self, time: float) -> float:
        """The value from this time on."""

    def mean(self, start: float, stop: float) -> float:
        """The mean over an interval that holds no jump."""


@dataclass(frozen=True)
class Signal:
    """A number that can be read at any time, and the units' variables that it comes from."""

    read: Reader
    unit: str | None
    variables: frozenset[str]
    formula: Formula | None = None  # None for one variable as it stands
    terms: int = 1  # how often it reads a variable
    temperature: TemperatureKind | None = None

    @property
    def is_difference(self) -> bool:
        """Whether it is a difference of temperatures, so that a value in degC has no offset."""
        return is_temperature(self.unit) and self.temperature is not None and self.temperature.is_difference

    def shown_in(self, chosen: str | None = None) -> str | None:
        """The unit to show it in, given the user's choice. None stands for the customary one."""
        return difference_unit(chosen) if self.is_difference else chosen


@dataclass(frozen=True)
class Terminal:
    """A unit's port, and where its stream lies in the plant's array: molar flows, enthalpy flow, pressure."""

    unit: str
    port: Port
    start: int
    size: int

    @property
    def name(self) -> str:
        return f"{self.unit}.{self.port.name}"

    @property
    def span(self) -> slice:
        return slice(self.start, self.start + self.size)


class Plant:
    """Every method that takes a name raises ``InputError`` if it does not fit."""

    def __init__(self, units: Mapping[str, Unit]) -> None:
        self.units = dict(units)
        self.layout = StreamLayout(max((unit.species for unit in units.values()), key=len, default=SPECIES))
        self.values = np.concatenate([np.zeros(0), *(unit._values for unit in units.values())])
        self.slots: dict[str, int] = {}  # the first slot of each field, by its full name
        self.fields: dict[str, Field] = {}
        self.terminals: dict[str, Terminal] = {}
        self.streams: dict[Terminal, Terminal] = {}  # inlet -> outlet
        self.signals: dict[str, Signal] = {}  # by the input that each feeds
        self.schedules: dict[str, Schedule] = {}
        self.sample_periods: dict[str, float] = {}  # by unit
        self.outputs: dict[str, Formula] = {}  # the scenario's own names
        self._bound: dict[str, Signal | None] = {}  # None while an output is being bound
        self._unit_spans: dict[str, slice] = {}
        start = 0
        for name, unit in units.items():
            self._unit_spans[name] = slice(start, start + len(unit._values))
            unit._store_in(self.values[self._unit_spans[name]])
            for field in unit._fields.values():
                self.fields[f"{name}.{field.name}"], self.slots[f"{name}.{field.name}"] = field, start + field.start
                if isinstance(port := field.declaration, Port):
                    self.terminals.setdefault(
                        f"{name}.{port.name}", Terminal(name, port, start + field.start, self.layout.size)
                    )
            start += len(unit._values)

    def own_name(self, written: str) -> str:
        """For a name in any case, and with a species' common name."""
        if written in self.fields or written in self.terminals or written in self.outputs:
            return written
        unit, dot, rest = written.partition(".")
        if (unit := spelt_as(unit, self.units if dot else self.outputs)) not in self.units or not dot:
            return unit + dot + rest
        fields = self.units[unit]._fields
        ports = {field.declaration.name for field in fields.values() if isinstance(field.declaration, Port)}
        known = {*fields, *ports, *(f"{port}.{quantity}" for port in ports for quantity in self.layout.derived)}
        stem, dot, last = rest.rpartition(".")
        names = (spelt_as(each, known) for each in (rest, stem + dot + species_name(last)))
        return f"{unit}.{next((name for name in names if name in known), rest)}"

    def connect(self, source: str, target: str) -> None:
        """Joins an outlet to an inlet, or a variable to an input."""
        source, target = self.own_name(source), self.own_name(target)
        if source in self.terminals or target in self.terminals:
            self._join(source, target)
        else:
            self.feed(target, self.signal(source), source)

    def feed(self, target: str, signal: Signal, source: str = "") -> None:
        """Has an input follow a signal. ``source`` is the signal's name, if it has one."""
        label = f"'{source}'" if source else "the formula"
        wanted = self.free_input(target)
        if wanted.unit and signal.unit and not same_kind(wanted.unit, signal.unit):
            raise InputError(f"'{target}' needs {kind(wanted.unit)}, and {label} is {kind(signal.unit)}.")
        if is_temperature(wanted.unit) and not wanted.difference and signal.temperature is TemperatureKind.DIFFERENCE:
            note_doubt(
                source or (signal.formula.text if signal.formula else target),
                f"a difference of temperatures feeds the temperature '{target}'. Write an offset in K; a sensor or "
                "controller of differences takes the unit delta_degC",
            )
        self.signals[target] = signal

    def feed_formula(self, target: str, formula: Formula) -> None:
        """Feeds an input from a formula, whose temperatures are read as that input needs them."""
        wanted = self.free_input(target)
        self.feed(target, self.bind(formula, wanted.temperature_kind if wanted.unit else None))

    def sample(self, unit: str, period: float) -> None:
        """Has a unit step only once a period, as a digital controller does."""
        if any(
            owner(name) == unit and (port_of(name) in self.terminals or self.energy_direction(name))
            for name in self.fields
        ):
            raise InputError("it exchanges matter or energy, so it cannot be sampled. Remove 'sample_period'.")
        self.sample_periods[unit] = period

    def free_input(self, name: str) -> Input:
        """The declaration of an input that nothing feeds yet."""
        inputs = [known for known, field in self.fields.items() if isinstance(field.declaration, Input)]
        if name not in self.fields:
            raise InputError(self._unknown(name, "input", inputs))
        declaration = self.fields[name].declaration
        if isinstance(declaration, Port):
            raise InputError(f"'{name}' is part of a stream. Connect the whole stream, from a source if need be.")
        if not isinstance(declaration, Input) or self.fields[name].size:
            raise InputError(f"'{name}' is not an input, and only inputs can be fed. 'cosim describe' lists them.")
        if name in self.signals or name in self.schedules:
            raise InputError(f"'{name}' is fed twice. Keep one of its sources.")
        return declaration

    def signal(self, name: str) -> Signal:
        """Any scalar by its name: a unit's variable, a property of a stream, or one of the scenario's outputs."""
        if (name := self.own_name(name)) in self.outputs:
            return self._output(name)
        if name in self.fields and self.fields[name].size is None:
            cells, slot = self.values.data, self.slots[name]
            field = self.fields[name]
            temperature = field.declaration.temperature_kind if isinstance(field.declaration, Variable) else None
            return Signal(lambda: cells[slot], field.unit, frozenset([name]), temperature=temperature)
        unit_name, port, quantity = [*name.split(".", 2), "", ""][:3]
        if quantity in self.layout.derived and (terminal := self.terminals.get(f"{unit_name}.{port}")):
            read, unit = self._derived(terminal, quantity), self.layout.derived[quantity]
            return Signal(read, unit, frozenset([name]), temperature=TemperatureKind.ABSOLUTE if unit == "K" else None)
        if name in self.fields:
            raise InputError(f"'{name}' is a profile, not one number. 'cosim describe' lists the unit's other results.")
        raise InputError(self._unknown(name, "variable", [*self.outputs, *self.scalar_names()]))

    def bind(
        self, formula: Formula, wanted: TemperatureKind | None = None, look_up: Callable[[str], Signal] | None = None
    ) -> Signal:
        """The signal that a formula gives. ``look_up`` finds its variables, if they are not all the plant's."""
        signals: dict[str, Signal] = {}
        variables: set[str] = set()
        terms = 0

        def resolve(name: str) -> tuple[Reader, str | None]:
            nonlocal terms
            signal = signals[name] = signals.get(name) or (look_up or self.signal)(name)
            if (terms := terms + signal.terms) > MOST_TERMS:
                raise InputError(f"written out, the formula reads more than {MOST_TERMS:,} variables. Simplify it.")
            variables.update(signal.variables)
            return signal.read, signal.unit

        if not isinstance(formula, CheckedFormula):
            formula = CheckedFormula(formula, resolve, lambda name: signals[name].temperature, wanted)
            terms = 0
        read, unit = formula.bind(resolve)
        return Signal(read, unit, frozenset(variables), formula, terms or 1, formula.temperature)

    def viewing(self, values: np.ndarray) -> Plant:
        """A twin whose signals read another array of the same layout."""
        view = copy.copy(self)
        view.values, view._bound = values, {}
        return view

    def rebound(self, signal: Signal) -> Signal:
        """A signal of a twin, on this one's array."""
        return self.bind(signal.formula) if signal.formula else self.signal(*signal.variables)

    def expression(self, signal: Signal, symbol: Callable[[str], Any]) -> Any:
        """A signal in CasADi, given the expression for each of its variables."""
        if signal.formula is None:
            return symbol(*signal.variables)
        return signal.formula.expression(lambda name: self.expression(self.signal(name), symbol))

    def signal_links(self) -> list[tuple[str, str]]:
        """Each variable that a unit's step changes, paired with each input that reads it."""
        return sorted(
            (source, target)
            for target, signal in self.signals.items()
            for source in signal.variables
            if source in self.signals or not isinstance(self.declaration(source), Parameter | Input)
        )

    def declaration(self, name: str) -> Variable | Port:
        return self.fields[name].declaration if name in self.fields else self.terminals[port_of(name)].port

    def span(self, name: str) -> slice:
        """Of a field in the plant's array."""
        return slice(self.slots[name], self.slots[name] + (self.fields[name].size or 1))

    def unit_span(self, name: str) -> slice:
        return self._unit_spans[name]

    def slots_of(self, name: str) -> np.ndarray:
        """Those that a variable is read from: for a stream's derived property, all of the stream's."""
        span = self.span(name) if name in self.fields else self.terminals[port_of(name)].span
        return np.arange(span.start, span.stop)

    def names_at(self, slots: np.ndarray) -> list[str]:
        """The field that each of these slots belongs to."""
        names = list(self.slots)
        return [names[index - 1] for index in np.searchsorted(list(self.slots.values()), slots, side="right")]

    def by_name(self, numbers: np.ndarray) -> dict[str, list[float]]:
        """An array of the plant's layout, in a form that outlives the layout. Fields that are all zero are left out."""
        return {name: own for name in self.fields if any(own := numbers[self.span(name)].tolist())}

    def from_names(self, named: Mapping[str, list[float]]) -> np.ndarray:
        numbers = np.zeros_like(self.values)
        for name in named.keys() & self.fields.keys():
            numbers[self.span(name)] = named[name]
        return numbers

    def countdowns(self) -> list[str]:
        """The outputs that tell when a unit will switch. A sampled unit can only do so at its samples."""
        return [
            name
            for name, field in self.fields.items()
            if isinstance(field.declaration, Output) and field.declaration.countdown and self._may_switch(owner(name))
        ]

    def _may_switch(self, unit: str) -> bool:
        return unit not in self.sample_periods and not any(t.unit == unit for t in self.terminals.values())

    def discrete_units(self) -> set[str]:
        return {*self.sample_periods, *map(owner, self.countdowns())}

    def energy_direction(self, name: str) -> str | None:
        """Whether a variable is a power that enters or leaves its unit."""
        declaration = self.declaration(name)
        return declaration.energy if isinstance(declaration, Variable) else None

    def scalar_names(self) -> Iterator[str]:
        yield from (name for name, field in self.fields.items() if field.size is None)
        yield from (f"{terminal}.{quantity}" for terminal in self.terminals for quantity in self.layout.derived)

    def _output(self, name: str) -> Signal:
        if name not in self._bound:
            self._bound[name] = None
            try:
                signal = self._bound[name] = self.bind(self.outputs[name])
                self.outputs[name] = signal.formula or self.outputs[name]
            finally:
                if self._bound[name] is None:
                    del self._bound[name]
        if (bound := self._bound[name]) is None:
            raise InputError(f"the output '{name}' is defined by way of itself. Break the circle.")
        return bound

    def _derived(self, terminal: Terminal, quantity: str) -> Reader:
        stream = self.values.data[terminal.span]
        flows = stream[:-2]
        if not quantity.startswith("mole_fraction."):
            which = ("temperature", "liquid_fraction").index(quantity)
            return lambda: flash_one(dict(zip(self.layout.species, flows, strict=True)), stream[-2], stream[-1])[which]
        index = self.layout.species.index(quantity.partition(".")[2])
        return lambda: flows[index] / total if (total := math.fsum(flows)) > NO_FLOW else 0.0

    def _join(self, source: str, target: str) -> None:
        outlet, inlet = self._terminal(source, Outlet), self._terminal(target, Inlet)
        if inlet in self.streams:
            raise InputError(f"'{target}' is already fed by '{self.streams[inlet].name}'. Join streams with a mixer.")
        if outlet in self.streams.values():
            raise InputError(f"the stream '{source}' is used twice. Divide it with a splitter.")
        self.streams[inlet] = outlet

    def _terminal(self, name: str, direction: type[Port]) -> Terminal:
        word = direction.__name__.lower()
        if name in self.terminals and isinstance(self.terminals[name].port, direction):
            return self.terminals[name]
        if name in self.terminals or name in self.outputs or name in self.scalar_names():
            raise InputError(
                f"'{name}' is not an {word}. A stream goes from an outlet to an inlet, and a variable to an input."
            )
        raise InputError(
            self._unknown(name, word, [n for n, t in self.terminals.items() if isinstance(t.port, direction)])
        )

    def _unknown(self, name: str, word: str, known: list[str]) -> str:
        unit, dot, rest = name.partition(".")
        if not dot:
            return f"there is no {word} '{name}'. {suggest(name, known)}"
        if unit not in self.units:
            return f"there is no unit '{unit}'. {suggest(unit, self.units)}"
        declared = self.units[unit]._declared().get(rest)
        if declared and declared.when and not declared.applies_to(self.units[unit]._options):
            return f"unit '{unit}' has '{rest}' only when {declared.condition}."
        own = [other.partition(".")[2] for other in known if other.startswith(f"{unit}.")]
        return f"unit '{unit}' has no {word} '{rest}'. {suggest(rest, own)}"
