"""Follows how the plant's numbers move, to estimate them over the coming step and to measure a step's error."""

from __future__ import annotations

from typing import Any

import numpy as np

from cosim.flowsheet.masks import Scales, VariableMasks
from cosim.flowsheet.plant import Plant

_MAX_FLOW_CHANGE = 0.25  # of a stream; past it, a straight line could give an absurd temperature


class Extrapolator:
    """A unit's inputs are constant over a step. Set to their signals' means over it, they are right to second order.

    ``means`` and ``ends`` have the layout of the plant's array. They start each step as straight-line extrapolations,
    and take each unit's real results once it has stepped.
    """

    def __init__(
        self, plant: Plant, masks: VariableMasks, lagged: np.ndarray, nominal_step: float, *, chained: bool
    ) -> None:
        """If means are ``chained``, each read a step late, they are held: every extrapolation triples a ripple."""
        self._plant = plant
        self._sloped = masks.point if chained else masks.point | masks.mean
        self._values, self._masks, self._nominal_step = plant.values, masks, nominal_step
        self.means, self.ends = plant.values.copy(), plant.values.copy()
        self.scales = Scales(plant, np.union1d(np.flatnonzero(masks.result), lagged))
        self._slopes, self._last, self._last_step = np.zeros_like(plant.values), plant.values.copy(), 0.0
        self._turned = np.zeros(len(plant.values), dtype=bool)  # extrapolating these would make a ripple grow
        self.worst = ""  # the variable that gave the last error

    def jump(self) -> None:
        """Takes the plant's values as they now are for the point to go on from."""
        self._last = self._values.copy()
        self.scales.follow(self._values)

    def extrapolate(self, step_size: float) -> None:
        masks = self._masks
        self._origin = np.where(masks.mean, self._last, self._values)
        self._lead = np.where(masks.mean, (self._last_step + step_size) / 2, step_size)
        self._expected = self._origin + self._slopes * self._lead
        estimate = np.where(self._turned, self._origin, self._expected)
        self.assume(slice(None), self._without_wild_streams(estimate, self._origin))

    def assume(self, slots: slice | np.ndarray, results: np.ndarray) -> None:
        """Takes these as what the step gives."""
        self.ends[slots] = results
        self.means[slots] = self._masks.step_means(self._origin[slots], results, slots)

    def error(self, stepped: np.ndarray, step_size: float) -> float:
        """The largest departure from the straight line, over its variable's scale, as if the steps were equally long.

        It is about h^2 y'', so it bounds both what a unit's input was off by and what rows inside the step are. A mean
        over less than the nominal step counts by its amount: each change of a unit's inputs sends a short surge through
        the streams, which a shorter step would only make look larger.
        """
        slots = self.scales.slots
        departures = np.abs(stepped[slots] - self._expected[slots]) / self.scales.of(stepped)
        departures[self._masks.mean[slots]] *= min(step_size / self._nominal_step, 1.0)
        self.worst = self.scales.names[departures.argmax()] if departures.size else ""
        return float(departures.max(initial=0.0)) * 2 * step_size / (step_size + self._last_step)

    def accept(self, stepped: np.ndarray, step_size: float, *, smooth: bool) -> None:
        """A step that was not ``smooth`` held a jump, whose slope says nothing about the next."""
        slopes = (stepped - self._origin) / self._lead * (self._sloped & smooth)
        self._slopes, self._turned = slopes, np.sign(slopes) * np.sign(self._slopes) < 0
        self._last, self._last_step = stepped.copy(), step_size
        self.scales.follow(stepped)

    def instantaneous_means(self, time_to_end: float) -> np.ndarray:
        """The last step's results, with each mean moved from the middle of the step to this long before its end."""
        moved = self._last + self._slopes * self._masks.mean * (self._last_step / 2 - time_to_end)
        return self._without_wild_streams(moved, self._last)

    def save(self) -> dict[str, Any]:
        peaks = np.zeros_like(self._last)
        peaks[self.scales.slots] = self.scales.peaks
        arrays = {"slopes": self._slopes, "last": self._last, "peaks": peaks, "turned": 1.0 * self._turned}
        return {
            "last_step": self._last_step,
            **{key: self._plant.layout.by_name(array) for key, array in arrays.items()},
        }

    def restore(self, state: dict[str, Any]) -> None:
        self._slopes, self._last, peaks = (
            self._plant.layout.from_names(state[key]) for key in ("slopes", "last", "peaks")
        )
        self._turned = self._plant.layout.from_names(state["turned"]) > 0
        self._last_step, self.scales.peaks = state["last_step"], np.maximum(self.scales.peaks, peaks[self.scales.slots])

    def _without_wild_streams(self, estimate: np.ndarray, known: np.ndarray) -> np.ndarray:
        streams, estimate = self._masks.streams, estimate.copy()
        flows = streams[:, :-2]
        totals = known[flows].sum(axis=1)
        wild = np.abs(estimate[flows] - known[flows]).sum(axis=1) > _MAX_FLOW_CHANGE * totals
        wild |= estimate[flows].min(axis=1) < -1e-5 * totals
        estimate[streams[wild]] = known[streams[wild]]
        estimate[flows] = np.maximum(estimate[flows], 0.0)
        return estimate
