"""Turns an exception in a unit into an error that names the unit, the time and a likely cause."""

from __future__ import annotations

import contextlib

import numpy as np

from cosim.errors import SimulationError
from cosim.thermo.stream import Stream
from cosim.unit.interface import declarations_of
from cosim.unit.unit import Unit
from cosim.unit.variables import Inlet

MIN_WET_FRACTION = 0.01  # a feed counts as wet if more than this fraction of its moles is liquid; our choice


def unit_failure(name: str, unit: Unit, time: float, error: Exception) -> SimulationError:
    """Returns the error to raise when a unit's method has raised ``error``. It names a third party's module too."""
    reason = str(error) if isinstance(error, SimulationError) else f"{type(error).__name__}: {error}"
    if isinstance(error, SimulationError) and (wet := _unexpected_liquid(unit)):
        reason = f"{reason.rstrip('.')}. {wet}"
    kind = type(unit)
    if not kind.__module__.startswith(("cosim.", "cosim_units.")):
        reason = f"{reason.rstrip('.')}. Its type '{kind.type_name}' is from {kind.__module__}."
    return SimulationError(f"unit '{name}' failed at t = {time:g} s: {reason}")


def _unexpected_liquid(unit: Unit) -> str:
    """Returns a sentence on a wet feed at an inlet that expects gas, a common cause of failures, or else ""."""
    for name, port in declarations_of(unit).items():
        if isinstance(port, Inlet) and port.typical and Stream.at(*port.typical).liquid_fraction < MIN_WET_FRACTION:
            with np.errstate(all="ignore"), contextlib.suppress(ArithmeticError, ValueError):
                if (liquid := port.__get__(unit).liquid_fraction) > MIN_WET_FRACTION:
                    return (
                        f"Its feed at '{name}' is wet, {100 * liquid:.0f} % liquid, where it expects gas. Evaporate "
                        "that first."
                    )
    return ""
