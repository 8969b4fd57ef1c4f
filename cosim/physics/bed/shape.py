"""A bed's dimensions, and the size of each part. It works on a unit's numbers and on its symbols."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import casadi

from cosim.physics.bed.insulation import CONSTANT, CONSTANT_DENSITY, MATERIALS, Layer, Material
from cosim.physics.heat_transfer import STEEL_DENSITY, ring_area
from cosim.physics.packing import Packing
from cosim.thermo.maths import Expression

ENTRY_PELLETS = 20  # the length of the inert entry, in pellet diameters


def commercial_wall(bore: Expression) -> Expression:
    """Returns the wall thickness, m, of a commercial tube of this bore, by the fit of Francesconi's eq. 4.100.

    The fit peaks at 8 mm for a bore of 229 mm, and is held there.
    """
    held = casadi.fmin(bore, 0.22875)
    return 1.726e-3 + 0.0549 * held - 0.12 * held**2


@dataclass(frozen=True)
class Dimensions:
    """The values from which a bed's geometry follows. Each is named as in ``PackedBed``, or None if it is unused."""

    cells: int
    rings: int
    tubes: Expression
    diameter: Expression
    length: Expression  # None if the catalyst's mass sets it
    catalyst_mass: Expression
    particle_diameter: Expression
    porosity: Expression  # None for that of a random packing
    pellet_density: Expression
    inert_fraction: Expression
    has_wall: bool
    wall_thickness: Expression  # None for a commercial tube
    chamber: str | None
    flue_gap: Expression
    bed_width: Expression
    insulation: Sequence[tuple[str, Expression]]  # each layer's material and thickness, from the inside
    insulation_conductivity: Expression


class Shape:
    """The geometry of a bed with its steel, flue-gas chamber and insulation.

    Diameters are those of one tube. Areas are cross-sections, of all tubes together.
    """

    def __init__(self, given: Dimensions) -> None:
        self._given = given
        self.cells, self.rings, self.tubes, self.diameter = given.cells, given.rings, given.tubes, given.diameter
        self.chamber = given.chamber
        self.tube_wall = self._wall(given.diameter) if given.has_wall else 0.0
        self.tube_outside = given.diameter + 2 * self.tube_wall
        self.tube_area = given.tubes * ring_area(given.diameter, self.tube_wall)
        self.inner, self.outer = 0.0, given.diameter  # the bed's diameters
        self.gas_area, self.shell_area = 0.0, 0.0
        self.casings, self.casing = given.tubes, self.tube_outside  # how many are insulated, and their diameter
        if self.chamber:
            self._add_chamber()

        self.area = given.tubes * math.pi / 4 * (self.outer**2 - self.inner**2)
        self.packing = Packing.random(self.outer - self.inner, given.particle_diameter)
        if given.porosity is not None:
            self.packing = Packing(self.packing.width, given.particle_diameter, given.porosity)
        self.pellet_density = given.pellet_density
        bulk_density = self.pellet_density * (1 - self.packing.porosity)
        catalyst = bulk_density * (1 - given.inert_fraction) * self.area  # kg/m
        self.length = given.catalyst_mass / catalyst if given.length is None else given.length
        self.catalyst_mass, self.pellet_mass = catalyst * self.length, bulk_density * self.area * self.length

        self.layers: list[Layer] = []
        self.skin = self.casing
        for name, thickness in given.insulation:
            material = (
                Material(given.insulation_conductivity, 0, 0, CONSTANT_DENSITY) if name == CONSTANT else MATERIALS[name]
            )
            self.layers.append(Layer(name, material, self.skin, thickness))
            self.skin = self.layers[-1].outside

    def _wall(self, bore: Expression) -> Expression:
        thickness = self._given.wall_thickness
        return commercial_wall(bore) if thickness is None else thickness

    def _add_chamber(self) -> None:
        given = self._given
        if self.chamber == "annular":
            self.inner, self.outer = self.tube_outside, self.tube_outside + 2 * given.bed_width
            self.gas_area, self.bore = given.tubes * math.pi / 4 * given.diameter**2, self.outer
        else:
            self.gas_area = given.tubes * ring_area(self.tube_outside, given.flue_gap)
            self.bore = self.tube_outside + 2 * given.flue_gap  # of the shell
        if self.chamber == "tubular":  # all tubes share it, and it has no steel
            self.casings, self.bore = 1.0, self.bore * given.tubes**0.5
            self.casing = self.bore
        else:
            self.shell_area = given.tubes * ring_area(self.bore, self._wall(self.bore))
            self.casing = self.bore + 2 * self._wall(self.bore)

    def sizes(self) -> dict[str, Expression]:
        """Returns the length, volumes and mass, by their outputs' names.

        The vessel is Francesconi's eq. 4.91, with the heads of his eq. 6.9.
        """
        section, steel = self.casings * math.pi / 4 * self.skin**2, self.tube_area + self.shell_area
        entry = ENTRY_PELLETS * self.packing.particle_diameter
        insulation_mass = self.casings * sum(layer.material.density * layer.area for layer in self.layers)
        return {
            "bed_length": self.length,
            "bed_volume": self.area * self.length,
            "steel_volume": steel * self.length,
            "chamber_volume": self.gas_area * self.length,
            "insulation_volume": self.casings * sum(layer.area for layer in self.layers) * self.length,
            "volume": section * self.length,
            "vessel_volume": section * (self.length + entry + 2 / 3 * self.skin),
            "mass": self.pellet_mass + (STEEL_DENSITY * steel + insulation_mass) * self.length,
        }
