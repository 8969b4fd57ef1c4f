"""The unit type ``battery``: a linear open-circuit voltage behind an internal resistance."""

import casadi

import cosim
from cosim.physics import declarations as common
from cosim.physics.smoothing import tanh_cutoff
from cosim_units.electrical.casing import AirCooled

VOLTAGE_SWING = 0.2  # of the nominal voltage, from empty to full; our choice
HEAT_CAPACITY = 1000.0 / (120 * 3600.0)  # J/K for each J stored: 1000 J/(kg K) at 120 Wh/kg
CELL_TEMPERATURES = (253.15, 333.15)  # K: the -20 to 60 degC that makers give for discharging lithium-ion cells
MAX_POWER_FRACTION = 0.95  # of the power into a matched load, beyond which the current has no solution
CUT_OFF = 2e-3  # the state of charge over which it stops at empty and at full


class Battery(AirCooled):
    """Makes up the difference between a load and a supply, until it is empty or full."""

    capacity = cosim.Parameter(1500 * 3600.0, "J", "Energy stored when full", positive=True)
    nominal_voltage = cosim.Parameter(48.0, "V", "Open-circuit voltage at half charge", positive=True)
    resistance = cosim.Parameter(0.04, "ohm", "Internal resistance", positive=True)

    load = cosim.Input(0.0, "W", "Power that the consumer takes from the bus")
    supply = cosim.Input(0.0, "W", "Power that the plant gives the bus")

    state_of_charge = cosim.State(
        0.8, "1", "State of charge: 0 when empty, 1 when full", minimum=0.0, maximum=1.0, accumulates=True
    )

    temperature = common.temperature("Temperature of the body", valid=CELL_TEMPERATURES)
    power = cosim.Output(0.0, "W", "Power given; negative while it charges", energy="out")
    voltage = cosim.Output(0.0, "V", "Voltage at the terminals")

    def equations(self, model: cosim.Equations) -> None:
        charge, demand = self.state_of_charge, self.load - self.supply
        open_circuit = self.nominal_voltage * (1 + VOLTAGE_SWING * (charge - 0.5))
        available = tanh_cutoff(casadi.if_else(demand > 0, charge, 1 - charge), CUT_OFF)
        power = casadi.fmin(demand, MAX_POWER_FRACTION * open_circuit**2 / (4 * self.resistance)) * available
        current = 2 * power / (open_circuit + casadi.sqrt(open_circuit**2 - 4 * self.resistance * power))
        model.rate(charge, -current * self.nominal_voltage / self.capacity)
        model.hold(energy=self.capacity * charge * (1 + VOLTAGE_SWING * (charge - 1) / 2))
        self.dissipate(model, self.resistance * current**2, HEAT_CAPACITY * self.capacity)
        model.output(self.power, power)
        model.output(self.voltage, open_circuit - self.resistance * current)
        model.warn((demand > 0) * (power < 0.99 * demand), "it is empty or overloaded, and the demand is not met")
        model.warn((demand < 0) * (power > 0.99 * demand), "it is full, and the surplus power has nowhere to go")


@cosim.hookimpl
def cosim_units() -> list[type[cosim.Unit]]:
    return [Battery]
