"""The unit type ``sensor``: a measurement with dead time, lag and noise."""

import math
from collections import deque
from collections.abc import Mapping
from typing import Any

import numpy as np

import cosim
from cosim_units.control.signals import in_unit, unit_option

ROUNDING = 1e-9  # relative to a step or a period; a shorter time is rounding error


class Sensor(cosim.Unit):
    """Measures a signal with a dead time, a first-order lag and seeded Gaussian noise, in that order."""

    unit = unit_option("Physical unit of the signal")
    seed = cosim.Option(0, "Seed of the noise; give each sensor its own", minimum=0)

    lag = cosim.Parameter(1.0, "s", "Time constant", minimum=0.0)
    delay = cosim.Parameter(0.0, "s", "Dead time", minimum=0.0)
    noise = cosim.Parameter(0.0, None, "Standard deviation of the noise", minimum=0.0, difference=True)
    noise_period = cosim.Parameter(1.0, "s", "How long each draw of the noise holds, whatever the step", positive=True)

    input = cosim.Input(0.0, None, "The true value")

    filtered = cosim.State(0.0, None, "The reading without noise; it starts at the true value")
    output = cosim.Output(0.0, None, "The reading")

    _shown: float  # the part of the output that is not noise

    def declare(self) -> Mapping[str, Any]:
        return in_unit(self, self.unit, "noise", "input", "filtered", "output")

    def initialize(self, time: float) -> None:
        self.filtered = self.input
        self._in_transit = deque([(self.delay, self.input)])  # (duration, value), the oldest first
        self._read(time)

    def step(self, time: float, step_size: float) -> None:
        in_transit, filtered, lag, remaining = self._in_transit, self.filtered, self.lag, step_size
        in_transit.append((step_size, self.input))
        while remaining > ROUNDING * step_size and in_transit:
            duration, value = in_transit.popleft()
            if duration > remaining:
                in_transit.appendleft((duration - remaining, value))
                duration = remaining
            filtered = value + (filtered - value) * (math.exp(-duration / lag) if lag else 0.0)
            remaining -= duration
        self.filtered = filtered
        self._read(time + step_size)

    def update_outputs(self) -> None:
        if not (self.lag or self.delay):
            self.output += self.input - self._shown
            self._shown = self.input

    def save_state(self) -> dict[str, Any]:
        return {**super().save_state(), "in_transit": list(self._in_transit), "shown": self._shown}

    def restore_state(self, state: Mapping[str, Any]) -> None:
        super().restore_state(state)
        self._in_transit = deque((float(duration), float(value)) for duration, value in state["in_transit"])
        self._shown = state["shown"]

    def _read(self, time: float) -> None:
        """Sets the reading.

        Its noise is a function of the seed and the time, so it needs no state and does not depend on the step.
        """
        self.output = self._shown = self.filtered
        if self.noise and not self.settling:
            draw = math.floor(time / self.noise_period + ROUNDING) % 2**63
            self.output += self.noise * np.random.default_rng([self.seed, draw]).standard_normal()


@cosim.hookimpl
def cosim_units() -> list[type[cosim.Unit]]:
    return [Sensor]
