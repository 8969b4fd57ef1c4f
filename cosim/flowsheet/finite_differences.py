"""Finds the derivatives of a unit that has no equations, from short trial steps."""

from __future__ import annotations

from types import UnionType

import numpy as np

from cosim.flowsheet.feedthrough import trial_step
from cosim.unit.interface import fields_of, messages_of, values_of
from cosim.unit.states import encoded
from cosim.unit.unit import Unit
from cosim.unit.variables import Outlet, Output, Parameter, State

SHORT = 1e-3  # of the nominal step
NUDGE = 1e-7  # of a number's typical size
_UNBOUNDED = 1e20  # such as a limit that is not meant to act


def instant_values(unit: Unit, values: np.ndarray, time: float, step_size: float) -> np.ndarray:
    """Each state's rate and each other number's value, from two short steps extrapolated to none."""
    is_state, short = _mask(unit, State), SHORT * step_size
    first, second = (
        np.where(is_state, (after - values) / duration, after)
        for duration in (short, 2 * short)
        for after in [trial_step(unit, values, time, duration)]
    )
    return np.asarray(2 * first - second)


def finite_difference_jacobian(unit: Unit, time: float, step_size: float) -> np.ndarray:
    """[row, column] of the unit's numbers: the derivatives of ``instant_values``, by central differences."""
    values, nudges = values_of(unit).copy(), NUDGE * typical_sizes(unit)
    slopes = np.zeros((len(values), len(values)))
    for field in fields_of(unit).values():
        if not isinstance(field.declaration, Output | Outlet):
            lowest, highest = getattr(field.declaration, "limits", (0.0 if field.unit == "mol/s" else None, None))
            for slot in range(field.span.start, field.span.stop):
                low, high = values.copy(), values.copy()
                low[slot] -= nudges[slot] * (lowest is None or values[slot] - nudges[slot] >= lowest)
                high[slot] += nudges[slot] * (highest is None or values[slot] + nudges[slot] <= highest)
                if high[slot] > low[slot]:
                    change = instant_values(unit, high, time, step_size) - instant_values(unit, low, time, step_size)
                    slopes[:, slot] = change / (high[slot] - low[slot])
    return np.asarray(slopes * _mask(unit, State | Output | Outlet)[:, None])


def remembers_inputs(unit: Unit, time: float, step_size: float) -> bool:
    """Whether an input leaves a trace that the unit's variables do not show, as in a dead time."""
    start, messages, short = unit.save_state(), list(messages_of(unit)), SHORT * step_size
    values = values_of(unit).copy()
    traces = []
    for nudges in (0.0, NUDGE * typical_sizes(unit) * ~_mask(unit, State | Output | Outlet | Parameter)):
        try:
            values_of(unit)[:] = values + nudges
            unit.step(time, short)
            values_of(unit)[:] = values
            unit.step(time + short, short)
            traces.append(encoded({**unit.save_state(), "values": None}))
        finally:
            unit.restore_state(start)
            messages_of(unit)[:] = messages
    return bool(traces[0] != traces[1])


def _mask(unit: Unit, kinds: type | UnionType) -> np.ndarray:
    fields = fields_of(unit).values()
    return np.repeat([isinstance(f.declaration, kinds) for f in fields], [f.size or 1 for f in fields]).astype(bool)


def typical_sizes(unit: Unit) -> np.ndarray:
    """Of each of its numbers: the largest of the same physical unit, or else 1."""
    fields = fields_of(unit).values()
    kinds = np.repeat([f.unit or "" for f in fields], [f.size or 1 for f in fields])
    sizes = np.abs(values_of(unit))
    largest = {kind: sizes[(kinds == kind) & (sizes < _UNBOUNDED)].max(initial=0.0) or 1.0 for kind in set(kinds)}
    return np.asarray(np.maximum(sizes, [largest[kind] for kind in kinds]))
