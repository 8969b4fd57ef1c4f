"""The unit type ``electric_heater``: a resistance wire in a stream."""

from collections.abc import Mapping
from dataclasses import replace

import cosim
from cosim.physics import ThermalMass
from cosim.physics import declarations as common
from cosim.physics.heat_transfer import STEEL_HEAT_CAPACITY
from cosim_units.balance_of_plant.vessel import PlantVessel

MAX_WIRE_TEMPERATURE = 1500.0  # K; our choice


class ElectricHeater(PlantVessel):
    """Heats a stream with a coil of resistance wire."""

    volume = replace(PlantVessel.volume, default=5e-5)
    element_area = cosim.Parameter(0.01, "m2", "Surface of the wire", positive=True)
    element_diameter = cosim.Parameter(1e-3, "m", "Diameter of the wire", positive=True)
    element_coefficient = cosim.Parameter(200.0, "W/(m2 K)", "Heat transfer from the wire to the fluid", positive=True)

    power = cosim.Input(0.0, "W", "Electric power", minimum=0.0, energy="in")

    element_temperature = common.temperature("Temperature of the wire")

    def equations(self, model: cosim.Equations) -> None:
        heat_capacity = STEEL_HEAT_CAPACITY * self.element_area * self.element_diameter / 4
        wire, fluid = ThermalMass(model, "element", heat_capacity, self.initial_temperature), self.control_volume(model)
        heat = self.element_coefficient * self.element_area * (wire.temperature[0] - fluid.first.temperature)
        wire.heat(self.power - heat)
        fluid.first.heat(heat)
        fluid.discharge(self.outlet, fluid.feed(self.inlet))
        model.output(self.element_temperature, wire.temperature[0])
        model.warn(
            wire.temperature[0] > MAX_WIRE_TEMPERATURE,
            f"its wire is above {MAX_WIRE_TEMPERATURE:g} K and would burn out; lower the power or raise the flow",
        )

    def heating_curves(self) -> Mapping[str, cosim.HeatingCurve]:
        return {"": cosim.HeatingCurve.along(self.inlet, self.outlet)}


@cosim.hookimpl
def cosim_units() -> list[type[cosim.Unit]]:
    return [ElectricHeater]
