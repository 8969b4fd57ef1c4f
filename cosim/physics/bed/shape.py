"""A bed's dimensions, and the size of each part. It works on a unit's numbers and on its symbols."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import casadi

from cosim import Expression
from cosim.physics.bed.insulation import CONSTANT, CONSTANT_DENSITY, MATERIALS, Layer, Material
from cosim.physics.bed.packing import Packing
from cosim.physics.heat import STEEL_DENSITY, ring_area

if TYPE_CHECKING:
    from cosim.physics.bed.packed_bed import PackedBed

ENTRY_PELLETS = 20  # the length of the inert entry


def numbered(name: str, layer: int) -> str:
    return f"{name}_{layer + 1}" if layer else name


def commercial_wall(bore: Expression) -> Expression:
    """Francesconi's eq. 4.100, a fit to commercial tubes. It peaks at 8 mm for a bore of 229 mm, and is held there."""
    held = casadi.fmin(bore, 0.22875)
    return 1.726e-3 + 0.0549 * held - 0.12 * held**2


class Shape:
    """Diameters are those of one tube. Areas are cross-sections, of all tubes together."""

    def __init__(self, bed: PackedBed) -> None:
        self._bed = bed
        self.chamber = bed.chamber if bed.thermal == "flue" else None
        has_wall = bed.thermal in ("wall", "flue")
        self.tube_wall = self._wall(bed.diameter) if has_wall else 0.0
        self.tube_outside = bed.diameter + 2 * self.tube_wall
        self.tube_area = bed.tubes * ring_area(bed.diameter, self.tube_wall)
        self.inner, self.outer = 0.0, bed.diameter  # of the bed
        self.gas_area, self.shell_area = 0.0, 0.0
        self.casings, self.casing = bed.tubes, self.tube_outside  # how many are insulated, and their diameter
        if self.chamber:
            self._add_chamber()

        self.area = bed.tubes * math.pi / 4 * (self.outer**2 - self.inner**2)
        self.packing = Packing.random(self.outer - self.inner, bed.particle_diameter)
        if bed.porosity is not None:
            self.packing = Packing(self.packing.width, bed.particle_diameter, bed.porosity)
        self.pellet_density = bed.rate_law().pellet_density if bed.pellet_density is None else bed.pellet_density
        bulk_density = self.pellet_density * (1 - self.packing.porosity)
        catalyst = bulk_density * (1 - bed.inert_fraction) * self.area  # kg/m
        self.length = bed.catalyst_mass / catalyst if bed.length is None else bed.length
        self.catalyst_mass, self.pellet_mass = catalyst * self.length, bulk_density * self.area * self.length

        self.layers: list[Layer] = []
        self.skin = self.casing
        for number, name in enumerate(bed.insulation if has_wall else ()):
            material = (
                Material(bed.insulation_conductivity, 0, 0, CONSTANT_DENSITY) if name == CONSTANT else MATERIALS[name]
            )
            self.layers.append(Layer(name, material, self.skin, bed[numbered("insulation_thickness", number)]))
            self.skin = self.layers[-1].outside

    def _wall(self, bore: Expression) -> Expression:
        return commercial_wall(bore) if self._bed.commercial_tube else self._bed.wall_thickness

    def _add_chamber(self) -> None:
        bed = self._bed
        if self.chamber == "annular":
            self.inner, self.outer = self.tube_outside, self.tube_outside + 2 * bed.bed_width
            self.gas_area, self.bore = bed.tubes * math.pi / 4 * bed.diameter**2, self.outer
        else:
            self.gas_area = bed.tubes * ring_area(self.tube_outside, bed.flue_gap)
            self.bore = self.tube_outside + 2 * bed.flue_gap  # of the shell
        if self.chamber == "tubular":  # all tubes share it, and it has no steel
            self.casings, self.bore = 1.0, self.bore * bed.tubes**0.5
            self.casing = self.bore
        else:
            self.shell_area = bed.tubes * ring_area(self.bore, self._wall(self.bore))
            self.casing = self.bore + 2 * self._wall(self.bore)

    def sizes(self) -> dict[str, Expression]:
        """By the outputs' names. The vessel is Francesconi's eq. 4.91, with the heads of his eq. 6.9."""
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
