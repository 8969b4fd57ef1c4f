"""The cells of a bed, and all that passes between them and to the walls."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import casadi
import numpy as np

from cosim import Equations, Expression
from cosim.physics.bed import correlations
from cosim.physics.bed.catalyst import Catalyst
from cosim.physics.bed.local_gas import LocalGas
from cosim.physics.bed.packing import ring_solids, velocity
from cosim.physics.bed.shape import Shape
from cosim.physics.bed.walls import Wall
from cosim.physics.fluid import Cell, Fluid, Isothermal, Transfer
from cosim.thermo import gas

if TYPE_CHECKING:
    from cosim.physics.bed.packed_bed import PackedBed

NO_FLUX = 1e-12  # kg/(m2 s)


def mass_flux(bed: PackedBed, shape: Shape) -> Expression:
    """Of the feed. The correlations take it for the whole bed."""
    mass_flow = sum(flow * gas(name).molar_mass for name, flow in bed.inlet.molar_flow.items())
    return casadi.fabs(mass_flow) / shape.area + NO_FLUX


def _beyond_upwinding(coefficient: Expression, convection: Expression) -> Expression:
    """What is left of a dispersion coefficient for the cells to add, since upwinding spreads too (Scharfetter and
    Gummel). The error is then of second order."""
    peclet = convection / coefficient
    return coefficient / (1 + peclet / 2 + peclet**2 / 6)


class Grid:
    """Nodes are counted ring by ring from the inside out, and then along the bed. The rings have equal areas."""

    def __init__(self, model: Equations, bed: PackedBed, shape: Shape) -> None:
        self._model, self._bed, self._shape = model, bed, shape
        self._count, self._step = bed.cells * bed.rings, shape.length / bed.cells
        self._ring_step = (shape.outer**2 - shape.inner**2) / (4 * bed.rings)  # of the radius squared
        self._mass_flux = mass_flux(bed, shape)
        self._key = next(iter(bed.rate_law().reactions[0].stoichiometry))  # all species disperse as this one does
        self._solids = (
            ring_solids(shape.inner / 2, shape.outer / 2, bed.rings, bed.particle_diameter, shape.chamber == "annular")
            if bed.radial_porosity
            else None
        )
        self.fluid = Fluid(
            model,
            "bed",
            cells=self._count,
            abreast=bed.rings,
            volume=shape.packing.porosity * shape.area * shape.length,
            solid_heat_capacity=shape.pellet_mass * bed.pellet_heat_capacity,
            pressure=bed.pressure,
            start_temperature=bed.initial_temperature,
            isothermal=Isothermal(bed.temperature, bed.duty) if bed.thermal == "isothermal" else None,
        )
        self.fluid.lift_pressure()

    def gas_at(self, nodes: Any) -> LocalGas:
        return self._gas(Cell(self.fluid, nodes))

    def write(self, catalyst: Catalyst, walls: Sequence[Wall]) -> None:
        model, bed, rings = self._model, self._bed, self._bed.rings
        with model.loop(self._count) as nodes:
            cell = Cell(self.fluid, nodes)
            local, solids = self._gas(cell), self._of_ring(self._solids, nodes)
            cell.balance()
            production = catalyst.production(catalyst.rates(local, nodes))
            mass = self._shape.catalyst_mass / self._count * solids
            cell.receive(Transfer({name: rate * mass for name, rate in production.items()}))
            self._along(cell, local, nodes, solids)
            if rings > 1:
                self._across(cell, local, nodes)
            for wall in walls if rings == 1 else ():
                self._through(wall, cell, local, nodes)
            model.output(bed.bed_profile[nodes // rings], cell.temperature / rings)
            for name, amount in cell.gas.items():
                model.output(bed.mole_fraction[name][nodes // rings], casadi.fmax(amount / cell.total_gas, 0) / rings)
        if rings > 1:
            with model.loop(bed.cells) as i:
                inner, outer = Cell(self.fluid, i * rings), Cell(self.fluid, i * rings + rings - 1)
                for wall in walls:
                    cell = inner if wall.is_inner else outer
                    self._through(wall, cell, self._gas(cell), i)
                model.output(bed["inner_profile"][i], inner.temperature)
                model.output(bed["outer_profile"][i], outer.temperature)
        self.fluid.discharge(bed.outlet, self.fluid.feed(bed.inlet))

    def _gas(self, cell: Cell) -> LocalGas:
        return LocalGas(cell.concentrations, cell.temperature, self._mass_flux, self._shape.packing)

    def _of_ring(self, values: Sequence[Expression] | None, nodes: np.ndarray) -> Expression:
        if values is None:
            return 1.0
        return sum(self._model.numbers(nodes % len(values) == ring) * value for ring, value in enumerate(values))

    def _stagnant(self, local: LocalGas) -> Expression:
        return correlations.stagnant_conductivity(local, self._bed.pellet_conductivity)

    def _radial_conductivity(self, local: LocalGas) -> Expression:
        given = self._bed.radial_conductivity
        return correlations.radial_conductivity(local, self._stagnant(local)) if given is None else given

    def _velocity(
        self, local: LocalGas, gradient: Expression, solids: Expression = 1.0, wall: Expression = 0.0
    ) -> Expression:
        filled = (1 - self._shape.packing.porosity) * solids
        surface = 6 * filled / self._bed.particle_diameter + wall
        return velocity(self._bed.friction, gradient, 1 - filled, surface, local.density, local.viscosity)

    def _along(self, cell: Cell, local: LocalGas, nodes: np.ndarray, solids: Expression) -> None:
        bed, shape = self._bed, self._shape
        area, wall = shape.area / bed.rings, 0.0
        if self._solids:  # the loose ring at a wall also rubs on that wall
            perimeters = [shape.inner, *[0.0] * (bed.rings - 2), shape.outer]
            wall = self._of_ring(perimeters, nodes) / self._ring_step
        downstream = Cell(self.fluid, np.where(nodes + bed.rings < self._count, nodes + bed.rings, nodes))
        spacing = shape.length / max(bed.cells - 1, 1)  # so that the faces add up to the whole pressure drop
        speed = self._velocity(local, (cell.pressure - downstream.pressure) * (1 / spacing), solids, wall)
        conductivity = 0.0 if bed.axial_mixing == "none" else self._stagnant(local)
        if bed.axial_mixing == "dispersion":
            dispersion, size = bed.dispersion_coefficient, casadi.fabs(speed)
            if dispersion is None:
                dispersion = correlations.axial_dispersion(local, size, local.diffusivity(self._key))
            cell.mix(downstream, _beyond_upwinding(dispersion, size * self._step) * (area / self._step))
            convection = size * local.density * local.specific_heat * self._step
            conductivity = _beyond_upwinding(correlations.axial_conductivity(local, conductivity), convection)
        conduction = conductivity * (area / self._step) * (cell.temperature - downstream.temperature)
        cell.pass_on(downstream, speed * area, conduction)

    def _across(self, cell: Cell, local: LocalGas, nodes: np.ndarray) -> None:
        """To the next ring out. The outermost faces itself, which exchanges nothing."""
        bed, ring = self._bed, nodes % self._bed.rings
        outside = Cell(self.fluid, nodes + (ring + 1 < bed.rings))
        radius = casadi.sqrt(self._shape.inner**2 / 4 + self._model.numbers(ring + 1) * self._ring_step)
        area, per_metre = bed.tubes * 2 * math.pi * radius * self._step, 2 * radius / self._ring_step
        flow = area * self._velocity(local, (cell.pressure - outside.pressure) * per_metre)
        conduction = self._radial_conductivity(local) * area * per_metre * (cell.temperature - outside.temperature)
        cell.pass_gas(outside, flow, Transfer(energy=conduction))
        cell.mix(outside, correlations.radial_dispersion(local, local.diffusivity(self._key)) * area * per_metre)

    def _through(self, wall: Wall, cell: Cell, local: LocalGas, i: np.ndarray) -> None:
        bed, coefficient = self._bed, self._bed.wall_coefficient
        if coefficient is None:
            law = correlations.wall_film if bed.rings > 1 else correlations.WALL_CORRELATIONS[bed.wall_correlation]
            coefficient = law(local, self._stagnant(local))
        if bed.rings > 1:  # and through half of the ring
            middle = wall.diameter**2 / 4 + (1 if wall.is_inner else -1) * self._ring_step / 4
            distance = wall.diameter * self._ring_step / (8 * middle)
            coefficient = 1 / (1 / coefficient + distance / self._radial_conductivity(local))
        area = bed.tubes * math.pi * wall.diameter * self._step
        heat = coefficient * area * (wall.steel.temperature[i] - cell.temperature)
        cell.heat(heat)
        wall.steel.heat(-heat, i)
        self._model.output(bed.duty, heat)
