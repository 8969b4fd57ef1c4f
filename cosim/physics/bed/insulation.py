"""Insulating materials, and the conduction of heat through them to the surroundings."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import casadi

from cosim.equations.equations import Equations
from cosim.physics.heat_transfer import SKIN_COEFFICIENT, STEFAN_BOLTZMANN, ring_area
from cosim.physics.smoothing import power, regularised_power
from cosim.physics.thermal_mass import ThermalMass
from cosim.thermo.maths import Expression

SPECIFIC_HEAT = 900.0  # J/(kg K); a typical value, taken for all materials
SHELLS_PER_LAYER = 2  # the radial discretisation


@dataclass(frozen=True)
class Material:
    """An insulating material whose conductivity is a + b T + c T^2 in W/(m K), and constant below a temperature."""

    a: Expression
    b: float
    c: float
    density: float  # kg/m3
    limit: float = math.inf  # degC: the highest service temperature
    min_temperature: float = 250.0  # K

    def kirchhoff_potential(self, temperature: Expression) -> Expression:
        """Returns the integral of the conductivity over temperature, W/m (Kirchhoff's transform)."""
        fitted = casadi.fmax(temperature, self.min_temperature)
        min_conductivity = self.a + self.b * self.min_temperature + self.c * self.min_temperature**2
        return fitted * (self.a + fitted * (self.b / 2 + fitted * (self.c / 3))) + min_conductivity * (
            temperature - fitted
        )


CONSTANT = "constant"  # the name of the material whose conductivity is a parameter of the unit
CONSTANT_DENSITY = 230.0  # kg/m3, microporous silica
# Francesconi's Annex C. It gives no density for the two fibres, so theirs are typical ones. Its fit for the refractory
# turns up again below 589 K.
MATERIALS = {
    "refractory": Material(0.38732, -1.03e-3, 8.75e-7, 185.0, 1200, min_temperature=589.0),
    "glass-fibre": Material(0.06855, -3.03229e-4, 6.24719e-7, 50.0, 454),
    "mineral-wool": Material(0.02006, -1.10586e-5, 1.94641e-7, 130.0, 649),
    "calcium-silicate": Material(0.02641, 6.75945e-5, 5.78378e-8, 232.0, 649),
    "amorphous-silica": Material(-0.05274, 2.43575e-4, -2.1587e-9, 168.0, 982),
}


@dataclass(frozen=True)
class Layer:
    """A cylindrical layer of insulation, with its inner diameter and its thickness in m."""

    name: str
    material: Material
    bore: Expression
    thickness: Expression

    @property
    def area(self) -> Expression:
        return ring_area(self.bore, self.thickness)

    @property
    def outside(self) -> Expression:
        return self.bore + 2 * self.thickness

    @property
    def heat_capacity(self) -> Expression:
        """The heat capacity of each metre, in J/(m K)."""
        return SPECIFIC_HEAT * self.material.density * self.area

    def shells(self) -> list["Layer"]:
        """Returns the thinner layers into which it is discretised."""
        step = self.thickness / SHELLS_PER_LAYER
        return [
            Layer(self.name, self.material, self.bore + 2 * number * step, step) for number in range(SHELLS_PER_LAYER)
        ]


def skin_flux(skin: Expression, ambient: Expression, diameter: Expression, emissivity: Expression) -> Expression:
    """Returns the heat flux, W/m2, from the skin by free convection and radiation (Francesconi, eqs. 4.72, 4.73)."""
    excess, fahrenheit = skin - ambient, casadi.fmax(0.9 * (ambient + skin) - 459.67, 10.0)
    convection = 2.3613 * (100 * diameter) ** -0.2 * power(fahrenheit, -0.181) * regularised_power(excess, 0.266, 0.1)
    return convection * excess + STEFAN_BOLTZMANN * emissivity * (skin**4 - ambient**4)


@dataclass(frozen=True)
class Insulation:
    """The layers round a pipe, in cells along it. ``length`` is that of all parallel pipes together."""

    model: Equations
    layers: Sequence[Layer]
    length: Expression
    cells: int
    ambient: Expression
    start: Expression
    heat_loss: Expression  # the output

    def lumped(self, name: str, steel: Expression) -> ThermalMass:
        """Writes one layer of constant conductivity, and returns the wall inside, whose own heat capacity is ``steel``.

        A third of the layer counts as following the steel, which is exact for slow heating of a flat one.
        """
        (layer,) = self.layers
        wall = ThermalMass(self.model, name, steel + layer.heat_capacity * self.length / 3, self.start, self.cells)
        resistance = casadi.log(layer.outside / layer.bore) / (2 * layer.material.a)
        resistance += 1 / (SKIN_COEFFICIENT * layer.outside)
        with self.model.loop(self.cells) as i:
            loss = math.pi * self.length / self.cells / resistance * (wall.temperature[i] - self.ambient)
            wall.heat(-loss, i)
            self.model.output(self.heat_loss, loss)
        return wall

    def layered(self, name: str, steel: Expression, emissivity: Expression) -> list[ThermalMass]:
        """Writes the conduction through all layers, and returns each layer's inner face and then the skin.

        A face stores the heat of half of each shell beside it.
        """
        shells = [shell for layer in self.layers for shell in layer.shells()]
        halves = [shell.heat_capacity * self.length / 2 for shell in shells]
        faces = [
            ThermalMass(self.model, f"{name}_{number}" if number else name, inside + outside, self.start, self.cells)
            for number, (inside, outside) in enumerate(zip([steel, *halves], [*halves, 0.0], strict=True))
        ]
        perimeter = math.pi * self.length / self.cells  # for each metre of diameter
        with self.model.loop(self.cells) as i:
            for shell, inner, outer in zip(shells, faces, faces[1:], strict=False):
                drop = shell.material.kirchhoff_potential(inner.temperature[i]) - shell.material.kirchhoff_potential(
                    outer.temperature[i]
                )
                heat = 2 * perimeter / casadi.log(shell.outside / shell.bore) * drop
                inner.heat(-heat, i)
                outer.heat(heat, i)
            for layer, inner in zip(self.layers, faces[::SHELLS_PER_LAYER], strict=False):
                if math.isfinite(limit := layer.material.limit):
                    message = f"its {layer.name} is hotter than the {limit} degC that it stands"
                    self.model.warn(inner.temperature[i] > limit + 274.15, message)
            skin = self.layers[-1].outside
            loss = perimeter * skin * skin_flux(faces[-1].temperature[i], self.ambient, skin, emissivity)
            faces[-1].heat(-loss, i)
            self.model.output(self.heat_loss, loss)
        return faces[::SHELLS_PER_LAYER]
