"""Half of a channel's square cross-section, up to its plane of symmetry, and the laminar flow through it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np


@dataclass(frozen=True)
class Section:
    """The cells of half a cross-section. Rows count from the steel outwards, columns from the side to the middle."""

    rows: int

    @property
    def columns(self) -> int:
        return self.rows // 2

    @cached_property
    def numbers(self) -> np.ndarray:
        """Each cell's index, by [row, column]."""
        return np.arange(self.rows * self.columns).reshape(self.rows, self.columns)

    @property
    def neighbours(self) -> tuple[np.ndarray, np.ndarray]:
        """The two cells of each interior face."""
        cells = self.numbers
        return np.append(cells[:-1], cells[:, :-1]), np.append(cells[1:], cells[:, 1:])

    @property
    def at_steel(self) -> np.ndarray:
        """The cells that touch the steel between the channels."""
        return np.asarray(self.numbers[0])

    @property
    def at_outer_walls(self) -> np.ndarray:
        """The cells at the outer walls, from the steel up the side and across the top. The corner comes twice."""
        return np.append(self.numbers[:, 0], self.numbers[-1])

    @cached_property
    def _poiseuille(self) -> np.ndarray:
        """Each cell's velocity in Poiseuille flow, with a side, a viscosity and a pressure gradient of one."""
        first, second = self.neighbours
        matrix = np.zeros((self.numbers.size,) * 2)
        matrix[first, second] = matrix[second, first] = -1
        walls = np.bincount(np.append(self.at_steel, self.at_outer_walls), minlength=len(matrix))
        matrix += np.diag(2 * walls - matrix.sum(axis=1))
        return np.asarray(np.linalg.solve(matrix, np.full(len(matrix), self.rows**-2.0)))

    @property
    def velocities(self) -> np.ndarray:
        """The cells' velocities over their mean, rounded so that the kernel is the same on every machine."""
        rounded = np.round(self._poiseuille / self._poiseuille.mean() * 2**30) / 2**30
        rounded[-1] += rounded.size - rounded.sum()
        return np.asarray(rounded)

    @property
    def friction(self) -> float:
        """Darcy's friction factor times the Reynolds number."""
        return round(2 / float(self._poiseuille.mean()), 8)
