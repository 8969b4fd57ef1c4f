"""Runs a plant with its inputs held until nothing moves any more."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from cosim.errors import SimulationError
from cosim.flowsheet.masks import Scales
from cosim.flowsheet.plant import Plant
from cosim.master.clock import Clock
from cosim.master.coupling import Coupling
from cosim.master.schemes import schemes
from cosim.master.settings import Settings
from cosim.master.stepper import Stepper
from cosim.unit.interface import messages_of

FIRST_WINDOW, GROWTH = 100, 1.6  # nominal steps; each later window is this much longer
MAX_STEPS, LONGEST = 200_000, 1e10  # the second in nominal steps
LOOSEST, TIGHTEST = 1e-2, 1e-6  # tolerances; a tenth of the last window's motion, so that no ringing of the steps stays
# A window's motion is judged against the furthest that any variable of the same physical unit has moved at all.
NEARLY, STILL = 1e-2, 1e-5
QUIET_WINDOWS = 3
RINGING = 6  # times that a variable crosses its range in a window


def continue_to_steady_state(
    plant: Plant,
    clock: Clock,
    settings: Settings,
    stores: np.ndarray,
    finish: Callable[[], bool],
    progress: Callable[[float], None],
) -> None:
    """The units' clocks run on meanwhile, and the ``stores`` stay as they are.

    Once the plant is nearly still, ``finish`` may take it the rest of the way.
    """
    scheme = settings.scheme if schemes()[settings.scheme].implicit else Settings.scheme
    coupling = Coupling(plant, clock.step, lag_all=False, estimates=True)
    watched = np.flatnonzero((coupling.masks.result | coupling.masks.state) & ~stores)
    scales, start_stores = Scales(plant, watched), plant.values[stores]
    lowest = highest = plant.values[watched]
    time, window, tolerance, steps, quiet = clock.start, FIRST_WINDOW * clock.step, LOOSEST, 0, 0
    calm_step = math.inf
    while True:
        longest, first_step = max(min(window / 10, calm_step), settings.min_step or 0.0), steps
        end = Clock(clock.start, time + window, clock.step)
        stepper = Stepper(coupling, end, Settings(scheme, tolerance, settings.min_step, longest), hold_inputs=True)
        stepper.jumped(time)
        low = high = last = plant.values[watched]
        path = np.zeros_like(last)
        while time < end.stop and steps < MAX_STEPS:
            time, steps = stepper.step(time), steps + 1
            plant.values[stores] = start_stores
            for unit in plant.units.values():
                messages_of(unit).clear()
            now = plant.values[watched]
            low, high, path, last = np.minimum(low, now), np.maximum(high, now), path + np.abs(now - last), now
            progress(time - clock.start)
        scales.follow(plant.values)
        lowest, highest, sizes = np.minimum(lowest, low), np.maximum(highest, high), scales.of(plant.values)
        motion = np.maximum(high - low - TIGHTEST * sizes, 0) / (scales.largest_of_kind(highest - lowest) + 1e-300)
        waiting = any(plant.names.signal(name).read() >= 0 for name in plant.connections.countdowns())
        quiet = quiet + 1 if motion.max(initial=0.0) <= STILL and not waiting else 0
        if (motion.max(initial=0.0) <= NEARLY and finish()) or quiet == QUIET_WINDOWS:
            return
        if doubt := stepper.divergence():
            raise SimulationError(f"there is no steady state: {doubt}")
        if steps >= MAX_STEPS or window > LONGEST * clock.step:
            restless = scales.names[motion.argmax()] if motion.any() else plant.connections.countdowns()[0]
            raise SimulationError(
                f"there is no steady state after {time - clock.start:.3g} s: '{restless}' still moves. Check the "
                "controls; a store that never settles is declared with accumulates=True."
            )
        if motion.any() and (path > RINGING * (high - low))[motion.argmax()]:
            calm_step = window / (steps - first_step) / 2  # an adaptive step grows until it sustains any oscillation
        window *= GROWTH
        tolerance = float(np.clip(0.1 * ((high - low) / sizes).max(initial=0.0), TIGHTEST / 3, LOOSEST))
