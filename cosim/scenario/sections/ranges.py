"""Reads the values that a study gives to one name: a list or a range."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from cosim.errors import InputError, Problem
from cosim.quantities.conversion import from_si, split, to_si
from cosim.scenario import schema
from cosim.scenario.sections.entries import checked


@dataclass(frozen=True)
class Range:
    """A linear or logarithmic range, which maps a scaled variable from 0 to 1 onto its values.

    Its ends stay in ``unit``, as they were written, because only the value that takes them knows what they mean: degC
    may be a temperature or a difference.
    """

    start: float
    end: float
    unit: str
    points: int
    log: bool

    def at(self, position: float) -> float | int | str:
        """Returns the value at a position from 0 to 1, as a scenario would write it."""
        start, end = self.start, self.end
        number = float(f"{start * (end / start) ** position if self.log else start + (end - start) * position:.12g}")
        return f"{number!r} {self.unit}" if self.unit else int(number) if number.is_integer() else number

    def derivative(self, position: float, parse: Callable[[object], float]) -> float:
        """Returns the derivative of the SI value by the position. ``parse`` turns a written value into SI."""
        ratio = self.end / self.start if self.log else 1.0
        written = self.start * ratio**position * math.log(ratio) if self.log else self.end - self.start
        return written * (parse(self.at(1.0)) - parse(self.at(0.0))) / (self.end - self.start)

    def scaled(self, value: float, parse: Callable[[object], float]) -> float:
        """Returns the position of an SI value, clipped to 0 to 1. ``parse`` turns a written value into SI."""
        first, last = parse(self.at(0.0)), parse(self.at(1.0))
        position = min(max((value - first) / (last - first), 0.0), 1.0)
        return (
            math.log1p(position * (self.end / self.start - 1)) / math.log(self.end / self.start)
            if self.log
            else position
        )

    def grid(self) -> list[Any]:
        """Returns the values at ``points`` evenly spaced positions, with both ends."""
        return [self.at(index / (self.points - 1)) for index in range(self.points)]


def read_values(name: str, entry: object) -> Range | list[Any]:
    """Returns the list or the range that an entry gives for this name."""
    if isinstance(entry, list) and entry:
        return entry
    if not isinstance(entry, dict):
        raise InputError(f"'{name}' needs a list of values, or a range such as {{from: 1, to: 5, points: 9}}.")
    written: schema.Range = checked(schema.Range, entry, name)
    try:
        (start, unit), (end, end_unit) = split(written.start), split(written.end)
        to_si(written.start, None)
        if end_unit != unit:
            end = from_si(to_si(written.end, unit or "1"), unit or "1")
    except InputError as error:
        raise InputError(Problem(f"an end of '{name}' {error}")) from None
    if start == end or (written.log and start * end <= 0):
        raise InputError(f"'{name}' needs two different ends, which for 'log' are on one side of zero.")
    return Range(start, end, unit, written.points, written.log)
