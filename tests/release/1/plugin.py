"""A plugin written against release 1: a plain unit, an equation unit, a rate law, a scheme and a species."""

import casadi
import numpy as np

import cosim
from cosim.thermo import AMBIENT_TEMPERATURE, ONE_ATMOSPHERE, add_species

add_species("NH3", common_names=["ammonia"])
CRACKING = cosim.Reaction("2 NH3 = N2 + 3 H2")


class Thermostat(cosim.Unit):
    """A proportional controller that looks at the mean of its last readings."""

    memory = cosim.Option(3, "Number of readings", minimum=1)
    gain = cosim.Parameter(2.0, "W/K", "Power for each kelvin below the setpoint", positive=True)
    setpoint = cosim.Input(350.0, "K", "Wanted temperature")
    reading = cosim.Input(AMBIENT_TEMPERATURE, "K", "Measured temperature")
    power = cosim.Output(0.0, "W", "Heating that it asks for", mean=True)
    energy = cosim.State(0.0, "J", "Heat asked for so far", accumulates=True)

    def validate(self):
        if self.gain > 1e3:
            raise cosim.InputError("the gain is too high.")

    def initialize(self, time):
        self._readings = [self.reading]

    def step(self, time, step_size):
        self._readings = [*self._readings, self.reading][-self.memory :]
        self.power = max(self.gain * (self.setpoint - sum(self._readings) / len(self._readings)), 0.0)
        self.energy += step_size * self.power

    def remarks(self):
        return [cosim.Remark("Heat asked for", self.energy, "J", shown="kJ")]


class HotPipe(cosim.EquationUnit):
    """A pipe that is heated at its first cell, and hands the heat of its last one to the gas."""

    inlet = cosim.Inlet("Cold gas")
    outlet = cosim.Outlet("Warm gas")
    cells = cosim.Option(3, "Number of cells", minimum=2)
    heat_capacity = cosim.Parameter(30.0, "J/K", "Of the whole pipe", positive=True)
    conductance = cosim.Parameter(2.0, "W/K", "Between cells, and to the gas", minimum=0.0)
    power = cosim.Input(0.0, "W", "Heating", energy="in")
    wall = cosim.State(AMBIENT_TEMPERATURE, "K", "Along the pipe", size="cells")
    tip = cosim.Output(AMBIENT_TEMPERATURE, "K", "Temperature of the last cell")
    felt = cosim.Output(AMBIENT_TEMPERATURE, "K", "The same, five seconds late")

    def equations(self, model):
        capacity, wall, inlet = self.heat_capacity / self.cells, self.wall, self.inlet
        model.rate(wall[0], self.power / capacity)
        with model.loop(self.cells) as i:
            following = np.minimum(i + 1, self.cells - 1)
            conducted = self.conductance * (wall[i] - wall[following])
            model.rate(wall[i], -conducted / capacity)
            model.rate(wall[following], conducted / capacity)
            model.hold(energy=capacity * wall[i])
        tip = wall[self.cells - 1]
        exit_temperature = model.unknown("exit_temperature", AMBIENT_TEMPERATURE, 300.0)
        leaving = cosim.Stream.at(inlet.molar_flow, exit_temperature, inlet.pressure)
        heat = self.conductance * (tip - exit_temperature)
        model.residual(exit_temperature, leaving.enthalpy_flow - inlet.enthalpy_flow - heat)
        model.rate(tip, -heat / capacity)
        model.send(self.outlet, leaving)
        lagging = model.state("lagging", AMBIENT_TEMPERATURE, 300.0)
        model.rate(lagging, (tip - lagging) / 5.0)
        model.output(self.tip, tip)
        model.output(self.felt, lagging)
        model.warn(tip > 2000.0, "it melts")


def cracking_rates(gas, rate_constant):
    """First order in ammonia, mol/(kg s), with made-up constants."""
    return [rate_constant * casadi.exp(-3000 / gas.temperature) * gas.partial_pressures(ONE_ATMOSPHERE)["NH3"]]


class Backwards(cosim.Scheme):
    """Every unit reads the last step's streams, so their order is free."""

    name, lags_all = "backwards", True

    def step(self, time, step_size):
        for unit in self.order:
            self.receive(unit, time, step_size)
        for unit in reversed(self.order):
            self.advance(unit, time, step_size)


@cosim.hookimpl
def cosim_units():
    return [Thermostat, HotPipe]


@cosim.hookimpl
def cosim_rate_laws():
    constants = {"rate_constant": cosim.Parameter(0.5, "mol/(kg s)", "At infinite temperature")}
    law = cosim.RateLaw(
        "cracking",
        "Ammonia cracking",
        [CRACKING],
        cracking_rates,
        1500.0,
        temperatures=(300.0, 900.0),
        constants=constants,
    )
    return [law]


@cosim.hookimpl
def cosim_schemes():
    return [Backwards]
