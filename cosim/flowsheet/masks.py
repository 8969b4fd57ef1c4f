"""What each number of a plant stands for in time, and how large it has been."""

from __future__ import annotations

import numpy as np

from cosim.flowsheet.layout import owner
from cosim.flowsheet.plant import Plant
from cosim.unit.variables import Input, Outlet, Output, Port, State

OF_ITS_KIND = 0.1  # no variable counts as smaller than this share of the largest of its physical unit
TEMPERATURE = 100.0  # K: the size of any temperature, whose distance from absolute zero says little
_LEAST = {"mol/s": 1e-6, "W": 1e-3}  # a plant at rest has flows and powers that are rounding alone
_LEAST_OTHER = 1e-9


class VariableMasks:
    """Masks over the plant's array. What is neither a point nor a mean holds over the step."""

    def __init__(self, plant: Plant) -> None:
        self.point = np.zeros(len(plant.values), dtype=bool)  # the value at the end of the step
        self.mean = self.point.copy()  # the mean over the step
        self.state = self.point.copy()
        self.result = self.point.copy()  # what a step changes smoothly, profiles aside
        discrete_units = plant.connections.discrete_units()
        for name, field in plant.layout.fields.items():
            span, declared = plant.layout.span(name), field.declaration
            self.state[span] = isinstance(declared, State)
            if owner(name) in discrete_units or getattr(declared, "discrete", False):
                continue
            is_mean = isinstance(declared, Port | Input) or (
                isinstance(declared, Output) and bool(declared.mean or declared.energy)
            )
            self.mean[span], self.point[span] = is_mean, isinstance(declared, State | Output) and not is_mean
            self.result[span] = isinstance(declared, State | Outlet) or (
                isinstance(declared, Output) and not field.size
            )
        starts = np.array([terminal.start for terminal in plant.layout.terminals.values()], dtype=int)
        self.streams = starts[:, None] + np.arange(plant.layout.stream.size)  # [port, part] -> slot

    def step_means(self, before: np.ndarray, after: np.ndarray, slots: slice | np.ndarray = slice(None)) -> np.ndarray:
        """Of these slots over a step, given their values at its ends."""
        return np.where(self.point[slots], (before + after) / 2, after)


class Scales:
    """The sizes against which errors in some slots are judged: the largest that each has been."""

    def __init__(self, plant: Plant, slots: np.ndarray) -> None:
        self.slots = slots
        self.names = plant.layout.names_at(slots)
        units = [plant.layout.fields[name].unit or name for name in self.names]
        self._kinds = np.unique(np.array(units, dtype=str), return_inverse=True)[1]
        self._is_temperature = np.array(units, dtype=str) == "K"
        self.peaks = np.array([_LEAST.get(unit, _LEAST_OTHER) for unit in units])

    def of(self, values: np.ndarray) -> np.ndarray:
        """As they would be with the plant's array at these values."""
        peaks = np.maximum(self.peaks, np.abs(values[self.slots]))
        return np.where(self._is_temperature, TEMPERATURE, np.maximum(peaks, OF_ITS_KIND * self.largest_of_kind(peaks)))

    def largest_of_kind(self, numbers: np.ndarray) -> np.ndarray:
        """For each slot, the largest of these among the slots of its physical unit."""
        largest = np.zeros(len(numbers))
        np.maximum.at(largest, self._kinds, numbers)
        return np.asarray(largest[self._kinds])

    def follow(self, values: np.ndarray) -> None:
        self.peaks = np.maximum(self.peaks, np.abs(values[self.slots]))
