"""The flue gas that heats a reactor's tubes."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import casadi

from cosim.equations.equations import Equations
from cosim.physics.bed.shape import Shape
from cosim.physics.flue_gas import FlueGas
from cosim.physics.heat_transfer import STEFAN_BOLTZMANN
from cosim.physics.smoothing import power, smooth_maximum
from cosim.physics.thermal_mass import ThermalMass
from cosim.thermo import ONE_ATMOSPHERE, conductivity, gas, viscosity
from cosim.thermo.maths import Expression
from cosim.thermo.stream import Stream

GAP_NUSSELT = 4.86  # laminar flow in a narrow gap, with one side at a set temperature
TUBE_NUSSELT = 3.66  # laminar flow in a tube whose wall is at a set temperature
# Smith, Shen and Friedman's grey gases, for twice as much water as CO2: the absorption in 1/(atm m), and the weight as
# a cubic in thousands of kelvin.
GREY_GASES = (
    (0.4201, (0.6508, -0.5551, 0.3029, -0.05353)),
    (6.516, (-0.02504, 0.6112, -0.3882, 0.06528)),
    (131.9, (0.2718, -0.3118, 0.1221, -0.01612)),
)


def emissivity(temperature: Expression, path: Expression) -> Expression:
    """Returns the gas's emissivity for a path in atm m of water and CO2, as a weighted sum of grey gases.

    At a wall's temperature it is the gas's absorptivity for that wall's radiation.
    """
    t = casadi.fmin(casadi.fmax(temperature, 600.0), 2400.0) / 1000
    return sum((a + t * (b + t * (c + t * d))) * (1 - casadi.exp(-k * path)) for k, (a, b, c, d) in GREY_GASES)


@dataclass(frozen=True)
class Chamber:
    """The space in which flue gas flows round, or through, a reactor's tubes.

    In a ``jacket`` the gas is laminar and transparent, and the steel shell radiates to the tube. In the other chambers
    it may be turbulent, and itself radiates (Francesconi, eqs. 4.61 to 4.68).
    """

    shape: Shape
    inlet: Stream
    steel_emissivity: Expression
    counter_current: bool

    def exchange(
        self, model: Equations, tube: ThermalMass, shell: ThermalMass, start: Expression
    ) -> tuple[ThermalMass, Stream]:
        """Writes the heat transfer from the gas to the tube and the shell.

        Returns its cells and the stream that leaves.
        """
        flue = FlueGas(self.inlet, self.shape.gas_area * self.shape.length, self.shape.cells, self.counter_current)
        exchange = self._in_jacket if self.shape.chamber == "jacket" else self._in_furnace

        def cool(temperature: Expression, i: Any) -> Expression:
            to_tube, to_shell = exchange(flue.composition, temperature, tube.temperature[i], shell.temperature[i])
            tube.heat(to_tube, i)
            shell.heat(to_shell, i)
            return to_tube + to_shell

        return flue.flow(model, start, cool)

    def _in_jacket(
        self, flows: Mapping[str, Expression], flue: Expression, tube: Expression, shell: Expression
    ) -> tuple[Expression, Expression]:
        """Returns the heat, W, that the tube and the shell gain in one cell of a jacket."""
        shape = self.shape
        area = shape.tubes * math.pi * shape.tube_outside * shape.length / shape.cells
        convection = GAP_NUSSELT * conductivity(flows, flue) * (area / (shape.bore - shape.tube_outside))
        radiation = STEFAN_BOLTZMANN * area / (2 / self.steel_emissivity - 1) * (shell**4 - tube**4)
        return convection * (flue - tube) + radiation, convection * (flue - shell) - radiation

    def _in_furnace(
        self, flows: Mapping[str, Expression], flue: Expression, tube: Expression, shell: Expression
    ) -> tuple[Expression, Expression]:
        """Returns the heat, W, that the tube and the lining gain in one cell of a tubular or an annular chamber."""
        shape, is_core = self.shape, self.shape.chamber == "annular"
        tubes = shape.tubes * math.pi * (shape.diameter if is_core else shape.tube_outside)  # the wetted perimeters
        lining = 0.0 if is_core else math.pi * shape.bore
        diameter = 4 * shape.gas_area / (tubes + lining)
        mass_flow = sum(flow * gas(name).molar_mass for name, flow in flows.items())
        specific_heat = sum(flow * gas(name).heat_capacity(flue) for name, flow in flows.items()) / mass_flow
        mu, k = viscosity(flows, flue), conductivity(flows, flue)
        turbulent = 0.027 * power(mass_flow / shape.gas_area * diameter / mu, 0.8) * power(mu * specific_heat / k, 0.33)
        convection = smooth_maximum(turbulent, TUBE_NUSSELT if is_core else GAP_NUSSELT) * k / diameter

        radiating = (flows["H2O"] + flows["CO2"]) / sum(flows.values()) * self.inlet.pressure / ONE_ATMOSPHERE
        path = radiating * 0.9 * diameter  # over the mean beam length
        radiation = (self.steel_emissivity + 1) / 2 * STEFAN_BOLTZMANN
        radiation *= emissivity(flue, path) * flue**4 - emissivity(tube, path) * tube**4
        step = shape.length / shape.cells
        return tubes * step * (convection * (flue - tube) + radiation), lining * step * convection * (flue - shell)
