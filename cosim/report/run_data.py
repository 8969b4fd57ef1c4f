"""The data of a run that its report is drawn from."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np


class RowSource(Protocol):
    """A table of numbers that is read in parts, because it may be too large for memory. Its first column is time."""

    columns: list[str]

    def read(self, first: int, stop: int) -> np.ndarray:
        """Returns the rows from ``first`` up to but not including ``stop``."""

    def chunks(self, first: int, stop: int) -> Iterator[np.ndarray]:
        """Yields the same rows as ``read``, a few at a time."""


@dataclass(frozen=True)
class RunData:
    """A run's rows, summary and profiles, all in SI units.

    Attributes:
        row_count: How many of the rows belong to these results. A run that is still going adds more.
        summary: What ``summary.json`` holds.
        profiles: ``time``, then each profile as an array of [time, cell].
    """

    rows: RowSource
    row_count: int
    summary: dict[str, Any]
    profiles: dict[str, np.ndarray]
