"""The base of units that are one well-mixed volume in an insulated steel shell."""

import dataclasses
import math

import cosim
from cosim import Equations, Expression
from cosim.physics import declarations as common
from cosim.physics import feeds
from cosim.physics.fluid import Fluid
from cosim.physics.heat import insulated_tube
from cosim.physics.solid import Solid
from cosim.thermo import AMBIENT_TEMPERATURE

FITTINGS = 0.05  # of the shell's heat capacity: baffles and nozzles, which are at the fluid's temperature


def volume(default: float) -> cosim.Parameter:
    return cosim.Parameter(
        default, "m3", "Inner volume; the shell is a cylinder twice as long as it is wide", positive=True
    )


class Vessel(cosim.EquationUnit):
    inlet = cosim.Inlet("What enters", typical=feeds.COMPRESSED_AIR)
    outlet = cosim.Outlet("What leaves")

    pressure = common.pressure()
    volume = volume(2e-5)
    wall_thickness = common.wall_thickness(1e-3)
    insulation_thickness = common.insulation_thickness(0.02)
    insulation_conductivity = common.insulation_conductivity()
    wall_coefficient = cosim.Parameter(50.0, "W/(m2 K)", "Heat transfer from the fluid to the shell", minimum=0.0)
    initial_temperature = common.initial_temperature()
    # One cell is cheap, and little heat passes through some, against which their balance is judged.
    relative_tolerance = dataclasses.replace(cosim.EquationUnit.relative_tolerance, default=3e-5)

    fluid_temperature = common.temperature("Temperature of the fluid inside")
    wall_temperature = common.temperature("Temperature of the shell", valid=common.STEEL_TEMPERATURES)
    heat_loss = common.heat_loss()

    def contents(
        self,
        model: Equations,
        *,
        internals: Expression = 0.0,
        pressure: Expression = None,
        start_pressure: Expression = None,
    ) -> Fluid:
        """The fluid, with its shell. ``internals`` is the heat capacity of further parts at the fluid's temperature."""
        diameter = (2 * self.volume / math.pi) ** (1 / 3)
        length = 2.5 * diameter  # with the area of both ends
        per_metre = insulated_tube(
            diameter, self.wall_thickness, self.insulation_thickness, self.insulation_conductivity
        )
        heat_capacity, loss_conductance = (length * value for value in per_metre)
        shell = Solid(model, "wall", heat_capacity, self.initial_temperature)
        fluid = Fluid(
            model,
            "fluid",
            volume=self.volume,
            solid_heat_capacity=FITTINGS * heat_capacity + internals,
            pressure=self.pressure if pressure is None else pressure,
            start_temperature=self.initial_temperature,
            start_pressure=start_pressure,
        )
        cell, wall_temperature = fluid.first, shell.temperature[0]
        to_wall = self.wall_coefficient * math.pi * diameter * length * (cell.temperature - wall_temperature)
        loss = loss_conductance * (wall_temperature - AMBIENT_TEMPERATURE)
        cell.balance()
        cell.heat(-to_wall)
        shell.heat(to_wall - loss)
        model.output(self.fluid_temperature, cell.temperature)
        model.output(self.wall_temperature, wall_temperature)
        model.output(self.heat_loss, loss)
        return fluid
