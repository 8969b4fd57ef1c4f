"""The unit type ``converter``: a DC/DC converter with losses that depend on its load."""

import casadi

import cosim
from cosim.physics import declarations as common
from cosim_units.electrical.casing import AirCooled

ALUMINIUM_HEAT_CAPACITY = 900.0  # J/(kg K)
PART_TEMPERATURES = (233.15, 398.15)  # K: the -40 to 125 degC of grade 1 in the standard AEC-Q100
MAX_LOAD = 1.5  # of the rated power, to which its losses are scaled; our choice


class Converter(AirCooled):
    """DC/DC converter on an aluminium heat sink. Its current loop is far faster than a step, and is not modelled."""

    rated_power = cosim.Parameter(1200.0, "W", "Input power at which it has its rated efficiency", positive=True)
    efficiency = cosim.Parameter(0.97, "1", "Efficiency at rated power", minimum=0.5, maximum=1.0)
    mass = cosim.Parameter(0.5, "kg", "Mass of the heat sink", positive=True)

    input_power = cosim.Input(0.0, "W", "Power from the stack", energy="in")

    temperature = common.temperature("Temperature of the body", valid=PART_TEMPERATURES)
    power = cosim.Output(0.0, "W", "Power to the bus", energy="out")

    def equations(self, model: cosim.Equations) -> None:
        load = casadi.fabs(self.input_power) / self.rated_power
        switching_and_conduction = (load + load**2) / 2  # taken as equal at rated power
        losses = casadi.fmin(
            (1 - self.efficiency) * self.rated_power * switching_and_conduction, casadi.fabs(self.input_power)
        )
        self.dissipate(model, losses, self.mass * ALUMINIUM_HEAT_CAPACITY)
        model.output(self.power, self.input_power - losses)
        model.warn(load > MAX_LOAD, f"it carries over {MAX_LOAD:g} times its 'rated_power'; raise that")


@cosim.hookimpl
def cosim_units() -> list[type[cosim.Unit]]:
    return [Converter]
