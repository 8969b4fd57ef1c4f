"""The base of the methanol microreactors: a reforming channel and a burning one, on either side of a steel wall."""

import functools
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import casadi
import numpy as np

import cosim
from cosim import Equations, Expression, Option, Output, Parameter
from cosim.physics import declarations as common
from cosim.physics import mixture_diffusivity
from cosim.thermo import conductivity, gas, viscosity
from cosim_units.reactors.channel import flow_ratio
from cosim_units.reactors.micro.platinum import DiffusionLimit, Platinum
from cosim_units.streams import feed_temperature, fractions

COUPLED, HELD = {"thermal": ("coupled",)}, {"thermal": ("isothermal", "profile")}
STEEL_CONDUCTIVITY, STEEL_HEAT_CAPACITY = 55.0, 55.0 / 1.58e-5  # W/(m K) and J/(m3 K): Lagos's, a carbon steel
COATING = 2e-6  # m; it stores heat as so much steel would
LAGOS_CONDUCTIVITY = 0.02  # W/(m K)
LAGOS_DIFFUSIVITY = {"CH3OH": 2.63e-5, "H2O": 2.19e-5, "CO2": 1.6e-5, "H2": 1.8e-5, "CO": 1.9e-5, "O2": 1.81e-5}  # m2/s
PRESSURE, WARM = 0.96e5, 473.0


def _feed(**concentrations: float) -> tuple[dict[str, float], float, float]:
    """Lagos's 10 mL/min, made up with nitrogen."""
    concentrations["N2"] = PRESSURE / (cosim.thermo.GAS_CONSTANT * WARM) - sum(concentrations.values())
    return {name: c * 1e-5 / 60 for name, c in concentrations.items()}, WARM, PRESSURE


class ChannelPair(cosim.EquationUnit):
    """Catalyst coats all four walls of each channel. Three of them are outer walls, which face the surroundings."""

    inlet = cosim.Inlet("Methanol and steam", typical=_feed(CH3OH=6, H2O=6))
    outlet = cosim.Outlet("Reformate")
    burner_inlet = cosim.Inlet("Hydrogen and oxygen", typical=_feed(H2=6, O2=3), when=COUPLED)
    burner_outlet = cosim.Outlet("The burnt gas", when=COUPLED)

    cells = Option(40, "Number of cells along the channels", minimum=1, maximum=2000)
    thermal = Option("coupled", "What sets the walls' temperature", choices=("coupled", "isothermal", "profile"))
    properties = Option("cantera", "Or Lagos's constant density and transport", choices=("cantera", "lagos"))
    combustion = Option(
        "diffusion", "The limit of diffusion, or Cantera's mechanism", choices=("diffusion", "mechanism")
    )
    zones = Option(1, "Equal stretches, each with its catalyst_N, and platinum_N or rise_N", minimum=1, maximum=50)

    pressure = common.pressure(PRESSURE)
    catalyst_mass = Parameter(1e-5, "kg", "Of the reforming catalyst in all channels", minimum=0.0)
    channels = Parameter(1.0, "1", "Number of pairs in parallel", minimum=1.0)
    channel_width = Parameter(5e-4, "m", "Side of a channel", positive=True)
    length = Parameter(0.04, "m", "Length of the channels", positive=True)
    wall_thickness = Parameter(5e-4, "m", "Of the steel between the two channels", positive=True, when=COUPLED)
    shell_thickness = Parameter(0.0, "m", "Of steel on the outer walls", minimum=0.0, when=COUPLED)
    initial_temperature = common.initial_temperature(COUPLED)

    temperature = cosim.Input(WARM, "K", "At which the walls are held", minimum=200.0, when=HELD)
    ambient_temperature = cosim.Input(WARM, "K", "Of the oven round the outer walls", minimum=200.0, when=COUPLED)
    loss_coefficient = cosim.Input(8300.0, "W/(m2 K)", "From the outer walls to the oven", minimum=0.0, when=COUPLED)

    conversion = Output(0.0, "1", "Share of the methanol that reacts")
    hydrogen_yield = Output(0.0, "1", "Moles of hydrogen for each of methanol fed; at most 3")
    burner_conversion = Output(0.0, "1", "Share of the burner's hydrogen that burns", when=COUPLED)
    duty = Output(0.0, "W", "Heat supplied to hold the walls", energy="in", when=HELD)
    heat_loss = Output(0.0, "W", "Heat lost to the oven", energy="out", when=COUPLED)
    pressure_drop = Output(0.0, "Pa", "What the feed would lose in laminar flow; the model itself is isobaric")
    mean_temperature = common.temperature("Of the reforming gas")
    wall_temperature = common.temperature("Mean of the steel")
    peak_temperature = common.temperature("Highest of the steel")
    temperature_spread = Output(0.0, "kelvin", "Standard deviation along the steel", difference=True)
    gas_profile = common.gas_profile("Reforming gas")
    wall_profile = common.temperature("Steel", size="cells")
    burner_profile = common.gas_profile("Burner gas", COUPLED)
    mole_fraction = Output({}, "1", "Composition of the reforming gas", size="cells")
    burner_fraction = Output({}, "1", "Composition of the burner's gas", size="cells", when=COUPLED)

    @classmethod
    def further_species(cls, options: Mapping[str, Any]) -> Iterable[str]:
        return ["CH3OH"]

    def declare(self) -> Mapping[str, Any]:
        each_zone = {
            "catalyst": Parameter(1.0, "1", "The zone's catalyst, against that of the others", minimum=0.0),
            "platinum": Parameter(1.0, "1", "Share of the zone that is coated", minimum=0.0, maximum=1.0, when=COUPLED),
            "rise": Parameter(
                0.0, "K", "Over 'temperature', mid-zone", difference=True, when={"thermal": ("profile",)}
            ),
        }
        return {f"{name}_{zone + 1}": declared for name, declared in each_zone.items() for zone in range(self.zones)}

    def validate(self) -> None:
        if not any(self._zones("catalyst")):
            raise cosim.InputError("no zone has any catalyst. For an empty channel set 'catalyst_mass' to 0.")

    def heating_curves(self) -> Mapping[str, cosim.HeatingCurve]:
        heat = -self.heat_loss if self.thermal == "coupled" else self.duty
        return {"": cosim.HeatingCurve(heat, self.wall_temperature, self.wall_temperature)}

    def _zones(self, name: str) -> list[Expression]:
        return [self[f"{name}_{zone + 1}"] for zone in range(self.zones)]

    def _zoned(self, model: Equations, name: str, cells: np.ndarray) -> Expression:
        """The mean over each of these cells."""
        starts, ends = cells * self.zones, (cells + 1) * self.zones
        return sum(
            value
            * model.numbers(
                np.maximum(np.minimum(ends, (zone + 1) * self.cells) - np.maximum(starts, zone * self.cells), 0)
                / self.zones
            )
            for zone, value in enumerate(self._zones(name))
        )

    def _loading(self, model: Equations, cells: np.ndarray) -> Expression:
        """kg/m2, of the reforming catalyst."""
        mean = self.catalyst_mass / (4 * self.channels * self.channel_width * self.length)
        return mean * self.zones / sum(self._zones("catalyst")) * self._zoned(model, "catalyst", cells)

    def _held_temperatures(self) -> list[Expression]:
        if self.thermal == "isothermal":
            return [self.temperature] * self.cells
        return [
            self.temperature + casadi.dot(casadi.DM(row), casadi.vertcat(*self._zones("rise")))
            for row in self._between_zones().T
        ]

    def _held(self, model: Equations, cells: np.ndarray) -> Expression:
        """The wall's temperature in these cells."""
        if self.thermal == "isothermal":
            return self.temperature
        weights = (model.numbers(row[cells]) for row in self._between_zones())
        return self.temperature + sum(w * rise for w, rise in zip(weights, self._zones("rise"), strict=True))

    def _between_zones(self) -> np.ndarray:
        """[zone, cell]: the weights of a straight line from each zone's middle to the next."""
        middles, cells = ((np.arange(count) + 0.5) / count for count in (self.zones, self.cells))
        return np.array([np.interp(cells, middles, row) for row in np.eye(self.zones)])

    def _burner_wall(self, model: Equations, name: str, count: int) -> DiffusionLimit:
        return Platinum(model, name, count) if self.combustion == "mechanism" else DiffusionLimit()

    def _entering(self, feed: cosim.Stream) -> tuple[dict[str, Expression], Expression]:
        """Its concentrations and its temperature."""
        temperature = feed_temperature(feed)
        total = self.pressure / (cosim.thermo.GAS_CONSTANT * temperature)
        return {name: total * share for name, share in fractions(feed.molar_flow).items()}, temperature

    def _volume_flow(self, feed: cosim.Stream) -> Expression:
        return casadi.fabs(feed.total_flow) * cosim.thermo.GAS_CONSTANT * feed_temperature(feed) / self.pressure

    def _conductivity(self, concentrations: Mapping[str, Expression], temperature: Expression) -> Expression:
        return LAGOS_CONDUCTIVITY if self.properties == "lagos" else conductivity(concentrations, temperature)

    def _diffusivity(self, name: str, concentrations: Mapping[str, Expression], temperature: Expression) -> Expression:
        return (
            LAGOS_DIFFUSIVITY[name]
            if self.properties == "lagos"
            else mixture_diffusivity(name, concentrations, temperature)
        )

    def _summarise(self, model: Equations, leaving: cosim.Stream, steel: Sequence[Expression], friction: float) -> None:
        fed, mean = self.inlet.molar_flow["CH3OH"], sum(steel) / self.cells
        model.output(self.conversion, flow_ratio(casadi.fmin(fed - leaving.molar_flow["CH3OH"], fed), fed))
        model.output(self.hydrogen_yield, flow_ratio(leaving.molar_flow["H2"], fed))
        speed = self._volume_flow(self.inlet) / (self.channels * self.channel_width**2)
        model.output(
            self.pressure_drop,
            friction / 2 * viscosity(*self._entering(self.inlet)) * speed * self.length / self.channel_width**2,
        )
        model.output(self.wall_temperature, mean)
        model.output(self.peak_temperature, functools.reduce(casadi.fmax, steel))
        model.output(self.temperature_spread, casadi.sqrt(sum((t - mean) ** 2 for t in steel) / self.cells + 1e-12))
        for cell, temperature in enumerate(steel):
            model.output(self.wall_profile[cell], temperature)

    def _summarise_burner(self, model: Equations, leaving: cosim.Stream) -> None:
        fed = self.burner_inlet.molar_flow["H2"]
        model.output(self.burner_conversion, flow_ratio(casadi.fmin(fed - leaving.molar_flow["H2"], fed), fed))


def density(concentrations: Mapping[str, Expression]) -> Expression:
    return sum(c * gas(name).molar_mass for name, c in concentrations.items())
