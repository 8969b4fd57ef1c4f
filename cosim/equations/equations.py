"""The builder that a unit writes its equations into."""

from __future__ import annotations

import contextlib
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import casadi
import numpy as np

from cosim.equations.system import Place, Space, System, Term, Unknown
from cosim.errors import InputError, UnsupportedError
from cosim.thermo.maths import Expression
from cosim.thermo.stream import Stream
from cosim.unit.layout import Field
from cosim.unit.variables import Outlet, Output, State

_KINDS = ("starts", "nominals", "rates", "results")
MAX_UNKNOWNS = 300_000  # of one unit; it keeps the matrix and the generated tables within memory


class Array:
    """Symbols that are indexed by a whole number, or inside a loop by an array with one index for each pass."""

    def __init__(self, model: Equations, name: str, space: Space, start: int, size: int) -> None:
        self._model, self._name, self._space = model, name, space
        self._indices = np.arange(start, start + size)

    def __len__(self) -> int:
        return len(self._indices)

    def __getitem__(self, index: int | np.ndarray) -> Expression:
        return self._model._symbol(self._name, Place(self._space, self._indices[index]))


class Equations:
    """Collects a unit's equations. Statements about the same variable add up, so each can give one physical term."""

    def __init__(self, fields: Mapping[str, Field], species: tuple[str, ...]) -> None:
        self.species = species
        self._fields = fields
        self._system = System(value_count=sum(f.size or 1 for f in fields.values()))
        self._by_place: dict[tuple[Space, int, bytes], casadi.SX] = {}
        self._field_at = {slot: f for f in fields.values() for slot in range(f.span.start, f.span.stop)}
        self._algebraic: dict[int, bool] = {}
        self._once = self._terms = self._open_terms(1)
        holdup = self._allocate(len(species) + 1)
        self._system.holdup = slice(holdup, holdup + len(species) + 1)
        for f in fields.values():
            if isinstance(f.declaration, State):
                self._add_unknowns(f.name, Place(Space.VALUES, np.arange(f.span.start, f.span.stop)), algebraic=False)
                for slot in range(f.span.start, f.span.stop):
                    self._add("nominals", Place(Space.VALUES, np.array(slot)), abs(f.default) or 1.0)

    def state(
        self, name: str, start: Expression, nominal: Expression, size: int | None = None, *, instant: bool = False
    ) -> Any:
        """Returns a new differential state that the user does not see, or an array of them.

        Errors are judged relative to the state's magnitude plus ``nominal``. Both ``start`` and ``nominal`` may depend
        on parameters and inputs. An ``instant`` state follows the others at once, so a checkpoint need not hold it.
        """
        return self._hidden(name, start, nominal, size, algebraic=False, instant=instant)

    def unknown(
        self, name: str, guess: Expression, nominal: Expression, size: int | None = None, *, outer: bool = False
    ) -> Any:
        """Returns a new algebraic unknown, or an array of them. Newton's method moves it by at most ``nominal`` a step.

        Far from the solution, an ``outer`` one waits for the others to converge before each of its moves.
        """
        return self._hidden(name, guess, nominal, size, algebraic=True, outer=outer)

    @contextlib.contextmanager
    def loop(self, count: int) -> Iterator[np.ndarray]:
        """Makes the statements inside hold ``count`` times, and gives the indices 0 ... count - 1 as an array."""
        if self._terms is not self._once:
            raise InputError("loops cannot be nested; use one loop with an array of indices for each direction.")
        self._terms = self._open_terms(count)
        try:
            yield np.arange(count)
        finally:
            self._terms = self._once

    def numbers(self, values: Iterable[float]) -> Expression:
        """Returns a symbol that stands for a fixed number in each pass of a loop, such as a cell's position."""
        listed, known = [float(value) for value in values], self._system.numbers
        if len(listed) != self._terms["rates"].count or not np.isfinite(listed).all():
            raise InputError("numbers() takes one finite number for each pass of the loop that it is in.")
        if len(set(listed)) == 1:
            return casadi.SX(listed[0])
        addresses = [known.setdefault(value, self._system.value_count + len(known)) for value in listed]
        return self._symbol("number", Place(Space.VALUES, np.array(addresses)))

    def rate(self, state: Expression, derivative: Expression) -> None:
        """Adds to the time derivative of a state."""
        self._add("rates", self._place_of_unknown(state, algebraic=False), derivative)

    def residual(self, unknown: Expression, expression: Expression) -> None:
        """Adds to the residual of an algebraic unknown, which is solved to zero and must depend on that unknown."""
        self._add("rates", self._place_of_unknown(unknown, algebraic=True), expression)

    def output(self, output: Expression, value: Expression) -> None:
        """Adds to a declared output."""
        place = self._place(output)
        declared = self._field_at.get(place.index.flat[0]) if place.space is Space.VALUES else None
        declaration = declared and declared.declaration
        if not isinstance(declaration, Output):
            raise InputError(f"output() needs a declared Output, and got '{output}'.")
        if declaration.mean or declaration.energy:
            self._add_mean(place, value)
        else:
            self._add("results", place, value)

    def send(self, outlet: Stream, stream: Stream) -> None:
        """Says what leaves through an outlet at each instant. The unit hands on its mean over the step.

        In a loop the passes add up, their pressures too.
        """
        pressure = self._place(outlet.pressure)
        port = self._field_at[pressure.index.flat[0]]
        first = port.start - len(self.species) - 1
        if not isinstance(port.declaration, Outlet) or first in self._system.outlets:
            raise InputError(f"send() takes each Outlet once, and got '{port.declaration.name}'.")
        self._system.outlets.append(first)
        for name in self.species:
            self._add_mean(self._place(outlet.molar_flow[name]), stream.molar_flow.get(name, 0.0))
        self._add_mean(self._place(outlet.enthalpy_flow), stream.enthalpy_flow)
        self._add("results", pressure, stream.pressure)

    def hold(self, amounts: Mapping[str, Expression] | None = None, energy: Expression = 0.0) -> None:
        """Adds to the unit's hold-up of species (mol) and internal energy (J), for the balance audit."""
        holdup = self._system.holdup
        for name, amount in (amounts or {}).items():
            self._add("results", Place(Space.MEMORY, np.array(holdup.start + self.species.index(name))), amount)
        self._add("results", Place(Space.MEMORY, np.array(holdup.stop - 1)), energy)

    def warn(self, condition: Expression, message: str) -> None:
        """Warns the user if the condition holds at the end of a step."""
        if message not in self._system.warnings:
            self._system.warnings[message] = self._allocate(1)
        self._add("results", Place(Space.MEMORY, np.array(self._system.warnings[message])), condition)

    def _symbols(self, f: Field) -> Any:
        """Returns the symbol, or the array of symbols, that a declared variable reads as during tracing."""
        array = Array(self, f.name, Space.VALUES, f.start, f.size or 1)
        return array if f.size else array[0]

    def _finish(self) -> System:
        """Checks that the equations define every output, and returns the traced system."""
        defined = set(self._system.means)
        defined.update(i for term in self._system.results for place, _ in term.additions for i in place.address.flat)
        for f in self._fields.values():
            if isinstance(f.declaration, Output | Outlet) and f.start not in defined:
                verb = "send" if isinstance(f.declaration, Outlet) else "output"
                raise InputError(f"its equations never give '{f.declaration.name}'. Call {verb}() for it.")
        for kind in _KINDS:
            terms = [term for term in getattr(self._system, kind) if term.additions and term.count]
            setattr(self._system, kind, terms)
            for term in terms:
                self._check_reads(term, defined)
        return self._system

    def _check_reads(self, term: Term, outputs: set[int]) -> None:
        try:
            reads = self._system.reads(casadi.vertcat(*(expression for _, expression in term.additions)))
        except KeyError:
            raise InputError("its equations hold a symbol of their own; use state() or unknown() for it.") from None
        for symbol, place in reads:
            if place.index.ndim and place.index.shape != (term.count,):
                raise InputError(f"'{symbol}' is indexed for a loop, but used outside that loop.")
            if place.space is Space.VALUES and place.index.flat[0] in outputs:
                raise InputError(f"its equations read the output '{symbol}'. Use the expression that defines it.")

    def _open_terms(self, count: int) -> dict[str, Term]:
        terms = {kind: Term(count) for kind in _KINDS}
        for kind, term in terms.items():
            getattr(self._system, kind).append(term)
        return terms

    def _add(self, kind: str, place: Place, value: Expression) -> None:
        expression, term = casadi.SX(value), self._terms[kind]
        if not expression.is_scalar() or place.index.shape not in ((), (term.count,)):
            raise InputError("a statement takes one scalar expression; write a row of cells inside loop().")
        if expression.is_constant() and not expression.is_regular():
            raise InputError(
                "an equation is NaN or infinite. Use casadi.exp and its kin, not the math module, on symbols."
            )
        term.additions.append((place, casadi.densify(expression)))

    def _add_mean(self, place: Place, value: Expression) -> None:
        self._system.means += [int(slot) for slot in np.unique(place.index) if slot not in self._system.means]
        self._add("rates", place, value)

    def _allocate(self, size: int) -> int:
        self._system.memory_count += size
        return self._system.memory_count - size

    def _hidden(self, name: str, start: Expression, nominal: Expression, size: int | None, **kind: bool) -> Any:
        if self._terms is not self._once:
            raise InputError(f"'{name}' is created inside a loop; create an array before the loop and index it there.")
        count = size or 1
        if len(self._system.unknowns) + count > MAX_UNKNOWNS:
            raise UnsupportedError(f"it would have more than {MAX_UNKNOWNS:,} states. Use fewer cells.")
        first = self._allocate(count)
        place = Place(Space.MEMORY, np.arange(first, first + count))
        self._add_unknowns(name, place, **kind)
        for part, value in (("starts", start), ("nominals", nominal)):
            terms = getattr(self._system, part)
            if terms[-1].count != count:
                terms.append(Term(count))
            terms[-1].additions.append((place, casadi.SX(value)))
        array = Array(self, name, Space.MEMORY, first, count)
        return array if size else array[0]

    def _add_unknowns(self, name: str, place: Place, *, algebraic: bool, **more: bool) -> None:
        size = place.index.size
        for number, address in enumerate(map(int, place.address), start=1):
            own, position = (f"{name}[{number}]", (number - 0.5) / size) if size > 1 else (name, 1.0)
            self._system.unknowns.append(Unknown(own, address, algebraic, position=position, **more))
            self._algebraic[address] = algebraic

    def _symbol(self, name: str, place: Place) -> casadi.SX:
        key = (place.space, place.index.ndim, place.index.tobytes())
        if key not in self._by_place:
            symbol = self._by_place[key] = casadi.SX.sym(name)
            self._system.symbols[symbol.element_hash()] = (symbol, place)
        return self._by_place[key]

    def _place(self, symbol: Expression) -> Place:
        if not (isinstance(symbol, casadi.SX) and symbol.is_scalar() and symbol.element_hash() in self._system.symbols):
            raise InputError(f"a statement's first argument must be one of the unit's variables, and is '{symbol}'.")
        return self._system.symbols[symbol.element_hash()][1]

    def _place_of_unknown(self, symbol: Expression, *, algebraic: bool) -> Place:
        place = self._place(symbol)
        if self._algebraic.get(int(place.address.flat[0])) != algebraic:
            wanted = "residual() needs an algebraic unknown" if algebraic else "rate() needs a state"
            raise InputError(f"{wanted}, and got '{symbol}'.")
        return place
