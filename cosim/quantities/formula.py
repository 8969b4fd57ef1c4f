"""Arithmetic on a plant's variables, written in a scenario. It is parsed and interpreted, never run as Python."""

from __future__ import annotations

import ast
import contextlib
import copy
import functools
import math
import re
from collections.abc import Callable, Collection, Iterator
from typing import Any

import casadi

from cosim.errors import InputError, suggest
from cosim.quantities.conversion import quantity, to_si
from cosim.quantities.doubts import note_doubt
from cosim.quantities.measures import kind, same_kind, si_unit
from cosim.quantities.spelling import NUMBER
from cosim.quantities.temperatures import TemperatureKind, interpret, is_temperature, kind_of_quantity

Reader = Callable[[], float]
Resolver = Callable[[str], tuple[Reader, str | None]]
"""Gives a function that reads a variable, and the variable's SI unit, by its name."""

_QUANTITY = re.compile(rf"(?<![\w.])(?>{NUMBER})\s*(?!(?:and|or|not|if|else)\b)(?:%|[A-Za-z°µ][\w°]*(?:/[A-Za-z]\w*)*)")
# Each makes the reader of a node from the readers of its operands. A run calls these millions of times, so the
# operations are written out, which saves a call in each.
Combiner = Callable[..., Reader]
_ARITHMETIC: dict[type, Combiner] = {
    ast.Add: lambda a, b: lambda: a() + b(),
    ast.Sub: lambda a, b: lambda: a() - b(),
    ast.Mult: lambda a, b: lambda: a() * b(),
    ast.Div: lambda a, b: lambda: a() / b(),
}
_COMPARISONS: dict[type, Combiner] = {
    ast.Lt: lambda a, b: lambda: a() < b(),
    ast.LtE: lambda a, b: lambda: a() <= b(),
    ast.Gt: lambda a, b: lambda: a() > b(),
    ast.GtE: lambda a, b: lambda: a() >= b(),
    ast.Eq: lambda a, b: lambda: a() == b(),
}
_FUNCTIONS = ("min", "max", "abs")
_ON_NUMBERS: dict[str, Combiner] = {
    "min": lambda a, b: lambda: y if (x := a()) > (y := b()) else x,
    "max": lambda a, b: lambda: y if (x := a()) < (y := b()) else x,
    "abs": lambda a: lambda: abs(a()),
    "pow": lambda a, b: lambda: math.pow(a(), b()),
    "not": lambda a: lambda: not a(),
    "and": lambda a, b: lambda: bool(a() and b()),
    "or": lambda a, b: lambda: bool(a() or b()),
    "if": lambda condition, a, b: lambda: a() if condition() else b(),
}


def _applying(function: Callable[..., Any]) -> Combiner:
    return lambda *readers: lambda: function(*(read() for read in readers))


_ON_SYMBOLS = {
    "min": _applying(casadi.fmin),
    "max": _applying(casadi.fmax),
    "abs": _applying(casadi.fabs),
    "pow": _applying(casadi.power),
    "not": _applying(casadi.logic_not),
    "and": _applying(casadi.logic_and),
    "or": _applying(casadi.logic_or),
    "if": _applying(casadi.if_else),
}


class Formula:
    """Text such as ``reformer.exit_temperature > 650 degC and air.demand > 0``.

    It may hold variables, quantities, ``+ - * / **``, comparisons, ``and``, ``or``, ``not``, ``a if c else b``,
    ``min``, ``max`` and ``abs``. True is 1 and false is 0. A temperature in degC is absolute or a difference, as its
    place in the formula requires.
    """

    def __init__(self, text: str) -> None:
        self.text = " ".join(text.split())
        source = _QUANTITY.sub(lambda match: repr(match[0]), self.text)
        try:
            self._tree = ast.parse(source, mode="eval").body
        except (SyntaxError, ValueError, RecursionError, MemoryError):
            raise InputError(f"cannot read the formula '{self.text}'. Check its brackets and operators.") from None

    def bind(self, resolve: Resolver) -> tuple[Reader, str | None]:
        """A function that evaluates the formula, and its SI unit (None if any fits).

        ``resolve`` gives the same pair for a variable's name. Variables in K are taken as absolute temperatures.
        """
        return CheckedFormula(self, resolve).bind(resolve)

    def comparisons(self) -> list[tuple[Formula, Formula, bool]]:
        """Splits comparisons that are joined by ``and`` into the greater side, the lesser, and whether it is ``==``."""
        parts = (
            self._tree.values
            if isinstance(self._tree, ast.BoolOp) and isinstance(self._tree.op, ast.And)
            else [self._tree]
        )
        found = []
        for part in parts:
            if not isinstance(part, ast.Compare):
                raise InputError(
                    f"'{self.text}' must be a comparison, such as 'power == 1 kW', or several joined by 'and'."
                )
            left, right = self._side(part.left), self._side(part.comparators[0])
            greater, lesser = (right, left) if isinstance(part.ops[0], ast.Lt | ast.LtE) else (left, right)
            found.append((greater, lesser, isinstance(part.ops[0], ast.Eq)))
        return found

    def expression(self, symbol: Callable[[str], Any]) -> Any:
        """The formula in CasADi, given the expression for a variable's name."""
        binder = _Binder(lambda name: (lambda: symbol(name), None), _ON_SYMBOLS, self._differences())
        return casadi.SX(binder.bind(self._tree)[0]())

    def _side(self, node: ast.expr) -> Formula:
        side = copy.copy(self)
        side.text, side._tree = _written(node), node
        return side

    def _differences(self) -> Collection[ast.expr]:
        return ()


class CheckedFormula(Formula):
    """A formula whose units have been checked, and whose temperatures are known to be absolute or differences.

    Args:
        kind_of: Gives the kind of a variable that is, or may be, a temperature.
        wanted: The kind of the input that the formula feeds.

    Attributes:
        temperature: The kind of its result, or None if that is no temperature.
    """

    def __init__(
        self,
        formula: Formula,
        resolve: Resolver,
        kind_of: Callable[[str], TemperatureKind | None] = lambda name: TemperatureKind.ABSOLUTE,
        wanted: TemperatureKind | None = None,
    ) -> None:
        self.text, self._tree = formula.text, formula._tree
        binder = _Binder(resolve, _ON_NUMBERS)
        binder.bind(self._tree)
        self._units = binder.units
        self._kinds = {
            node: (kind_of_quantity(text) if is_constant else kind_of(text)) or TemperatureKind.LIKELY_ABSOLUTE
            for node, (text, is_constant) in binder.leaves.items()
            if is_temperature(binder.units[node]) or (binder.units[node] is None and not is_constant)
        }
        with _nesting_limited():
            found = interpret(self._tree, self._units, self._kinds, wanted)
        for text, is_constant in map(binder.leaves.__getitem__, found.differences):
            if not is_constant:
                name = text.rpartition(".")[2]
                raise InputError(f"'{name}' is varied, and is a temperature difference here. Give it in K.")
        self._celsius_differences = found.differences
        self._kinds |= dict.fromkeys(found.differences, TemperatureKind.DIFFERENCE)
        self.temperature = self._kind_of_result(found.kind)
        readings = (
            f"'{text}' may be a temperature or a difference, and is read as "
            f"{'a difference' if node in found.differences else 'a temperature'}. Write it in K to settle that"
            for node, (text, _) in binder.leaves.items()
            if node in found.doubtful
        )
        note_doubt(self.text, ". ".join(readings))

    def bind(self, resolve: Resolver) -> tuple[Reader, str | None]:
        return _Binder(resolve, _ON_NUMBERS, self._celsius_differences).bind(self._tree)

    def _kind_of_result(self, found: TemperatureKind) -> TemperatureKind | None:
        unit = self._units[self._tree]
        return found if unit is None or is_temperature(unit) else None

    def _side(self, node: ast.expr) -> Formula:
        side = super()._side(node)
        assert isinstance(side, CheckedFormula)
        side.temperature = side._kind_of_result(interpret(node, self._units, self._kinds).kind)
        return side

    def _differences(self) -> Collection[ast.expr]:
        return self._celsius_differences


@contextlib.contextmanager
def _nesting_limited() -> Iterator[None]:
    try:
        yield
    except RecursionError:
        raise InputError("the formula is nested too deeply. Give its parts names under 'outputs'.") from None


class _Binder:
    """Builds the closure for each node of a formula, and checks its units on the way."""

    def __init__(
        self, resolve: Resolver, operations: dict[str, Combiner], differences: Collection[ast.expr] = ()
    ) -> None:
        self._resolve, self._operations, self._differences = resolve, operations, differences
        self.units: dict[ast.expr, str | None] = {}
        self.leaves: dict[ast.expr, tuple[str, bool]] = {}  # the text of each, and whether it is a constant

    def bind(self, tree: ast.expr) -> tuple[Reader, str | None]:
        with _nesting_limited():
            return self.visit(tree)

    def visit(self, node: ast.expr) -> tuple[Reader, str | None]:
        read, self.units[node] = self._bound(node)
        return read, self.units[node]

    def _bound(self, node: ast.expr) -> tuple[Reader, str | None]:
        match node:
            case ast.Constant(value=int() | float() | str() as written):
                return self._constant(node, written)
            case ast.Name() | ast.Attribute():
                self.leaves[node] = (name := ast.unparse(node)), False
                return self._resolve(name)
            case ast.UnaryOp(op=ast.USub(), operand=ast.Constant(value=str() as written)):
                return self._constant(node, "-" + written)  # -5 degC is not the negative of 5 degC
            case ast.UnaryOp(op=ast.USub(), operand=operand):
                read, unit = self.visit(operand)
                return (lambda: -read()), unit
            case ast.UnaryOp(op=ast.Not(), operand=operand):
                return self._operations["not"](self.visit(operand)[0]), "1"
            case ast.BinOp(op=op) if type(op) in _ARITHMETIC or isinstance(op, ast.Pow):
                return self._arithmetic(node)
            case ast.Compare(left=left, ops=[op], comparators=[right]) if type(op) in _COMPARISONS:
                return _COMPARISONS[type(op)](*self._alike([left, right])[0]), "1"
            case ast.BoolOp(op=op, values=values):
                combine = self._operations["and" if isinstance(op, ast.And) else "or"]
                return functools.reduce(combine, [self.visit(value)[0] for value in values]), "1"
            case ast.IfExp(test=test, body=body, orelse=orelse):
                condition, _ = self.visit(test)
                (first, second), unit = self._alike([body, orelse])
                return self._operations["if"](condition, first, second), unit
            case ast.Call(func=ast.Name(id=name), args=arguments, keywords=[]):
                return self._call(name, arguments)
            case ast.Tuple():
                raise InputError("in a formula, a comma only parts the values of min and max. Write decimals as 1.5.")
        raise InputError(
            f"a formula cannot hold '{_written(node)}'. Use + - * / **, one comparison at a time, and, or, not, "
            "if-else, min, max and abs."
        )

    def _constant(self, node: ast.expr, written: float | str) -> tuple[Reader, str | None]:
        self.leaves[node] = str(written), True
        try:
            value, unit = quantity(written)
            if node in self._differences:
                value = to_si(written, unit, difference=True)
        except InputError as error:
            raise InputError(f"a constant {error}") from None
        return (lambda: value), unit or (None if value == 0 else "1")

    def _arithmetic(self, node: ast.BinOp) -> tuple[Reader, str | None]:
        combine = self._operations["pow"] if isinstance(node.op, ast.Pow) else _ARITHMETIC[type(node.op)]
        if isinstance(node.op, ast.Add | ast.Sub):
            (first, second), unit = self._alike([node.left, node.right])
            return combine(first, second), unit
        (first, left), (second, right) = self.visit(node.left), self.visit(node.right)
        if left is None or right is None:
            unit = None
        elif isinstance(node.op, ast.Pow):
            unit = si_unit(left, second()) if isinstance(node.right, ast.Constant) else None
        else:
            unit = si_unit(right, 1 if isinstance(node.op, ast.Mult) else -1, left)
        return combine(first, second), unit

    def _call(self, name: str, arguments: list[ast.expr]) -> tuple[Reader, str | None]:
        if name not in _FUNCTIONS:
            raise InputError(f"a formula has no function '{name}'. {suggest(name, _FUNCTIONS)}")
        if len(arguments) != 1 if name == "abs" else len(arguments) < 2:
            raise InputError(f"'{name}' takes {'one value' if name == 'abs' else 'two values or more'}.")
        readers, unit = self._alike(arguments)
        combine = self._operations[name]
        return combine(*readers) if name == "abs" else functools.reduce(combine, readers), unit

    def _alike(self, nodes: list[ast.expr]) -> tuple[list[Reader], str | None]:
        """Binds values that are added, compared or chosen between, and so must be of one kind."""
        bound = [self.visit(node) for node in nodes]
        known = [(node, unit) for node, (_, unit) in zip(nodes, bound, strict=True) if unit is not None]
        for node, unit in known[1:]:
            if not same_kind(unit, known[0][1]):
                raise InputError(
                    f"'{_written(known[0][0])}' is {kind(known[0][1])}, but '{_written(node)}' is {kind(unit)}. "
                    "Give both the same kind of unit."
                )
        return [read for read, _ in bound], known[0][1] if known else None


def _written(node: ast.expr) -> str:
    return ast.unparse(node).replace("'", "")
