"""Cells that are short at both ends of a channel."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

END_REFINEMENT = 0.95  # the end cells are this much shorter than the mean


@dataclass(frozen=True)
class Mesh:
    """A mesh that is refined at both ends, where narrow channels exchange most of their heat within a millimetre."""

    cells: int

    @cached_property
    def sizes(self) -> np.ndarray:
        """The cells' lengths over their mean."""
        even = np.linspace(0, 1, self.cells + 1)
        return np.diff(np.round(even - END_REFINEMENT * np.sin(2 * np.pi * even) / (2 * np.pi), 10)) * self.cells

    def interpolation_weights(self) -> list[tuple[np.ndarray, np.ndarray]]:
        """Returns, for as many evenly spaced points as cells, the cells on either side of each and their weights."""
        cells = np.arange(self.cells)
        place = np.interp(cells + 0.5, np.cumsum(self.sizes) - self.sizes / 2, cells)
        before = place.astype(int)
        return [(before, 1 - (place - before)), (np.minimum(before + 1, self.cells - 1), place - before)]
