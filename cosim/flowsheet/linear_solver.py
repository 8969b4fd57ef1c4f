"""Solves sparse linear systems whose rows and columns are in SI units, and so differ in size by many orders."""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

_EQUILIBRATION_ITERATIONS = 6  # our choice


class Factors:
    """The sparse LU factors of a matrix, after Ruiz equilibration. Raises ``LinAlgError`` if it is singular."""

    def __init__(self, matrix: sparse.sparray) -> None:
        balanced = sparse.csc_array(matrix, dtype=float, copy=True)
        balanced.eliminate_zeros()
        places = balanced.tocoo().coords
        self._row_scales, self._column_scales = np.ones((2, balanced.shape[0]))
        for _ in range(_EQUILIBRATION_ITERATIONS):
            largest = np.zeros((2, balanced.shape[0]))
            for sizes, place in zip(largest, places, strict=True):
                np.maximum.at(sizes, place, np.abs(balanced.data))
            rows, columns = np.where(largest > 0, largest, 1.0) ** -0.5
            balanced.data *= rows[places[0]] * columns[places[1]]
            self._row_scales, self._column_scales = self._row_scales * rows, self._column_scales * columns
        try:
            self._factors = splu(balanced)
        except RuntimeError as error:
            raise np.linalg.LinAlgError(str(error)) from None

    def solve(self, right: np.ndarray) -> np.ndarray:
        """Returns the solution for a right-hand side, which is a vector or a matrix of columns."""
        return np.asarray((self._factors.solve((right.T * self._row_scales).T).T * self._column_scales).T)
