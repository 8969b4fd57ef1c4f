"""Sparse linear systems whose rows and columns are in SI units, and so differ in size by many orders."""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

_BALANCING_ROUNDS = 6


class Factors:
    """The LU factors of a matrix that is first balanced (Ruiz). Raises ``LinAlgError`` if it is singular."""

    def __init__(self, matrix: sparse.sparray) -> None:
        balanced = sparse.csc_array(matrix, dtype=float, copy=True)
        balanced.eliminate_zeros()
        places = balanced.tocoo().coords
        self._rows, self._columns = np.ones((2, balanced.shape[0]))
        for _ in range(_BALANCING_ROUNDS):
            largest = np.zeros((2, balanced.shape[0]))
            for sizes, place in zip(largest, places, strict=True):
                np.maximum.at(sizes, place, np.abs(balanced.data))
            rows, columns = np.where(largest > 0, largest, 1.0) ** -0.5
            balanced.data *= rows[places[0]] * columns[places[1]]
            self._rows, self._columns = self._rows * rows, self._columns * columns
        try:
            self._factors = splu(balanced)
        except RuntimeError as error:
            raise np.linalg.LinAlgError(str(error)) from None

    def solve(self, right: np.ndarray) -> np.ndarray:
        """For a vector, or for each column of a matrix."""
        return np.asarray((self._factors.solve((right.T * self._rows).T).T * self._columns).T)
