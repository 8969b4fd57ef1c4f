"""Linear extrapolation of the plant's values over the coming macro step, and the error estimate that it gives."""

from __future__ import annotations

from typing import Any

import numpy as np

from cosim.flowsheet.masks import Scales, VariableMasks
from cosim.flowsheet.plant import Plant

# A stream is held constant where extrapolating it could give an absurd temperature. Both numbers are our choice.
_MAX_FLOW_CHANGE = 0.25  # in one step, as a fraction of the total flow
_MAX_NEGATIVE_FLOW = 1e-5  # of one species, as a fraction of the total flow


class Extrapolator:
    """Estimates each value's mean over a macro step, and its value at the end, by linear extrapolation.

    A unit's inputs are constant over a step. Set to their signals' means over it, they are right to second order.

    ``means`` and ``ends`` have the layout of the plant's array. They start each step as extrapolations, and take each
    unit's real results once it has stepped.
    """

    def __init__(
        self, plant: Plant, masks: VariableMasks, lagged: np.ndarray, nominal_step: float, *, chained: bool
    ) -> None:
        """If ``chained``, each mean is read a step late, and is held: every extrapolation would triple a ripple."""
        self._layout = plant.layout
        self._extrapolated = masks.point if chained else masks.point | masks.mean
        self._values, self._masks, self._nominal_step = plant.values, masks, nominal_step
        self.means, self.ends = plant.values.copy(), plant.values.copy()
        self.scales = Scales(plant, np.union1d(np.flatnonzero(masks.result), lagged))
        self._slopes, self._last, self._last_step = np.zeros_like(plant.values), plant.values.copy(), 0.0
        self._slope_reversed = np.zeros(len(plant.values), dtype=bool)  # extrapolating these would amplify a ripple
        # For the step under way: the values to start from, the time from those to the results, and the line's results
        self._origin, self._lead = plant.values.copy(), np.full(len(plant.values), nominal_step)
        self._expected = plant.values.copy()
        self.worst = ""  # the variable that gave the last error

    def restart(self) -> None:
        """Takes the plant's present values as the point to extrapolate from, after a jump."""
        self._last = self._values.copy()
        self.scales.follow(self._values)

    def extrapolate(self, step_size: float) -> None:
        """Fills ``means`` and ``ends`` with the estimates for a step of this size."""
        masks = self._masks
        self._origin = np.where(masks.mean, self._last, self._values)
        self._lead = np.where(masks.mean, (self._last_step + step_size) / 2, step_size)
        self._expected = self._origin + self._slopes * self._lead
        estimate = np.where(self._slope_reversed, self._origin, self._expected)
        self.assume(slice(None), self._with_safe_streams(estimate, self._origin))

    def assume(self, slots: slice | np.ndarray, results: np.ndarray) -> None:
        """Takes these as the step's results in some slots, and updates their means."""
        self.ends[slots] = results
        self.means[slots] = self._masks.step_means(self._origin[slots], results, slots)

    def error(self, stepped: np.ndarray, step_size: float) -> float:
        """Returns a step's error: the largest scaled departure from the line, as if the steps were equally long.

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
        """Updates the slopes from an accepted step. One that is not ``smooth`` held a jump, and gives no slope."""
        slopes = (stepped - self._origin) / self._lead * (self._extrapolated & smooth)
        self._slopes, self._slope_reversed = slopes, np.sign(slopes) * np.sign(self._slopes) < 0
        self._last, self._last_step = stepped.copy(), step_size
        self.scales.follow(stepped)

    def instantaneous_means(self, time_to_end: float) -> np.ndarray:
        """Returns the last step's results, with each mean moved from mid-step to this long before the step's end."""
        moved = self._last + self._slopes * self._masks.mean * (self._last_step / 2 - time_to_end)
        return self._with_safe_streams(moved, self._last)

    def save(self) -> dict[str, Any]:
        """Returns the state for a checkpoint, with each number under its variable's name."""
        peaks = np.zeros_like(self._last)
        peaks[self.scales.slots] = self.scales.peaks
        arrays = {"slopes": self._slopes, "last": self._last, "peaks": peaks, "turned": 1.0 * self._slope_reversed}
        return {
            "last_step": self._last_step,
            **{key: self._layout.by_name(array) for key, array in arrays.items()},
        }

    def restore(self, state: dict[str, Any]) -> None:
        self._slopes, self._last, peaks = (self._layout.from_names(state[key]) for key in ("slopes", "last", "peaks"))
        self._slope_reversed = self._layout.from_names(state["turned"]) > 0
        self._last_step, self.scales.peaks = state["last_step"], np.maximum(self.scales.peaks, peaks[self.scales.slots])

    def _with_safe_streams(self, estimate: np.ndarray, known: np.ndarray) -> np.ndarray:
        """Returns the estimate, with the known value for each stream that would change too much or run backwards."""
        streams, estimate = self._masks.streams, estimate.copy()
        flows = streams[:, :-2]
        totals = known[flows].sum(axis=1)
        unsafe = np.abs(estimate[flows] - known[flows]).sum(axis=1) > _MAX_FLOW_CHANGE * totals
        unsafe |= estimate[flows].min(axis=1) < -_MAX_NEGATIVE_FLOW * totals
        estimate[streams[unsafe]] = known[streams[unsafe]]
        estimate[flows] = np.maximum(estimate[flows], 0.0)
        return estimate
