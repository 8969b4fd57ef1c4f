"""The gas in a channel, in three dimensions and at constant density."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from cosim import Equations, Expression, Stream
from cosim.physics import gas_enthalpy
from cosim.thermo import GAS_CONSTANT, gas
from cosim_units.reactors.micro.section import Section

NOMINAL_FRACTION = 0.1  # the mole fraction below which a species' error counts absolutely


@dataclass(frozen=True)
class Grid:
    """The finite volumes of half a channel.

    Each cell stands for ``multiplicity`` alike: itself, its mirror image, and those of all parallel channels.
    """

    section: Section
    cells: int  # along the channel
    width: Expression  # of a cell
    step: Expression  # its length
    multiplicity: Expression

    @property
    def volume(self) -> Expression:
        return self.multiplicity * self.width**2 * self.step

    @property
    def side(self) -> Expression:
        """The area, m2, of a cell's face along the flow, times its multiplicity."""
        return self.multiplicity * self.width * self.step

    def along(self, numbers: np.ndarray, size: int | None = None) -> np.ndarray:
        """Returns the indices of these cells of a section, in every section."""
        return np.asarray(
            (np.arange(self.cells)[:, None] * (size or self.section.numbers.size) + numbers.ravel()).ravel()
        )


@dataclass(frozen=True)
class Supply:
    """A feed, and the transport properties that hold throughout its channel."""

    stream: Stream
    volume_flow: Expression
    conductivity: Expression
    diffusivities: Mapping[str, Expression]  # of the species that react


class Duct:
    """The gas in one channel, which starts as nitrogen. Species that do not react here are uniform across it."""

    def __init__(
        self, model: Equations, name: str, grid: Grid, supply: Supply, pressure: Expression, start: Expression
    ) -> None:
        self._model, self._grid, self._supply, self._pressure = model, grid, supply, pressure
        self._size, filling = grid.section.numbers.size, pressure / (GAS_CONSTANT * start)
        self.count = grid.cells * self._size
        self._amounts = {
            s: model.state(
                f"{name}.{s}",
                filling * (s == "N2"),
                NOMINAL_FRACTION * filling,
                self.count if s in supply.diffusivities else grid.cells,
            )
            for s in model.species
        }
        self.temperature = model.state(f"{name}.temperature", start, 1.0, self.count)

    def concentrations(self, cells: Any) -> dict[str, Expression]:
        return {
            s: own[cells if s in self._supply.diffusivities else cells // self._size]
            for s, own in self._amounts.items()
        }

    def field(self, name: str) -> Any:
        """Returns the concentrations, in all cells, of a species that reacts."""
        return self._amounts[name]

    def receive(self, cells: Any, rates: Mapping[str, Expression], energy: Expression) -> None:
        """Adds species, in mol/s, and energy, in W, to these cells."""
        own, temperature, volume = self.concentrations(cells), self.temperature[cells], self._grid.volume
        for name, rate in rates.items():
            self._model.rate(own[name], rate / (volume * (1 if name in self._supply.diffusivities else self._size)))
        heat_capacity = volume * sum(c * gas(name).heat_capacity(temperature) for name, c in own.items())
        self._model.rate(temperature, (energy - gas_enthalpy(rates, temperature)) / heat_capacity)

    def film(self) -> tuple[Expression, dict[str, Expression]]:
        """Returns the transfer coefficients of heat and of each species, from a wall to the middle of its cell."""
        distance = self._grid.width / 2
        return self._supply.conductivity / distance, {s: d / distance for s, d in self._supply.diffusivities.items()}

    def flow_fraction(self, cells: np.ndarray) -> Expression:
        """Returns the fraction of the whole flow that passes through each of these cells."""
        return self._model.numbers(self._grid.section.velocities[cells % self._size] / self._size)

    def write(self, outlet: Stream) -> Stream:
        """Writes all the gas's equations but the exchange with the walls, and returns what leaves at this instant."""
        model, grid, feed = self._model, self._grid, self._supply.stream
        first, second = (grid.along(cells) for cells in grid.section.neighbours)
        with model.loop(len(first)):
            self._transport(first, second, 0.0, grid.multiplicity * grid.step)
        if grid.cells > 1:
            with model.loop(self.count - self._size) as cells:
                flow = self._supply.volume_flow * self.flow_fraction(cells)
                self._transport(cells, cells + self._size, flow, grid.multiplicity * grid.width**2 / grid.step)
        with model.loop(self.count) as cells:
            amounts = {name: grid.volume * c for name, c in self.concentrations(cells).items()}
            model.hold(amounts, gas_enthalpy(amounts, self.temperature[cells]))
        with model.loop(self._size) as cells:
            entering = feed.scaled(self.flow_fraction(cells))
            self.receive(cells, entering.molar_flow, entering.enthalpy_flow)
            last = cells + self.count - self._size
            rates = self._carried(last, self._supply.volume_flow * self.flow_fraction(last))
            energy = gas_enthalpy(rates, self.temperature[last])
            self.receive(last, {name: -rate for name, rate in rates.items()}, -energy)
            model.send(outlet, Stream(rates, energy, self._pressure / self._size))
        shares, ends = (grid.section.velocities / self._size).tolist(), range(self.count - self._size, self.count)
        flows = [
            self._carried(cell, self._supply.volume_flow * share) for cell, share in zip(ends, shares, strict=True)
        ]
        return Stream({name: sum(each[name] for each in flows) for name in model.species}, 0.0)

    def _carried(self, cells: Any, volume_flow: Expression) -> dict[str, Expression]:
        return {name: volume_flow * c for name, c in self.concentrations(cells).items()}

    def _transport(
        self, first: np.ndarray, second: np.ndarray, volume_flow: Expression, shape_factor: Expression
    ) -> None:
        """Writes convection and diffusion through a face. ``shape_factor`` is its area over the cells' distance."""
        here, there, rates = self.concentrations(first), self.concentrations(second), self._carried(first, volume_flow)
        for name, diffusivity in self._supply.diffusivities.items():
            rates[name] += diffusivity * shape_factor * (here[name] - there[name])
        conduction = self._supply.conductivity * shape_factor * (self.temperature[first] - self.temperature[second])
        energy = gas_enthalpy(rates, self.temperature[first]) + conduction
        self.receive(first, {name: -rate for name, rate in rates.items()}, -energy)
        self.receive(second, rates, energy)
