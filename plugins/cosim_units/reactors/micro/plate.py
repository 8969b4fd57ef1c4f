"""The solids round the two channels, in three dimensions."""

import numpy as np

from cosim import Equations, Expression
from cosim.physics import ThermalMass
from cosim_units.reactors.micro.duct import Grid
from cosim_units.reactors.micro.pair import COATING, STEEL_CONDUCTIVITY, STEEL_HEAT_CAPACITY


def _conduct(
    model: Equations, solid: ThermalMass, first: np.ndarray, second: np.ndarray, shape_factor: Expression
) -> None:
    if first.size:
        with model.loop(first.size):
            solid.conduct(STEEL_CONDUCTIVITY * shape_factor, first, second)


class Plate:
    """The steel between the channels, in layers from the reformer's side to the burner's."""

    def __init__(self, model: Equations, grid: Grid, thickness: Expression, start: Expression) -> None:
        self._model, self._grid, self._start, columns = model, grid, start, grid.section.columns
        self.numbers = cells = np.arange(max(columns, 2) * columns).reshape(-1, columns)  # [layer, column]
        count, layer = grid.cells * cells.size, thickness / len(cells)
        self.solid = ThermalMass(model, "steel", STEEL_HEAT_CAPACITY * grid.side * layer * count, start, count)
        _conduct(model, self.solid, self.along(cells[:-1]), self.along(cells[1:]), grid.side / layer)
        _conduct(
            model, self.solid, self.along(cells[:, :-1]), self.along(cells[:, 1:]), grid.side * layer / grid.width**2
        )
        ahead = np.arange(count - cells.size)
        _conduct(model, self.solid, ahead, ahead + cells.size, grid.side * layer / grid.step**2)

    def along(self, numbers: np.ndarray) -> np.ndarray:
        """Returns the indices of these cells of a section, in every section."""
        return self._grid.along(numbers, self.numbers.size)

    def mean_temperatures(self) -> list[Expression]:
        """Returns the mean temperature of each section."""
        sections = self.along(self.numbers).reshape(self._grid.cells, -1).tolist()
        return [sum(self.solid.temperature[cell] for cell in section) / len(section) for section in sections]

    def outer_wall(self, name: str, layer: int, shell: Expression) -> ThermalMass:
        """Returns the outer wall of the channel beside this layer, with a cell for each face in ``at_outer_walls``."""
        model, grid = self._model, self._grid
        faces = np.arange(len(grid.section.at_outer_walls))
        count, shape_factor = grid.cells * faces.size, grid.side * shell / grid.width**2
        wall = ThermalMass(model, name, STEEL_HEAT_CAPACITY * grid.side * (shell + COATING) * count, self._start, count)
        _conduct(model, wall, grid.along(faces[:-1], faces.size), grid.along(faces[1:], faces.size), shape_factor)
        ahead = np.arange(count - faces.size)
        _conduct(model, wall, ahead, ahead + faces.size, grid.side * shell / grid.step**2)
        with model.loop(grid.cells) as i:
            foot, edge = i * faces.size, self.along(self.numbers[layer, :1])
            heat = 2 * STEEL_CONDUCTIVITY * shape_factor * (wall.temperature[foot] - self.solid.temperature[edge])
            wall.heat(-heat, foot)
            self.solid.heat(heat, edge)
        return wall
