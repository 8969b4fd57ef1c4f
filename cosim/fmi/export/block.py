"""Lays out equation units and their connections as one block (see runtime/block.h)."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import casadi
import numpy as np

from cosim.equations.equation_unit import EquationUnit
from cosim.equations.interface import kernel_of, system_of
from cosim.equations.system import System
from cosim.flowsheet.layout import Terminal, owner
from cosim.flowsheet.names import Signal
from cosim.flowsheet.order import ExecutionOrder
from cosim.flowsheet.plant import Plant
from cosim.fmi import interface
from cosim.fmi.interface import FmuVariable
from cosim.unit.interface import fields_of, scalar_slots_of, values_of
from cosim.unit.variables import Inlet, Input, Port, State, Variable


class Source(NamedTuple):
    """Where a number is read from; see ``Source`` in runtime/block.h."""

    kind: str
    index: int  # type: ignore[assignment]
    species: int = 0


@dataclass(frozen=True)
class Link:
    """A connection into a unit; see ``Link`` in runtime/block.h."""

    kind: str
    target: int
    source: Source
    store: int = 0
    limits: tuple[float | None, float | None] = (None, None)


@dataclass
class Node:
    """A unit in the block, with the slots at which its values, its memory and its tolerance lie."""

    name: str
    system: System
    values: int
    memory: int
    tolerance: int
    links: list[Link] = field(default_factory=list)

    def slot(self, address: Any) -> Any:
        return np.where(address >= 0, self.values + address, self.memory + ~address)


@dataclass(frozen=True)
class Exposed:
    """An FMU variable, and where its number is."""

    variable: FmuVariable
    source: Source
    scale: float = 1.0


class Block:
    """A plant of initialised equation units, as the data of one FMU. With ``only``, it is that unit alone.

    A warm block starts from the units' present state; a cold one works out its start state from its parameters.
    """

    def __init__(
        self, plant: Plant, step: float, *, only: str | None = None, warm: bool, for_ssp: bool = False
    ) -> None:
        self._plant, self._only, self._for_ssp = plant, only, for_ssp
        self.step, self.warm, self.layout = step, warm, plant.layout.stream
        execution_order = None if only else ExecutionOrder(plant)
        self.has_loops = bool(execution_order and execution_order.has_loops)
        self.data: list[float] = []
        self.formulas: list[tuple[casadi.Function, list[Source]]] = []
        self.exposed: list[Exposed] = []
        self.nodes = {name: self._node(name) for name in (execution_order.order if execution_order else [str(only)])}
        if execution_order:
            self._link(execution_order)
            for name in plant.names.outputs:
                signal = plant.names.signal(name)
                self._expose(
                    FmuVariable(name, "output", signal.unit, plant.names.outputs[name].text), self._signal(signal)
                )
        for name in plant.units:
            if name in self.nodes:
                self._expose_unit(name)
        self._expose_audit()

    @property
    def variables(self) -> list[FmuVariable]:
        return [exposed.variable for exposed in self.exposed]

    def _store(self, numbers: Any) -> int:
        """Appends numbers to the block's data, and returns the slot of the first."""
        self.data += map(float, numbers)
        return len(self.data) - len(numbers)

    def _node(self, name: str) -> Node:
        unit = self._plant.units[name]
        assert isinstance(unit, EquationUnit)
        values = self._store(values_of(unit))
        return Node(
            name,
            system_of(unit),
            values,
            self._store(kernel_of(unit).memory),
            values + scalar_slots_of(unit)["relative_tolerance"],
        )

    def _slot(self, name: str) -> int:
        return self.nodes[owner(name)].values + self._plant.layout.fields[name].start

    def _stream(self, terminal: Terminal) -> int:
        return self._slot(f"{terminal.name}.molar_flow.{self.layout.species[0]}")

    def _source(self, name: str) -> Source:
        if name in self._plant.layout.fields:
            return Source("SLOT", self._slot(name))
        unit, port, quantity, *species = name.split(".")
        stream = self._stream(self._plant.layout.terminals[f"{unit}.{port}"])
        return Source(quantity.upper(), stream, self.layout.species.index(species[0]) if species else 0)

    def _signal(self, signal: Signal) -> Source:
        if signal.formula is None:
            return self._source(*signal.variables)
        symbols = {name: casadi.SX.sym(name) for name in sorted(signal.variables)}
        return self._formula(
            self._plant.names.expression(signal, symbols.__getitem__),
            [*symbols.values()],
            [*map(self._source, symbols)],
        )

    def _formula(self, expression: casadi.SX, symbols: list[casadi.SX], arguments: list[Source]) -> Source:
        function = casadi.Function("formula", [casadi.vertcat(casadi.SX(0, 1), *symbols)], [casadi.densify(expression)])
        self.formulas.append((function, arguments))
        return Source("FORMULA", len(self.formulas) - 1)

    def _sum(self, slots: list[int]) -> Source:
        symbols = [casadi.SX.sym("part") for _ in slots]
        return self._formula(sum(symbols, casadi.SX(0)), symbols, [Source("SLOT", slot) for slot in slots])

    def _link(self, execution_order: ExecutionOrder) -> None:
        for inlet, outlet in self._plant.connections.streams.items():
            lagged = inlet in execution_order.recycles
            store = self._store([0.0] * (2 * self.layout.size - 1)) if lagged else 0
            link = Link(
                "RECYCLE" if lagged else "STREAM", self._stream(inlet), Source("SLOT", self._stream(outlet)), store
            )
            self.nodes[inlet.unit].links.append(link)
        for name, signal in self._plant.connections.signals.items():
            declaration = self._plant.layout.declaration(name)
            assert isinstance(declaration, Input)
            self.nodes[owner(name)].links.append(
                Link("SIGNAL", self._slot(name), self._signal(signal), limits=declaration.limits)
            )

    def _expose(self, variable: FmuVariable, source: Source, scale: float = 1.0) -> None:
        self.exposed.append(Exposed(variable, source, scale))

    def _shown(self, name: str) -> str:
        return name.partition(".")[2] if self._only else name

    def _expose_unit(self, unit_name: str) -> None:
        plant, unit = self._plant, self._plant.units[unit_name]
        nominals = self._nominals(unit_name)
        for terminal in plant.layout.terminals.values():
            if terminal.unit == unit_name:
                self._expose_port(terminal)
        for field_name, declared in fields_of(unit).items():
            name = f"{unit_name}.{field_name}"
            if isinstance(declared.declaration, Port):
                continue
            fed = name in plant.connections.signals and not self._only
            values = values_of(unit)[declared.span].tolist()
            for offset, variable in enumerate(
                interface.declared_variables(self._shown(name), declared, values, fed=fed)
            ):
                slot = self._slot(name) + offset
                self._expose(variable, Source("SLOT", slot))
                if isinstance(declared.declaration, State):
                    self._expose_derivative(nominals[slot])
        node = self.nodes[unit_name]
        for unknown in node.system.unknowns:
            if unknown.address < 0 and not unknown.algebraic:
                slot = node.memory + ~unknown.address
                # Hosts tend to take a state's size as 1. A power of two changes no digit on the way there and back.
                scale = 2.0 ** round(math.log2(nominals[slot]))
                name, start = interface.HIDDEN + self._shown(f"{unit_name}.{unknown.name}"), self.data[slot] / scale
                variable = FmuVariable(
                    name, "local", None, f"In SI units, divided by {scale:.17g}", start if self.warm else None
                )
                self._expose(variable, Source("SLOT", slot), scale)
                self._expose_derivative(1.0)

    def _expose_derivative(self, nominal: float) -> None:
        """Exposes the time derivative of the variable that was exposed last."""
        state = self.exposed[-1]
        state.variable.nominal = nominal
        derivative = FmuVariable(
            f"der({state.variable.name})", "local", None, "For each second", state=len(self.exposed) - 1
        )
        self._expose(derivative, Source("DERIVATIVE", state.source.index), state.scale)

    def _nominals(self, unit_name: str) -> dict[int, float]:
        node, data = self.nodes[unit_name], np.array(self.data)
        nominals: dict[int, float] = {}
        for term in node.system.nominals:
            for place, expression in term.additions:
                reads = node.system.reads(expression)
                function = casadi.Function("nominal", [symbol for symbol, _ in reads], [expression])
                value = float(function.call([data[node.slot(p.address)] for _, p in reads])[0])
                nominals.update(dict.fromkeys(np.ravel(node.slot(place.address)).tolist(), value))
        return nominals

    def _expose_port(self, terminal: Terminal) -> None:
        plant, name, first = self._plant, self._shown(terminal.name), self._stream(terminal)
        connected = not self._only and (
            terminal in plant.connections.streams or terminal in plant.connections.streams.values()
        )
        if not isinstance(terminal.port, Inlet):
            for variable in interface.outlet_variables(name, self.layout.species):
                variable.causality = "local" if connected else "output"
                self._expose(variable, self._source(terminal.name + variable.name.removeprefix(name)))
        elif not connected:
            stream = terminal.port.__get__(plant.units[terminal.unit])
            if self._only and not (self._for_ssp or self.warm):
                stream = interface.starting_feed(terminal.port, stream)
            variables = list(interface.inlet_variables(name, self.layout.species, stream, use_enthalpy=self._for_ssp))
            store = self._store([0.0] * 3)
            slots = [
                *range(first, first + len(self.layout.species)),
                first + self.layout.size - 1,
                store,
                store + 1,
                store + 2,
            ]
            for variable, slot in zip(variables, slots, strict=True):
                self.data[slot] = variable.start or 0.0
                self._expose(variable, Source("SLOT", slot))
            self.nodes[terminal.unit].links.append(Link("FEED", first, Source("SLOT", first), store))

    def _expose_audit(self) -> None:
        stores = [node.memory + part.start for node in self.nodes.values() for part in node.system.holdup_parts()]
        stores += [
            link.store + self.layout.size
            for node in self.nodes.values()
            for link in node.links
            if link.kind == "RECYCLE"
        ]
        sums = [[store + offset for store in stores] for offset in range(len(self.layout.species) + 1)]
        own = [
            name
            for name, f in self._plant.layout.fields.items()
            if owner(name) in self.nodes and isinstance(f.declaration, Variable)
        ]
        sums += [
            [self._slot(n) for n in own if self._plant.layout.energy_direction(n) == way]
            for way in interface.POWERS.values()
        ]
        for variable, slots in zip(interface.audit_variables(self.layout.species), sums, strict=True):
            self._expose(variable, self._sum(slots))
