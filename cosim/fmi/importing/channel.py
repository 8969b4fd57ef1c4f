"""Moves a fixed set of numbers between a unit and its FMU, converting their units."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from cosim.fmi.importing.contents import Binding
from cosim.fmi.importing.instance import Instance


class Channel:
    """Transfers some variables between a unit's array and its FMU.

    ``slots`` gives each name's place in the array. Doubles go in one call, through a buffer that is kept.
    """

    def __init__(self, instance: Instance, bindings: Sequence[Binding], slots: Mapping[str, int]) -> None:
        self._instance, self._variables = instance, [binding.variable for binding in bindings]
        cells = [(binding, name) for binding in bindings for name in binding.names]
        self.slots = np.array([slots[name] for _, name in cells], dtype=np.intp)
        self._factors = np.array([binding.factor for binding, _ in cells])
        self._offsets = np.array([binding.offset for binding, _ in cells])
        self._converts = bool((self._factors != 1).any() or self._offsets.any())
        self._buffer = np.zeros(len(cells))
        self._calls = instance.buffered(self._variables, self._buffer)

    def theirs(self, values: np.ndarray) -> np.ndarray:
        """Returns the channel's part of the unit's values, in the FMU's units."""
        ours: np.ndarray = values[self.slots]
        return (ours - self._offsets) / self._factors if self._converts else ours

    def write(self, theirs: np.ndarray) -> None:
        if self._calls:
            self._buffer[:] = theirs
            self._calls.set()
        else:
            self._instance.set(self._variables, theirs.tolist())

    def read(self, values: np.ndarray) -> None:
        if self._calls:
            self._calls.get()
        else:
            self._buffer[:] = self._instance.get(self._variables)
        values[self.slots] = self._factors * self._buffer + self._offsets if self._converts else self._buffer
