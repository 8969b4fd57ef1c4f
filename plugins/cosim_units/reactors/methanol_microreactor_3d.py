"""The unit type ``methanol_microreactor_3d``: Lagos's pair of channels, in three dimensions."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import casadi
import numpy as np

import cosim
from cosim import Equations, Expression, Option, Output
from cosim.physics import ThermalMass, gas_enthalpy, production_rates
from cosim.thermo import AMBIENT_TEMPERATURE
from cosim_units.kinetics import peppley
from cosim_units.reactors.micro.duct import Duct, Grid, Supply
from cosim_units.reactors.micro.pair import COUPLED, ChannelPair
from cosim_units.reactors.micro.plate import Plate
from cosim_units.reactors.micro.platinum import BURNING
from cosim_units.reactors.micro.section import Section

RELAXATION_TIME = 1e-6  # s; the lag with which a wall's fluxes follow the rate law, too short to matter
MAX_WORK = 2e8  # cells along, times the sixth power of those across; its matrices then take about 2 GB


@dataclass(frozen=True)
class _Faces:
    """The faces at which cells of gas touch a solid, or a wall of set temperature."""

    name: str
    cells: np.ndarray
    solid: ThermalMass | None = None
    solid_cells: Any = None


class MethanolMicroreactor3d(ChannelPair):
    """The methanol microreactor in three dimensions: laminar flow, diffusion, wall reactions and conduction."""

    type_name = "methanol_microreactor_3d"

    cells = Option(60, "Number of cells along the channels", minimum=1, maximum=2000)
    cells_across = Option(4, "Number of cells across a channel; it must be even", minimum=2, maximum=40)
    section = Option(0.5, "Position of the cross-sections, as a fraction of the length", minimum=0, maximum=1)

    peak_velocity = Output(0.0, "m/s", "Highest velocity in the reforming channel")
    friction_factor = Output(0.0, "1", "Darcy's friction factor times the Reynolds number")
    nusselt_number = Output(0.0, "1", "Nusselt number of the reforming gas, in the section")

    def declare(self) -> Mapping[str, Any]:
        rows = self.cells_across
        stack = 2 * rows + max(rows // 2, 2) if self.thermal == "coupled" else rows
        declared = {"velocity_section": Output(0.0, "m/s", "Velocity", size=rows * rows, rows=rows)}
        for view, columns in (("section", rows), ("cut", self.cells)):
            order = "burner, steel and reformer" if self.thermal == "coupled" else "reformer"
            declared |= {
                f"temperature_{view}": Output(
                    AMBIENT_TEMPERATURE, "K", f"Temperature of the {order}", size=stack * columns, rows=stack
                ),
                f"methanol_{view}": Output(0.0, "mol/m3", "Methanol in the reformer", size=rows * columns, rows=rows),
                f"hydrogen_{view}": Output(
                    0.0, "mol/m3", "Hydrogen in the burner", size=rows * columns, rows=rows, when=COUPLED
                ),
            }
        return {**super().declare(), **declared}

    def validate(self) -> None:
        super().validate()
        if self.cells_across % 2:
            raise cosim.InputError("only half of each channel is solved, so 'cells_across' must be even.")
        if self.cells * self.cells_across**4 * min(self.cells, self.cells_across) ** 2 > MAX_WORK:
            raise cosim.InputError("this grid needs gigabytes, and minutes a step. Lower 'cells_across' or 'cells'.")

    def equations(self, model: Equations) -> None:
        section = Section(self.cells_across)
        grid = Grid(section, self.cells, self.channel_width / section.rows, self.length / self.cells, 2 * self.channels)
        reformer = self._duct(model, "reformer", grid, self.inlet, production_rates(peppley.LAW.reactions, [1, 1]))
        layers: list[tuple[Any, np.ndarray, int]] = []  # from the bottom: temperatures, [row, column], a section's size
        if self.thermal == "coupled":
            plate = Plate(model, grid, self.wall_thickness, self.initial_temperature)
            faces = list(self._faces(model, "reformer", grid, plate, 0))
            burner, steel = self._burn(model, grid, plate), plate.mean_temperatures()
            layers += [(burner.temperature, section.numbers[::-1], section.numbers.size)]
            layers += [(plate.solid.temperature, plate.numbers[::-1], plate.numbers.size)]
        else:
            faces = [_Faces("reformer", grid.along(np.append(section.at_steel, section.at_outer_walls)))]
            steel = self._held_temperatures()
        for each in faces:
            self._reform(model, grid, reformer, each)
        self._summarise(model, reformer.write(self.outlet), steel, section.friction)
        self._write_profiles(model, grid, reformer, self.gas_profile, self.mole_fraction)
        self._write_views(
            model, "temperature", [*layers, (reformer.temperature, section.numbers, section.numbers.size)]
        )
        self._write_views(model, "methanol", [(reformer.field("CH3OH"), section.numbers, section.numbers.size)])
        self._write_flow_results(model, grid, reformer, faces)

    def _duct(
        self, model: Equations, name: str, grid: Grid, feed: cosim.Stream, reacting: Mapping[str, object]
    ) -> Duct:
        gas, temperature = self._entering(feed)
        diffusivities = {species: self._diffusivity(species, gas, temperature) for species in reacting}
        supply = Supply(feed, self._volume_flow(feed), self._conductivity(gas, temperature), diffusivities)
        start = self.initial_temperature if self.thermal == "coupled" else self.temperature
        return Duct(model, name, grid, supply, self.pressure, start)

    def _faces(self, model: Equations, name: str, grid: Grid, plate: Plate, layer: int) -> Iterator[_Faces]:
        """Yields a channel's faces at the steel, and then those at its outer walls, whose heat loss it writes."""
        yield _Faces(f"{name}_inner", grid.along(grid.section.at_steel), plate.solid, plate.along(plate.numbers[layer]))
        cells, wall = (
            grid.along(grid.section.at_outer_walls),
            plate.outer_wall(f"{name}_wall", layer, self.shell_thickness),
        )
        with model.loop(len(cells)) as k:
            loss = self.loss_coefficient * grid.side * (wall.temperature[k] - self.ambient_temperature)
            wall.heat(-loss, k)
            model.output(self.heat_loss, loss)
        yield _Faces(f"{name}_outer", cells, wall, np.arange(len(cells)))

    def _exchange(
        self, model: Equations, grid: Grid, duct: Duct, faces: _Faces, react: Callable[..., Mapping[str, Expression]]
    ) -> None:
        """Writes the exchange of species and heat between a duct and some faces.

        ``react`` gives the species' fluxes from the faces' numbers, their places along the channel and their
        temperature.
        """
        with model.loop(len(faces.cells)) as k:
            along = faces.cells // grid.section.numbers.size
            wall = faces.solid.temperature[faces.solid_cells] if faces.solid else self._held(model, along)
            made = {name: grid.side * flux for name, flux in react(k, along, wall).items()}
            temperature = duct.temperature[faces.cells]
            energy = gas_enthalpy(made, temperature) + duct.film()[0] * grid.side * (wall - temperature)
            duct.receive(faces.cells, made, energy)
            faces.solid.heat(-energy, faces.solid_cells) if faces.solid else model.output(self.duty, energy)

    def _reform(self, model: Equations, grid: Grid, duct: Duct, faces: _Faces) -> None:
        """Writes the reforming on some faces.

        Each flux relaxes at once to the law's rate at the wall, half a cell from the gas.
        """
        law, film = peppley.LAW, duct.film()[1]
        fluxes = [model.state(f"{faces.name}.rate_{n}", 0.0, 0.1, len(faces.cells), instant=True) for n in (1, 2)]

        def react(k: np.ndarray, along: np.ndarray, wall: Expression) -> Mapping[str, Expression]:
            made, gas = production_rates(law.reactions, [flux[k] for flux in fluxes]), duct.concentrations(faces.cells)
            at_wall = gas | {name: gas[name] + flux / film[name] for name, flux in made.items()}
            for flux, rate in zip(fluxes, law.rates(cosim.GasState(wall, at_wall)), strict=True):
                model.rate(flux[k], (self._loading(model, along) * rate - flux[k]) / RELAXATION_TIME)
            return made

        self._exchange(model, grid, duct, faces, react)

    def _burn(self, model: Equations, grid: Grid, plate: Plate) -> Duct:
        """Writes the equations of the burning channel, and returns its gas."""
        burner = self._duct(model, "burner", grid, self.burner_inlet, BURNING.stoichiometry)
        for faces in self._faces(model, "burner", grid, plate, -1):
            coat = self._burner_wall(model, faces.name, len(faces.cells))

            def react(
                k: np.ndarray, along: np.ndarray, wall: Expression, faces: _Faces = faces, coat: Any = coat
            ) -> Any:
                rate = coat.rate(k, wall, burner.concentrations(faces.cells), burner.film()[1])
                return production_rates([BURNING], [self._zoned(model, "platinum", along) * rate])

            self._exchange(model, grid, burner, faces, react)
        self._summarise_burner(model, burner.write(self.burner_outlet))
        self._write_profiles(model, grid, burner, self.burner_profile, self.burner_fraction)
        self._write_views(
            model, "hydrogen", [(burner.field("H2"), grid.section.numbers[::-1], grid.section.numbers.size)]
        )
        return burner

    def _write_profiles(self, model: Equations, grid: Grid, duct: Duct, temperatures: Any, fractions: Any) -> None:
        """Gives the profiles, as means over each section that are weighted by the flow."""
        with model.loop(duct.count) as cells:
            along, share, gas = (
                cells // grid.section.numbers.size,
                duct.flow_fraction(cells),
                duct.concentrations(cells),
            )
            model.output(temperatures[along], share * duct.temperature[cells])
            for name, concentration in gas.items():
                model.output(fractions[name][along], share * casadi.fmax(concentration / sum(gas.values()), 0))

    def _section(self) -> int:
        """Returns the index of the cell along the channel in which the cross-sections are taken."""
        return int(min(self.section * self.cells, self.cells - 1))

    def _write_views(self, model: Equations, name: str, layers: list[tuple[Any, np.ndarray, int]]) -> None:
        """Gives a field's cross-section with its mirror image, and its cut along the plane of symmetry."""
        starts = {"section": 0, "cut": 0}
        for values, numbers, size in layers:
            shown = {
                "section": self._section() * size + np.hstack([numbers, numbers[:, ::-1]]),
                "cut": numbers[:, -1:] + size * np.arange(self.cells),
            }
            for view, cells in shown.items():
                with model.loop(cells.size) as k:
                    model.output(self[f"{name}_{view}"][starts[view] + k], values[cells.ravel()])
                starts[view] += cells.size

    def _write_flow_results(self, model: Equations, grid: Grid, duct: Duct, faces: list[_Faces]) -> None:
        """Gives the velocity field, the friction factor, the mean temperature and the Nusselt number."""
        section, size = grid.section, grid.section.numbers.size
        speed = self._volume_flow(self.inlet) / (self.channels * self.channel_width**2)
        with model.loop(2 * size) as k:
            cells = np.hstack([section.numbers, section.numbers[:, ::-1]]).ravel()
            model.output(self["velocity_section"][k], speed * model.numbers(section.velocities[cells]))
        with model.loop(duct.count) as cells:
            model.output(self.mean_temperature, duct.flow_fraction(cells) * duct.temperature[cells] / self.cells)
        model.output(self.peak_velocity, speed * float(section.velocities.max()))
        model.output(self.friction_factor, section.friction)

        here, held = self._section(), [] if self.thermal == "coupled" else self._held_temperatures()
        pairs = [
            (
                each.solid.temperature[int(each.solid_cells[k])] if each.solid else held[here],
                duct.temperature[int(each.cells[k])],
            )
            for each in faces
            for k in np.flatnonzero(each.cells // size == here)
        ]
        wall, beside = (sum(part) / len(pairs) for part in zip(*pairs, strict=True))
        bulk = sum(u / size * duct.temperature[here * size + k] for k, u in enumerate(section.velocities.tolist()))
        ratio = (wall - beside) * (wall - bulk) / ((wall - bulk) ** 2 + 1e-12)
        model.output(self.nusselt_number, 2 * section.rows * ratio)


@cosim.hookimpl
def cosim_units() -> list[type[cosim.Unit]]:
    return [MethanolMicroreactor3d]
