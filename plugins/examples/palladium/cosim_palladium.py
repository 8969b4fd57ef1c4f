"""A palladium membrane that takes pure hydrogen out of a reformate."""

import casadi

import cosim
from cosim.thermo import AMBIENT_TEMPERATURE, GAS_CONSTANT, gas

TRACE = 1e-7  # mol/s; it keeps the fractions defined when nothing flows


class PalladiumMembrane(cosim.EquationUnit):
    """Lets hydrogen, and nothing else, through a foil by Sieverts's law. Its constants are only typical."""

    inlet = cosim.Inlet("Reformate", typical=({"H2": 0.009, "H2O": 0.005, "CO2": 0.003}, 673.15, 3e5))
    outlet = cosim.Outlet("Retentate")
    permeate = cosim.Outlet("Pure hydrogen")

    area = cosim.Parameter(0.01, "m2", "Area of the foil", positive=True)
    thickness = cosim.Parameter(20e-6, "m", "Thickness of the foil", positive=True)
    permeability = cosim.Parameter(2e-7, "mol/(m s Pa**0.5)", "Permeability's pre-exponential factor", minimum=0.0)
    activation_energy = cosim.Parameter(14e3, "J/mol", "Activation energy of the permeability")
    heat_capacity = cosim.Parameter(20.0, "J/K", "Heat capacity of the foil and its housing", positive=True)
    response_time = cosim.Parameter(1.0, "s", "Time for hydrogen to cross the foil", positive=True)
    permeate_pressure = cosim.Input(1e5, "Pa", "Pressure behind the foil", positive=True)

    temperature = cosim.State(AMBIENT_TEMPERATURE, "K", "Temperature of the foil and of both outlets")
    recovery = cosim.State(0.0, "1", "Fraction of the hydrogen that permeates")

    def equations(self, model: cosim.Equations) -> None:
        feed, temperature = self.inlet, self.temperature
        through = self.recovery * feed.molar_flow["H2"]
        behind = {**feed.molar_flow, "H2": feed.molar_flow["H2"] - through}

        # The feed side is well mixed, so the foil sees the gas that leaves.
        hydrogen_pressure = feed.pressure * behind["H2"] / (feed.total_flow - through + TRACE)
        drive = casadi.sqrt(casadi.fmax(hydrogen_pressure, 1.0)) - casadi.sqrt(self.permeate_pressure)
        arrhenius = casadi.exp(-self.activation_energy / (GAS_CONSTANT * temperature))
        possible = self.area / self.thickness * self.permeability * arrhenius * casadi.fmax(drive, 0)
        wanted = casadi.fmin(possible / (feed.molar_flow["H2"] + TRACE), 1)
        model.rate(self.recovery, (wanted - self.recovery) / self.response_time)

        retentate = cosim.Stream.at(behind, temperature, feed.pressure)
        permeate = cosim.Stream({"H2": through}, through * gas("H2").enthalpy(temperature), self.permeate_pressure)
        model.send(self.outlet, retentate)
        model.send(self.permeate, permeate)
        kept = feed.enthalpy_flow - retentate.enthalpy_flow - permeate.enthalpy_flow
        model.rate(temperature, kept / self.heat_capacity)
        model.hold(energy=self.heat_capacity * temperature)


@cosim.hookimpl
def cosim_units() -> list[type[cosim.Unit]]:
    return [PalladiumMembrane]
