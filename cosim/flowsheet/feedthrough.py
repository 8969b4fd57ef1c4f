"""Finds a unit's direct feedthrough by trial steps, for units that do not define ``update_outputs``."""

from __future__ import annotations

import numpy as np

from cosim.unit.interface import messages_of, values_of
from cosim.unit.unit import Unit

TRIAL_STEP_FRACTION = 1e-6  # of the macro step; our choice
FEEDTHROUGH_TOLERANCE = 0.01  # relative change of a response when the trial step doubles; our choice


def updates_itself(unit: Unit) -> bool:
    """Returns True if the unit defines its own ``update_outputs``."""
    return type(unit).update_outputs is not Unit.update_outputs


def trial_step(unit: Unit, values: np.ndarray, time: float, duration: float) -> np.ndarray:
    """Returns the unit's values after a step that starts from ``values``. The step is then rolled back."""
    state, messages = unit.save_state(), list(messages_of(unit))
    try:
        values_of(unit)[:] = values
        unit.step(time, duration)
        return np.array(values_of(unit))
    finally:
        unit.restore_state(state)
        messages_of(unit)[:] = messages


def instant_response(unit: Unit, old_values: np.ndarray, time: float, step_size: float) -> np.ndarray:
    """Returns the direct feedthrough: how far each value jumps as the inputs change from those in ``old_values``.

    A change counts if it is the same after a tiny step as after one twice as long. That of an integral or a derivative
    is not.
    """
    new_values, instant = values_of(unit).copy(), TRIAL_STEP_FRACTION * step_size
    first, second = (
        trial_step(unit, new_values, time - duration, duration)
        - trial_step(unit, old_values, time - duration, duration)
        for duration in (instant, 2 * instant)
    )
    return np.where(np.abs(second - first) <= FEEDTHROUGH_TOLERANCE * np.abs(first), first, 0.0)
