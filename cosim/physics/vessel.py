"""The base of units that are one well-mixed volume in an insulated steel shell."""

import dataclasses
import math

from cosim.equations.equation_unit import EquationUnit
from cosim.equations.equations import Equations
from cosim.physics import declarations as common
from cosim.physics.control_volume import ControlVolume
from cosim.physics.heat_transfer import STEEL_TEMPERATURES
from cosim.physics.wall import TubeWall
from cosim.thermo.maths import Expression
from cosim.unit.variables import Inlet, Outlet, Parameter

FITTINGS = 0.05  # of the shell's heat capacity: baffles and nozzles, which are at the fluid's temperature


class Vessel(EquationUnit):
    inlet = Inlet("What enters")
    outlet = Outlet("What leaves")

    pressure = common.pressure()
    volume = Parameter(2e-5, "m3", "Inner volume; the shell is a cylinder twice as long as it is wide", positive=True)
    wall_thickness = common.wall_thickness(1e-3)
    insulation_thickness = common.insulation_thickness(0.02)
    insulation_conductivity = common.insulation_conductivity()
    wall_coefficient = Parameter(50.0, "W/(m2 K)", "Heat transfer from the fluid to the shell", minimum=0.0)
    initial_temperature = common.initial_temperature()
    # One cell is cheap, and little heat passes through some, against which their balance is judged.
    relative_tolerance = dataclasses.replace(EquationUnit.relative_tolerance, default=3e-5)

    fluid_temperature = common.temperature("Temperature of the fluid inside")
    wall_temperature = common.temperature("Temperature of the shell", valid=STEEL_TEMPERATURES)
    heat_loss = common.heat_loss()

    def control_volume(
        self,
        model: Equations,
        *,
        internals: Expression = 0.0,
        pressure: Expression = None,
        start_pressure: Expression = None,
    ) -> ControlVolume:
        """The fluid, with its shell. ``internals`` is the heat capacity of further parts at the fluid's temperature."""
        diameter = (2 * self.volume / math.pi) ** (1 / 3)
        shell = TubeWall(
            model,
            "wall",
            diameter=diameter,
            length=2.5 * diameter,  # twice the diameter, and the area of both ends
            start_temperature=self.initial_temperature,
            thickness=self.wall_thickness,
            insulation_thickness=self.insulation_thickness,
            insulation_conductivity=self.insulation_conductivity,
        )
        fluid = ControlVolume(
            model,
            "fluid",
            volume=self.volume,
            solid_heat_capacity=FITTINGS * shell.heat_capacity + internals,
            pressure=self.pressure if pressure is None else pressure,
            start_temperature=self.initial_temperature,
            start_pressure=start_pressure,
        )
        cell = fluid.first
        cell.balance()
        loss = shell.exchange(cell, self.wall_coefficient)
        model.output(self.fluid_temperature, cell.temperature)
        model.output(self.wall_temperature, shell.temperature[0])
        model.output(self.heat_loss, loss)
        return fluid
