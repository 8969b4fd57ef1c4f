"""The unit type ``pi_controller``: proportional-integral control."""

from collections.abc import Mapping
from typing import Any

import cosim
from cosim_units.control.signals import in_unit, ratio, unit_option

UNLIMITED = 1e30  # the default limit on the output, which is never reached


class PiController(cosim.Unit):
    """PI controller with feed-forward, output limits and anti-windup."""

    input_unit = unit_option("Physical unit of the set-point and the measurement")
    output_unit = unit_option("Physical unit of the output")

    gain = cosim.Parameter(1.0, None, "Proportional gain, on set-point less measurement", difference=True)
    integral_time = cosim.Parameter(
        60.0, "s", "Time in which the integral repeats the proportional action", positive=True
    )

    setpoint = cosim.Input(0.0, None, "Set-point")
    measurement = cosim.Input(0.0, None, "Measured value")
    feedforward = cosim.Input(0.0, None, "Feed-forward term, added to the output")
    minimum = cosim.Input(-UNLIMITED, None, "Lowest output; it wins over the maximum")
    maximum = cosim.Input(UNLIMITED, None, "Highest output")
    enabled = cosim.Input(1.0, "1", "Below 0.5 the output is the feed-forward, and the integral is cleared")

    integral = cosim.State(0.0, None, "The integral action", difference=True)
    output = cosim.Output(0.0, None, "The command, which holds over the step", mean=True)

    def declare(self) -> Mapping[str, Any]:
        return {
            **in_unit(self, ratio(self.output_unit, self.input_unit), "gain"),
            **in_unit(self, self.input_unit, "setpoint", "measurement"),
            **in_unit(self, self.output_unit, "feedforward", "minimum", "maximum", "integral", "output"),
        }

    def initialize(self, time: float) -> None:
        self.step(time, 0.0)

    def step(self, time: float, step_size: float) -> None:
        lowest, highest = self.minimum, self.maximum
        if self.enabled < 0.5:
            self.integral, wanted = 0.0, self.feedforward
        else:
            proportional = self.gain * (self.setpoint - self.measurement)
            wanted = self.feedforward + proportional + self.integral
            # Anti-windup: the integral may move the output up to a limit, but not further past it.
            change = proportional * step_size / self.integral_time
            change = min(max(change, min(lowest - wanted, 0.0)), max(highest - wanted, 0.0))
            self.integral += change
            wanted += change / 2  # the integral's mean over the step
        self.output = max(min(wanted, highest), lowest)


@cosim.hookimpl
def cosim_units() -> list[type[cosim.Unit]]:
    return [PiController]
