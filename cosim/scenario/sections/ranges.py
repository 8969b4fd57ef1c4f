"""The values that a study gives to one name."""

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
    """Its ends are in ``unit``, as they were written, because only the value that takes them knows what they mean."""

    start: float
    end: float
    unit: str
    points: int
    log: bool

    def at(self, share: float) -> float | int | str:
        start, end = self.start, self.end
        number = float(f"{start * (end / start) ** share if self.log else start + (end - start) * share:.12g}")
        return f"{number!r} {self.unit}" if self.unit else int(number) if number.is_integer() else number

    def slope(self, share: float, parse: Callable[[object], float]) -> float:
        """Of the SI number, by the share."""
        ratio = self.end / self.start if self.log else 1.0
        written = self.start * ratio**share * math.log(ratio) if self.log else self.end - self.start
        return written * (parse(self.at(1.0)) - parse(self.at(0.0))) / (self.end - self.start)

    def share_of(self, value: float, parse: Callable[[object], float]) -> float:
        """Of an SI number, or of the nearer end. ``parse`` reads the range's own values."""
        first, last = parse(self.at(0.0)), parse(self.at(1.0))
        share = min(max((value - first) / (last - first), 0.0), 1.0)
        return math.log1p(share * (self.end / self.start - 1)) / math.log(self.end / self.start) if self.log else share

    def grid(self) -> list[Any]:
        return [self.at(index / (self.points - 1)) for index in range(self.points)]


def read_values(name: str, entry: object) -> Range | list[Any]:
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
