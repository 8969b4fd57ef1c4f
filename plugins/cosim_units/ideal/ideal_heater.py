"""The unit type ``ideal_heater``: a heater or cooler without hold-up."""

from collections.abc import Mapping

import cosim
from cosim.physics import declarations as common
from cosim_units import feeds, streams


class IdealHeater(cosim.EquationUnit):
    """Heats or cools a stream to a temperature, or a gas by a given heat. It has no hold-up and no heat loss."""

    inlet = cosim.Inlet("Feed", typical=feeds.COMPRESSED_AIR)
    outlet = cosim.Outlet("Product, with whatever is liquid at its temperature")

    temperature = cosim.Input(
        773.15, "K", "Set temperature of the outlet, unless 'heat' is given", minimum=200.0, maximum=3500.0
    )
    heat = cosim.Input(None, "W", "Heat to supply to a gas; negative to cool it")

    duty = cosim.Output(0.0, "W", "Heat supplied", energy="in")
    exit_temperature = common.temperature("Temperature at the outlet")

    def equations(self, model: cosim.Equations) -> None:
        inlet = self.inlet
        if self.heat is None:
            temperature, outlet = self.temperature, cosim.Stream.at(inlet.molar_flow, self.temperature, inlet.pressure)
        else:  # without flow, nothing takes the heat
            heat = self.heat * (inlet.total_flow > streams.TRACE)
            outlet = cosim.Stream(inlet.molar_flow, inlet.enthalpy_flow + heat, inlet.pressure)
            temperature = streams.gas_temperature(model, "gas_temperature", outlet)
            streams.warn_if_wet(model, outlet, temperature)
        model.send(self.outlet, outlet)
        model.output(self.duty, outlet.enthalpy_flow - inlet.enthalpy_flow)
        model.output(self.exit_temperature, temperature)

    def heating_curves(self) -> Mapping[str, cosim.HeatingCurve]:
        return {"": cosim.HeatingCurve(self.duty, stream=self.inlet)}


@cosim.hookimpl
def cosim_units() -> list[type[cosim.Unit]]:
    return [IdealHeater]
