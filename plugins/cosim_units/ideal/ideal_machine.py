"""The unit type ``ideal_machine``: a compressor or turbine without hold-up."""

import casadi

import cosim
from cosim.physics import declarations as common
from cosim.physics import gas_enthalpy
from cosim_units import feeds, streams
from cosim_units.balance_of_plant.machine import isentropic_temperature


class IdealMachine(cosim.EquationUnit):
    """One adiabatic stage that compresses or expands a gas to its pressure. It has no hold-up and no heat loss."""

    inlet = cosim.Inlet("Feed", typical=feeds.INTAKE_AIR)
    outlet = cosim.Outlet("Discharge")

    pressure = common.pressure(feeds.PLANT_PRESSURE)
    efficiency = cosim.Parameter(0.7, "1", "Isentropic efficiency", positive=True, maximum=1.0)

    power = cosim.Output(0.0, "W", "Shaft power taken; negative for a turbine", energy="in")

    def equations(self, model: cosim.Equations) -> None:
        flows, ratio = self.inlet.molar_flow, self.pressure / self.inlet.pressure
        temperature = streams.gas_temperature(model, "inlet_temperature", self.inlet)
        isentropic = isentropic_temperature(model, streams.fractions(flows), temperature, ratio, guess=600.0)
        ideal_work = gas_enthalpy(flows, isentropic) - gas_enthalpy(flows, temperature)
        power = ideal_work * casadi.if_else(ratio > 1, 1 / self.efficiency, self.efficiency)
        model.send(self.outlet, cosim.Stream(flows, self.inlet.enthalpy_flow + power, self.pressure))
        model.output(self.power, power)
        streams.warn_if_wet(model, self.inlet, temperature)


@cosim.hookimpl
def cosim_units() -> list[type[cosim.Unit]]:
    return [IdealMachine]
