"""Finds what follows a unit's inputs at once, if the unit does not say so in ``update_outputs``."""

from __future__ import annotations

import numpy as np

from cosim.unit.interface import messages_of, values_of
from cosim.unit.unit import Unit

INSTANT = 1e-6  # of a step


def updates_itself(unit: Unit) -> bool:
    return type(unit).update_outputs is not Unit.update_outputs


def trial_step(unit: Unit, values: np.ndarray, time: float, duration: float) -> np.ndarray:
    """The unit's numbers after a step from these, which is then undone."""
    state, messages = unit.save_state(), list(messages_of(unit))
    try:
        values_of(unit)[:] = values
        unit.step(time, duration)
        return np.array(values_of(unit))
    finally:
        unit.restore_state(state)
        messages_of(unit)[:] = messages


def instant_response(unit: Unit, old_values: np.ndarray, time: float, step_size: float) -> np.ndarray:
    """How far each of the unit's numbers moves because its inputs now differ from those in ``old_values``.

    A move counts if it is the same after one instant as after two. An integral's or a derivative's is not.
    """
    new_values, instant = values_of(unit).copy(), INSTANT * step_size
    first, second = (
        trial_step(unit, new_values, time - duration, duration)
        - trial_step(unit, old_values, time - duration, duration)
        for duration in (instant, 2 * instant)
    )
    return np.where(np.abs(second - first) <= 0.01 * np.abs(first), first, 0.0)
