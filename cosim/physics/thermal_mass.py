"""Lumps of solid that store heat."""

from typing import Any

import numpy as np

from cosim.equations.equations import Equations
from cosim.thermo.maths import Expression


class ThermalMass:
    """A solid that stores heat: one lump, or a row of ``cells`` with a ``temperature`` each.

    The cells share ``heat_capacity`` (J/K) equally, or in proportion to ``sizes``, whose mean must be one. The stored
    energy counts in the unit's hold-up. ``name`` is the prefix of its state's name.
    """

    def __init__(
        self,
        model: Equations,
        name: str,
        heat_capacity: Expression,
        start_temperature: Expression,
        cells: int = 1,
        sizes: np.ndarray | None = None,
    ) -> None:
        self._model, self._cell_heat_capacity = model, heat_capacity / cells
        self.temperature = model.state(f"{name}.temperature", start_temperature, 1.0, cells)
        self.heat_capacity, self._sizes = heat_capacity, sizes
        weights = [1.0] * cells if sizes is None else sizes.tolist()
        self.mean_temperature = sum(weight * self.temperature[i] for i, weight in enumerate(weights)) / cells
        model.hold(energy=heat_capacity * self.mean_temperature)

    def heat(self, power: Expression, index: Any = 0) -> None:
        """Adds heat, in W, to a cell."""
        size = 1.0 if self._sizes is None else self._model.numbers(self._sizes[index])
        self._model.rate(self.temperature[index], power * (1 / self._cell_heat_capacity) / size)

    def conduct(self, conductance: Expression, index: Any, following: Any) -> None:
        """Conducts heat between two of its cells, through a conductance in W/K."""
        power = conductance * (self.temperature[index] - self.temperature[following])
        self.heat(-power, index)
        self.heat(power, following)
