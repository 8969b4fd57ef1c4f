"""A fuel cell in plain Python. Its constants are typical of phosphoric-acid-doped PBI, and fitted to no stack."""

import math

import cosim
from cosim.thermo import AMBIENT_TEMPERATURE, FARADAY, GAS_CONSTANT, ONE_ATMOSPHERE

WATER = cosim.Reaction("H2 + 0.5 O2 = H2O")
REFERENCE = 433.15  # K; the temperature at which the constants are given
MAX_UTILIZATION = 0.99  # of either reactant
SUBSTEP = 10.0  # s; the longest explicit Euler step
HEAT_CAPACITY_OF_GAS = 150.0  # J/(mol K): an upper bound, with room for condensing


class PbiCell(cosim.Unit):
    """A high-temperature PEM stack. It needs no water, and bears percents of CO."""

    anode_inlet = cosim.Inlet("Reformate", typical=({"H2": 0.01, "H2O": 0.003, "CO2": 0.003}, REFERENCE, 3e5))
    cathode_inlet = cosim.Inlet("Air", typical=({"O2": 0.009, "N2": 0.034}, REFERENCE, 3e5))
    anode_outlet = cosim.Outlet("Spent fuel")
    cathode_outlet = cosim.Outlet("Spent air, with the water")

    cells = cosim.Parameter(48.0, "1", "Number of cells", minimum=1.0)
    area = cosim.Parameter(0.016, "m2", "Active area of one cell", positive=True)
    exchange_current = cosim.Parameter(
        0.3, "A/m2", "Cathode's exchange current density, at 160 degC and 1 atm of oxygen", positive=True
    )
    resistance = cosim.Parameter(2e-5, "ohm m2", "Membrane's area-specific resistance at 160 degC", minimum=0.0)
    anode_resistance = cosim.Parameter(1e-6, "ohm m2", "Anode's area-specific resistance with no CO", minimum=0.0)
    co_adsorption = cosim.Parameter(
        100.0, "1", "Sites that CO holds over free ones, for each CO/H2 at 160 degC", minimum=0.0
    )
    heat_capacity = cosim.Parameter(2000.0, "J/K", "Heat capacity of the stack", positive=True)

    current = cosim.Input(0.0, "A", "Commanded current", minimum=0.0)
    heating = cosim.Input(0.0, "W", "Electric heating, for the start", minimum=0.0, energy="in")
    cooling_setpoint = cosim.Input(REFERENCE, "K", "Temperature above which the coolant takes all further heat")

    temperature = cosim.State(AMBIENT_TEMPERATURE, "K", "Temperature of the stack and its outlets")

    voltage = cosim.Output(0.0, "V", "Voltage of the stack")
    power = cosim.Output(0.0, "W", "Electric power", energy="out")
    cooling = cosim.Output(0.0, "W", "Heat given to the coolant", energy="out")
    hydrogen_utilization = cosim.Output(0.0, "1", "Fraction of the hydrogen that is used")
    oxygen_utilization = cosim.Output(0.0, "1", "Fraction of the oxygen that is used")

    def step(self, time: float, step_size: float) -> None:
        fuel, air = self.anode_inlet, self.cathode_inlet
        hydrogen, oxygen = fuel.molar_flow["H2"], air.molar_flow["O2"]
        wanted = self.cells * self.current / (2 * FARADAY)
        used = min(wanted, MAX_UTILIZATION * hydrogen, MAX_UTILIZATION * 2 * oxygen)
        if used < 0.999 * wanted:
            self.warn("it is starved, and gives less current than is asked for")
        anode = {**fuel.molar_flow, "H2": hydrogen - used}
        cathode = {**air.molar_flow, "O2": oxygen - used / 2, "H2O": air.molar_flow["H2O"] + used}

        # Outlets and powers are means over the step, which is cut up so that a long one stays stable.
        flushing = HEAT_CAPACITY_OF_GAS * (fuel.total_flow + air.total_flow) / self.heat_capacity
        count = math.ceil(step_size * max(1 / SUBSTEP, flushing))
        anode_enthalpy = cathode_enthalpy = self.power = self.cooling = 0.0
        for _ in range(count):
            spent_fuel = cosim.Stream.at(anode, self.temperature, fuel.pressure)
            spent_air = cosim.Stream.at(cathode, self.temperature, air.pressure)
            self.voltage = self.cells * self._cell_voltage(spent_fuel, spent_air, used) if used > 1e-9 else 0.0
            power = self.voltage / self.cells * 2 * FARADAY * used
            heat = fuel.enthalpy_flow + air.enthalpy_flow - spent_fuel.enthalpy_flow - spent_air.enthalpy_flow
            warmer = self.temperature + (heat + self.heating - power) * step_size / count / self.heat_capacity
            self.temperature = min(warmer, max(self.cooling_setpoint, self.temperature))
            self.cooling += (warmer - self.temperature) * self.heat_capacity / step_size
            self.power += power / count
            anode_enthalpy += spent_fuel.enthalpy_flow / count
            cathode_enthalpy += spent_air.enthalpy_flow / count
        self.anode_outlet = cosim.Stream(anode, anode_enthalpy, fuel.pressure)
        self.cathode_outlet = cosim.Stream(cathode, cathode_enthalpy, air.pressure)
        self.hydrogen_utilization, self.oxygen_utilization = (used / hydrogen, used / oxygen / 2) if used else (0, 0)

    def _cell_voltage(self, fuel: cosim.Stream, air: cosim.Stream, used: float) -> float:
        """Returns the Nernst voltage less a Tafel term, the membrane's ohmic loss and the anode's loss to CO."""
        thermal = GAS_CONSTANT * self.temperature / FARADAY
        hydrogen, oxygen, water = (
            max(stream.mole_fraction[name] * stream.pressure / ONE_ATMOSPHERE, 1e-9)
            for stream, name in ((fuel, "H2"), (air, "O2"), (air, "H2O"))
        )
        nernst = thermal / 2 * math.log(WATER.equilibrium_constant(self.temperature) * hydrogen * oxygen**0.5 / water)
        density, coldness = 2 * FARADAY * used / (self.cells * self.area), 1 / self.temperature - 1 / REFERENCE
        activation = thermal * math.log1p(density / (self.exchange_current * oxygen * math.exp(-7000 * coldness)))
        blocked = self.co_adsorption * math.exp(9000 * coldness) * fuel.molar_flow["CO"] / fuel.molar_flow["H2"]
        resistance = self.resistance * math.exp(2000 * coldness) + self.anode_resistance * (1 + blocked)
        return max(nernst - activation - resistance * density, 0.0)

    def holdup(self) -> cosim.Holdup:
        return cosim.Holdup(energy=self.heat_capacity * self.temperature)


@cosim.hookimpl
def cosim_units() -> list[type[cosim.Unit]]:
    return [PbiCell]
