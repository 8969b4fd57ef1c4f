"""Lumps of solid that store heat."""

from typing import Any

import numpy as np

from cosim.equations.equations import Equations
from cosim.thermo.maths import Expression


class ThermalMass:
    """One lump, or a row of ``cells`` that share ``heat_capacity``: equally, or by ``sizes`` with a mean of one."""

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
        size = 1.0 if self._sizes is None else self._model.numbers(self._sizes[index])
        self._model.rate(self.temperature[index], power * (1 / self._cell_heat_capacity) / size)

    def conduct(self, conductance: Expression, index: Any, following: Any) -> None:
        """Heat conduction between neighbouring cells."""
        power = conductance * (self.temperature[index] - self.temperature[following])
        self.heat(-power, index)
        self.heat(power, following)
