"""The unit type ``ideal_cell``: a fuel cell of set utilization and voltage loss."""

from collections.abc import Mapping

import casadi

import cosim
from cosim import Expression, Stream
from cosim.thermo import FARADAY, liquid
from cosim_units import feeds, streams
from cosim_units.fuel_cells.voltage import PEM_TEMPERATURES, reversible_voltage


class IdealCell(cosim.EquationUnit):
    """An isothermal fuel cell that uses a set share of its hydrogen, at a set voltage loss. It has no hold-up."""

    anode_inlet = cosim.Inlet("Fuel", typical=feeds.ANODE_FEED)
    cathode_inlet = cosim.Inlet("Air or oxygen, with its humidifier's water", typical=feeds.CATHODE_FEED)
    outlet = cosim.Outlet("The gases of both sides")
    drain = cosim.Outlet("Condensate of both sides")

    temperature = cosim.Input(
        353.15, "K", "Temperature of the cell and its outlets", minimum=250.0, maximum=500.0, valid=PEM_TEMPERATURES
    )
    hydrogen_utilization = cosim.Input(0.8, "1", "Fraction of the hydrogen that is used", minimum=0.0, maximum=1.0)
    voltage_loss = cosim.Input(0.5, "V", "Loss below the Nernst voltage", minimum=0.0)

    power = cosim.Output(0.0, "W", "Electric power", energy="out")
    cooling = cosim.Output(0.0, "W", "Heat given off", energy="out")
    cell_voltage = cosim.Output(0.0, "V", "Voltage of one cell")
    hydrogen_pressure = cosim.Output(0.0, "Pa", "Hydrogen's partial pressure: the mean of inlet and outlet")
    oxygen_pressure = cosim.Output(0.0, "Pa", "Oxygen's partial pressure: the mean of inlet and outlet")
    saturation_pressure = cosim.Output(0.0, "Pa", "Water's vapour pressure at the cell's temperature")

    def equations(self, model: cosim.Equations) -> None:
        anode, cathode = self.anode_inlet, self.cathode_inlet
        wanted = self.hydrogen_utilization * anode.molar_flow["H2"]
        used = casadi.fmin(wanted, 2 * cathode.molar_flow["O2"])
        anode_gas, anode_liquid, hydrogen = self._side(anode, "H2", {"H2": -used})
        cathode_gas, cathode_liquid, oxygen = self._side(cathode, "O2", {"O2": -used / 2, "H2O": used})
        voltage = casadi.fmax(reversible_voltage(self.temperature, hydrogen, oxygen) - self.voltage_loss, 0)
        power = 2 * FARADAY * used * voltage
        gases, liquids = streams.joined(anode_gas, cathode_gas), streams.joined(anode_liquid, cathode_liquid)
        model.send(self.outlet, gases)
        model.send(self.drain, Stream(liquids.molar_flow, liquids.enthalpy_flow, gases.pressure))
        model.output(self.power, power)
        released = anode.enthalpy_flow + cathode.enthalpy_flow - gases.enthalpy_flow - liquids.enthalpy_flow
        model.output(self.cooling, released - power)
        model.output(self.cell_voltage, voltage)
        model.output(self.hydrogen_pressure, hydrogen)
        model.output(self.oxygen_pressure, oxygen)
        model.output(self.saturation_pressure, liquid("H2O").saturation_pressure(self.temperature))
        model.warn(used < 0.999 * wanted, "it is short of oxygen, and uses less hydrogen than it should")

    def _side(self, feed: Stream, reactant: str, changes: streams.Flows) -> tuple[Stream, Stream, Expression]:
        """Returns the gas and the liquid that leave one side, and its reactant's mean partial pressure."""
        flows = {name: flow + changes.get(name, 0.0) for name, flow in feed.molar_flow.items()}
        entering, _ = Stream.phases_at(feed.molar_flow, self.temperature, feed.pressure)
        leaving, condensate = Stream.phases_at(flows, self.temperature, feed.pressure)
        mean = sum(streams.fractions(gas.molar_flow)[reactant] for gas in (entering, leaving)) / 2
        return leaving, condensate, mean * feed.pressure

    def heating_curves(self) -> Mapping[str, cosim.HeatingCurve]:
        return {"": cosim.HeatingCurve(-self.cooling, self.temperature, self.temperature)}


@cosim.hookimpl
def cosim_units() -> list[type[cosim.Unit]]:
    return [IdealCell]
