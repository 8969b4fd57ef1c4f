"""The state of all units at the start of a macro step, saved cheaply because a rollback is rare."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from cosim.equations.equation_unit import EquationUnit
from cosim.equations.interface import kernel_of
from cosim.master.exchange import Node


class Snapshot:
    """A saved state of the plant, for rollback.

    The state of an equation unit is its values and its kernel's memory, so two array copies save all such units. The
    others save themselves.
    """

    def __init__(self, values: np.ndarray, nodes: Iterable[Node]) -> None:
        self._live, self.values = values, values.copy()
        self._others: list[Node] = []
        self._compiled: list[EquationUnit] = []
        self._numbers: dict[Node, int] = {}  # in ``_compiled``
        self._parts: list[np.ndarray] = []  # the live memory of each kernel, as of the last snapshot
        self._memories = np.zeros(0)  # their saved contents, end to end
        for node in nodes:
            if isinstance(node.unit, EquationUnit) and type(node.unit).save_state is EquationUnit.save_state:
                self._numbers[node] = len(self._compiled)
                self._compiled.append(node.unit)
            else:
                self._others.append(node)

    def take(self, time: float, *, with_units: bool) -> None:
        """Saves the present state. Without ``with_units`` it saves only the plant's values, and cannot be restored."""
        self.values[:] = self._live
        if with_units:
            for node in self._others:
                node.save(time)
            self._parts = [kernel_of(unit).memory for unit in self._compiled]
            self._memories = np.concatenate(self._parts or [np.zeros(0)])

    def restore(self, nodes: Iterable[Node], time: float) -> None:
        """Rolls these nodes back to the saved state."""
        ends = np.cumsum([0, *map(len, self._parts)]).tolist()
        for node in nodes:
            if (number := self._numbers.get(node)) is not None:
                memory = self._memories[ends[number] : ends[number + 1]]
                node.saved = {"values": self.values[node.span], "memory": memory}
            node.restore(time)
