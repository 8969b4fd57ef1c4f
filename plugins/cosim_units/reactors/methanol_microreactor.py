"""The unit type ``methanol_microreactor``: Lagos's pair of channels, in one dimension."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import casadi
import numpy as np

import cosim
from cosim import Equations, Expression
from cosim.physics import Cell, ThermalMass, production_rates
from cosim_units.kinetics import peppley
from cosim_units.reactors.channel import FRICTION, NUSSELT, Channel
from cosim_units.reactors.micro.pair import COATING, STEEL_CONDUCTIVITY, STEEL_HEAT_CAPACITY, ChannelPair, density
from cosim_units.reactors.micro.platinum import BURNING


@dataclass(frozen=True)
class _Wall:
    """A wall of a channel: one or more of its four sides at a shared temperature, for each cell of a ``model.loop``."""

    sides: int
    temperature: Expression
    heat: Callable[[Expression], None]


class MethanolMicroreactor(ChannelPair):
    """Methanol reforms in one channel, and hydrogen burns on platinum in its neighbour. Both are in plug flow."""

    def equations(self, model: Equations) -> None:
        is_coupled = self.thermal == "coupled"
        reformer = self._channel(model, "reformer", self.inlet)
        if is_coupled:
            steel = self._solid(model, "steel", self.wall_thickness)
            outer = self._outer_wall(model, "reformer_wall", steel)
            self._burn(model, steel)
        with model.loop(self.cells) as i:
            cell = reformer.cell(i)[0]
            walls = (
                _walls(steel, outer, i)
                if is_coupled
                else [_Wall(4, self._held(model, i), lambda heat: model.output(self.duty, -heat))]
            )
            for wall in walls:
                rates = peppley.rates(cosim.GasState(wall.temperature, self._at_wall(cell, self.inlet, wall)))
                made = production_rates(peppley.LAW.reactions, [self._loading(model, i) * rate for rate in rates])
                self._exchange(cell, wall, made)
            _write_profiles(model, cell, i, self.gas_profile, self.mole_fraction)
            model.output(self.mean_temperature, cell.temperature / self.cells)
        temperatures = [steel.temperature[i] for i in range(self.cells)] if is_coupled else self._held_temperatures()
        self._summarise(model, reformer.connect(self.outlet), temperatures, FRICTION)

    def _channel(self, model: Equations, name: str, feed: cosim.Stream) -> Channel:
        start = self.initial_temperature if self.thermal == "coupled" else self.temperature
        volume = self.channels * self.channel_width**2 * self.length
        return Channel(model, name, feed, volume, self.cells, self.pressure, start)

    def _side(self) -> Expression:
        """Returns the area, m2, of one side of one cell in all parallel channels."""
        return self.channels * self.channel_width * self.length / self.cells

    def _solid(self, model: Equations, name: str, thickness: Expression, coating: float = 0.0) -> ThermalMass:
        """Returns a steel wall that conducts along the channels."""
        heat_capacity = STEEL_HEAT_CAPACITY * (thickness + coating) * self._side() * self.cells
        solid = ThermalMass(model, name, heat_capacity, self.initial_temperature, self.cells)
        with model.loop(self.cells) as i:
            conductance = STEEL_CONDUCTIVITY * thickness * self._side() * (self.cells / self.length) ** 2
            solid.conduct(conductance, i, np.minimum(i + 1, self.cells - 1))
        return solid

    def _outer_wall(self, model: Equations, name: str, steel: ThermalMass) -> ThermalMass:
        """Returns a channel's three outer sides, which lose heat to the oven.

        Their shell reaches the steel between the channels as two evenly heated fins, each a side and a half long.
        """
        wall = self._solid(model, name, 3 * self.shell_thickness, 3 * COATING)
        fins = 4 * STEEL_CONDUCTIVITY * self.shell_thickness * self._side() / self.channel_width**2
        with model.loop(self.cells) as i:
            loss = self.loss_coefficient * 3 * self._side() * (wall.temperature[i] - self.ambient_temperature)
            inwards = fins * (wall.temperature[i] - steel.temperature[i])
            wall.heat(-loss - inwards, i)
            steel.heat(inwards, i)
            model.output(self.heat_loss, loss)
        return wall

    def _burn(self, model: Equations, steel: ThermalMass) -> None:
        """Writes the equations of the burning channel."""
        burner, outer = self._channel(model, "burner", self.burner_inlet), self._outer_wall(model, "burner_wall", steel)
        coats = [self._burner_wall(model, f"platinum_{name}", self.cells) for name in ("inner", "outer")]
        with model.loop(self.cells) as i:
            cell = burner.cell(i)[0]
            film = {
                name: NUSSELT / self.channel_width * self._diffusivity(name, cell.concentrations, cell.temperature)
                for name in BURNING.stoichiometry
            }
            gas = self._constant_density(cell, self.burner_inlet) if self.properties == "lagos" else cell.concentrations
            for wall, coat in zip(_walls(steel, outer, i), coats, strict=True):
                rate = self._zoned(model, "platinum", i) * coat.rate(i, wall.temperature, gas, film)
                self._exchange(cell, wall, production_rates([BURNING], [rate]))
            _write_profiles(model, cell, i, self.burner_profile, self.burner_fraction)
        self._summarise_burner(model, burner.connect(self.burner_outlet))

    def _constant_density(self, cell: Cell, feed: cosim.Stream) -> dict[str, Expression]:
        """Returns the concentrations that a cell's gas would have at the feed's density."""
        ratio = density(self._entering(feed)[0]) / cell.density
        return {name: ratio * c for name, c in cell.concentrations.items()}

    def _at_wall(self, cell: Cell, feed: cosim.Stream, wall: _Wall) -> dict[str, Expression]:
        """Returns the concentrations of a cell's gas at the wall's temperature."""
        if self.properties == "lagos":
            return self._constant_density(cell, feed)
        return {name: c * (cell.temperature / wall.temperature) for name, c in cell.concentrations.items()}

    def _exchange(self, cell: Cell, wall: _Wall, fluxes: Mapping[str, Expression]) -> None:
        """Writes the fluxes, mol/(m2 s), and the convection from a wall, in which the heat of reaction arises."""
        area = wall.sides * self._side()
        made = cell.with_enthalpy({name: area * flux for name, flux in fluxes.items()})
        coefficient = NUSSELT / self.channel_width * self._conductivity(cell.concentrations, cell.temperature)
        convection = coefficient * area * (wall.temperature - cell.temperature)
        cell.receive(made)
        cell.heat(convection)
        wall.heat(-made.energy - convection)


def _walls(steel: ThermalMass, outer: ThermalMass, i: Any) -> Sequence[_Wall]:
    return [
        _Wall(1, steel.temperature[i], lambda heat: steel.heat(heat, i)),
        _Wall(3, outer.temperature[i], lambda heat: outer.heat(heat, i)),
    ]


def _write_profiles(model: Equations, cell: Cell, i: Any, temperatures: Any, fractions: Any) -> None:
    model.output(temperatures[i], cell.temperature)
    for name, amount in cell.gas.items():
        model.output(fractions[name][i], casadi.fmax(amount / cell.total_gas, 0))


@cosim.hookimpl
def cosim_units() -> list[type[cosim.Unit]]:
    return [MethanolMicroreactor]
