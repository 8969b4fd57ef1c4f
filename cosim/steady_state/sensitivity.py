"""The exact derivatives of a steady state by some of the plant's values."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from cosim.flowsheet.dae import PlantDae
from cosim.flowsheet.linear_solver import Factors
from cosim.flowsheet.names import Signal
from cosim.flowsheet.plant import Plant
from cosim.steady_state.design_variables import DesignVariable
from cosim.steady_state.newton import LONG


class Sensitivity:
    """By the implicit function theorem, as of the moment when it is made. Each result has a column for each knob."""

    def __init__(
        self, plant: Plant, tangent: PlantDae, design_variables: Sequence[DesignVariable], time: float
    ) -> None:
        self._plant, self._tangent = plant, tangent
        turned = np.zeros((len(tangent.names), len(design_variables)))
        for column, design_variable in enumerate(design_variables):
            turned[[plant.layout.slots[name] for name in design_variable.fields], column] = 1.0
        jacobian = tangent.jacobian(
            time, {name for design_variable in design_variables for name in design_variable.fields}
        )
        self._slopes = Factors(sparse.diags_array(tangent.is_state / LONG) - jacobian).solve(turned)

    def of_signal(self, signal: Signal) -> np.ndarray:
        variables, slopes = self._tangent.gradient(signal)
        return np.asarray(slopes @ self._slopes[variables])

    def of_profile(self, name: str) -> np.ndarray:
        return self._slopes[self._plant.layout.span(name)]
