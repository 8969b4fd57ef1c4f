"""The warnings of a run, each with the intervals of time in which it held."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

MAX_INTERVALS = 1000  # of one warning; beyond that, the two that are closest become one
MAX_INTERVALS_SHOWN = 5


@dataclass
class TimedWarning:
    """One warning from one source, such as a unit, with the intervals of time in which it held.

    For a value beyond its range, ``excess`` is how far it went at worst, and ``worst`` says so in words.
    """

    source: str
    text: str
    intervals: list[list[float]] = field(default_factory=list)
    excess: float = 0.0
    worst: str = ""

    def __str__(self) -> str:
        shown = self.intervals
        if len(shown) > MAX_INTERVALS_SHOWN:  # the longest, so that many brief ones cannot hide one that matters
            longest = sorted(shown[1:-1], key=lambda span: span[0] - span[1])[: MAX_INTERVALS_SHOWN - 2]
            shown = [shown[0], *sorted(longest), shown[-1]]
        spans = [f"at t = {start:g} s" if start == end else f"from t = {start:g} to {end:g} s" for start, end in shown]
        if hidden := len(self.intervals) - len(shown):
            spans.append(f"{hidden} more {'time' if hidden == 1 else 'times'}")
        times = f"{', '.join(spans[:-1])} and {spans[-1]}" if len(spans) > 1 else spans[0]
        return f"{self.source}, {times}: {self.message}"

    @property
    def message(self) -> str:
        """The text, with the worst value before any advice that follows a semicolon."""
        fault, semicolon, advice = self.text.partition(";")
        return f"{fault} ({self.worst}){semicolon}{advice}" if self.worst else self.text


class WarningLog:
    """Gathers warnings step by step, and joins the steps that follow one another into intervals."""

    def __init__(self, warnings: Iterable[TimedWarning] = ()) -> None:
        self._warnings = {(each.source, each.text): each for each in warnings}

    def __iter__(self) -> Iterator[TimedWarning]:
        return iter(sorted(self._warnings.values(), key=lambda each: (each.intervals[0][0], each.source, each.text)))

    def add(self, source: str, text: str, start: float, end: float, max_gap: float = 0.0) -> TimedWarning:
        """Notes that a warning held over an interval. It extends the last one if that ended at most ``max_gap`` ago."""
        if (warning := self._warnings.get((source, text))) is None:
            warning = self._warnings[source, text] = TimedWarning(source, text)
        intervals = warning.intervals
        if intervals and start - intervals[-1][1] <= max_gap:
            intervals[-1][1] = end
        else:
            intervals.append([start, end])
        if len(intervals) > MAX_INTERVALS:
            first = min(range(MAX_INTERVALS), key=lambda n: intervals[n + 1][0] - intervals[n][1])
            intervals[first][1] = intervals.pop(first + 1)[1]
        return warning

    def untimed(self) -> list[str]:
        """Returns the warnings without their times and values, so that a study can count the cases that share one."""
        return [f"{each.source}: {each.text}" for each in self]

    @classmethod
    def restored(cls, saved: Iterable[Mapping[str, Any]]) -> WarningLog:
        """Returns the log that a checkpoint holds. Release 1 stored only the time at which each warning first came."""
        return cls(
            TimedWarning(each["unit"], each["text"], [[each["time"]] * 2]) if "time" in each else TimedWarning(**each)
            for each in saved
        )
