"""Cells that are short at both ends of a channel."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

SQUEEZE = 0.95  # the end cells are this much shorter than the mean


@dataclass(frozen=True)
class Mesh:
    """Narrow channels exchange most of their heat within a millimetre of where each stream enters."""

    cells: int

    @cached_property
    def sizes(self) -> np.ndarray:
        """Over their mean."""
        even = np.linspace(0, 1, self.cells + 1)
        return np.diff(np.round(even - SQUEEZE * np.sin(2 * np.pi * even) / (2 * np.pi), 10)) * self.cells

    def evenly(self) -> list[tuple[np.ndarray, np.ndarray]]:
        """For as many evenly spaced points: the cells on either side of each, with their weights."""
        cells = np.arange(self.cells)
        place = np.interp(cells + 0.5, np.cumsum(self.sizes) - self.sizes / 2, cells)
        before = place.astype(int)
        return [(before, 1 - (place - before)), (np.minimum(before + 1, self.cells - 1), place - before)]
