"""All that surrounds a bed: its steel, insulation, cooling jacket and flue gas."""

from __future__ import annotations

import functools
import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import casadi
import numpy as np

from cosim import Equations, Expression
from cosim.physics.bed.chamber import Chamber
from cosim.physics.bed.insulation import CONSTANT, Insulation
from cosim.physics.bed.shape import Shape, numbered
from cosim.physics.heat import STEEL_CONDUCTIVITY, STEEL_HEAT_CAPACITY, thermostatic_cooling, through_steel
from cosim.physics.solid import Solid

if TYPE_CHECKING:
    from cosim.physics.bed.packed_bed import PackedBed

LUMPED = (CONSTANT,)


@dataclass(frozen=True)
class Wall:
    """Steel that touches the bed."""

    steel: Solid
    diameter: Expression
    is_inner: bool = False


def surround(model: Equations, bed: PackedBed, shape: Shape) -> list[Wall]:
    """Writes the equations of all but the bed itself."""
    if bed.thermal == "wall":
        walls = [Wall(_cooled_tube(model, bed, shape), shape.outer)]
    elif bed.thermal == "flue":
        walls = _heated_tube(model, bed, shape)
    else:
        return []
    with model.loop(bed.cells) as i:
        for wall, area in zip(walls, (shape.tube_area, shape.shell_area), strict=False):
            if bed.axial_mixing != "none":
                conductance = STEEL_CONDUCTIVITY * area * bed.cells / shape.length
                wall.steel.conduct(conductance, i, np.minimum(i + 1, bed.cells - 1))
        model.output(bed.wall_profile[i], walls[0].steel.temperature[i])
    model.output(bed.wall_temperature, walls[0].steel.mean_temperature)
    return walls


def _cooled_tube(model: Equations, bed: PackedBed, shape: Shape) -> Solid:
    tube = _insulated(model, bed, shape, "wall", shape.tube_area)
    coefficient = through_steel(bed.cooling_coefficient, shape.tube_wall)
    jacket = coefficient * bed.tubes * math.pi * bed.diameter * shape.length / bed.cells
    with model.loop(bed.cells) as i:
        cooling = thermostatic_cooling(tube.temperature[i], bed.cooling_setpoint, jacket)
        tube.heat(bed.heating / bed.cells - cooling, i)
        model.output(bed.cooling, cooling)
    return tube


def _heated_tube(model: Equations, bed: PackedBed, shape: Shape) -> list[Wall]:
    tube = Solid(
        model, "wall", STEEL_HEAT_CAPACITY * shape.tube_area * shape.length, bed.initial_temperature, bed.cells
    )
    shell = _insulated(model, bed, shape, "shell", shape.shell_area)
    counter_current = bed.flow_direction == "counter-current"
    chamber = Chamber(shape, bed.flue_inlet, bed.tubes, bed.diameter, bed.steel_emissivity, bed.cells, counter_current)
    flue, leaving = chamber.exchange(model, tube, shell, bed.initial_temperature)
    model.send(bed.flue_outlet, leaving)
    with model.loop(bed.cells) as i:
        model.output(bed.flue_profile[i], flue.temperature[i])
    if shape.chamber == "annular":
        return [Wall(tube, shape.inner, is_inner=True), Wall(shell, shape.outer)]
    return [Wall(tube, shape.outer)]


def _insulated(model: Equations, bed: PackedBed, shape: Shape, name: str, steel_area: Expression) -> Solid:
    steel, length = STEEL_HEAT_CAPACITY * steel_area * shape.length, shape.casings * shape.length
    insulation = Insulation(
        model, shape.layers, length, bed.cells, bed.ambient_temperature, bed.initial_temperature, bed.heat_loss
    )
    if bed.insulation == LUMPED:
        return insulation.lumped(name, steel)
    *faces, skin = insulation.layered(name, steel, bed["skin_emissivity"])
    with model.loop(bed.cells) as i:
        for number, face in enumerate(faces):
            model.output(bed[numbered("insulation_profile", number)][i], face.temperature[i])
        model.output(bed["skin_profile"][i], skin.temperature[i])
    model.output(
        bed["skin_temperature"], functools.reduce(casadi.fmax, (skin.temperature[i] for i in range(bed.cells)))
    )
    return faces[0]
