"""The unit type ``rate_limiter``: a limit on how fast a signal changes."""

from collections.abc import Mapping
from typing import Any

import cosim
from cosim_units.control.signals import in_unit, ratio, unit_option


class RateLimiter(cosim.Unit):
    """Turns the jumps of a signal into ramps."""

    unit = unit_option("Physical unit of the signal")

    input = cosim.Input(0.0, None, "The value to move towards")
    rise_rate = cosim.Input(1.0, None, "Fastest rise, for each second", minimum=0.0)
    fall_rate = cosim.Input(1.0, None, "Fastest fall, for each second", minimum=0.0)

    reached = cosim.State(0.0, None, "Present value of the ramp; it starts at the input")
    output = cosim.Output(0.0, None, "The ramp's mean over the step", mean=True)

    def declare(self) -> Mapping[str, Any]:
        rates = in_unit(self, ratio(self.unit, "s"), "rise_rate", "fall_rate")
        return {**in_unit(self, self.unit, "input", "reached", "output"), **rates}

    def initialize(self, time: float) -> None:
        self.output = self.reached = self.input

    def step(self, time: float, step_size: float) -> None:
        distance = self.input - self.reached
        reach = step_size * (self.rise_rate if distance > 0 else self.fall_rate)
        move = min(max(distance, -reach), reach)
        self.reached = self.input if move == distance else self.reached + move
        self.output = self.reached - (move * abs(move) / (2 * reach) if move else 0.0)


@cosim.hookimpl
def cosim_units() -> list[type[cosim.Unit]]:
    return [RateLimiter]
