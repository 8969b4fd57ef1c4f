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

COUPLED = {"thermal": ("coupled",)}
HELD = {"thermal": ("isothermal", "profile")}
STEEL_CONDUCTIVITY = 55.0  # W/(m K): Lagos's, a carbon steel
STEEL_HEAT_CAPACITY = STEEL_CONDUCTIVITY / 1.58e-5  # J/(m3 K), from his thermal diffusivity
COATING = 2e-6  # m; it stores heat as so much steel would
LAGOS_CONDUCTIVITY = 0.02  # W/(m K)
LAGOS_DIFFUSIVITY = {"CH3OH": 2.63e-5, "H2O": 2.19e-5, "CO2": 1.6e-5, "H2": 1.8e-5, "CO": 1.9e-5, "O2": 1.81e-5}  # m2/s
LAGOS_PRESSURE = 0.96e5  # Pa
LAGOS_TEMPERATURE = 473.0  # K


def _feed(**concentrations: float) -> tuple[dict[str, float], float, float]:
    """Returns Lagos's feed of 10 mL/min with these concentrations, in mol/m3, made up with nitrogen."""
    concentrations["N2"] = LAGOS_PRESSURE / (cosim.thermo.GAS_CONSTANT * LAGOS_TEMPERATURE) - sum(
        concentrations.values()
    )
    return {name: c * 1e-5 / 60 for name, c in concentrations.items()}, LAGOS_TEMPERATURE, LAGOS_PRESSURE


class ChannelPair(cosim.EquationUnit):
    """A reforming and a burning channel, each coated on all four walls, of which three face the surroundings."""

    inlet = cosim.Inlet("Methanol and steam", typical=_feed(CH3OH=6, H2O=6))
    outlet = cosim.Outlet("Reformate")
    burner_inlet = cosim.Inlet("Hydrogen and oxygen", typical=_feed(H2=6, O2=3), when=COUPLED)
    burner_outlet = cosim.Outlet("The burnt gas", when=COUPLED)

    cells = Option(40, "Number of cells along the channels", minimum=1, maximum=2000)
    thermal = Option("coupled", "What sets the walls' temperature", choices=("coupled", "isothermal", "profile"))
    properties = Option(
        "cantera", "Gas properties: Cantera's, or Lagos's constant density and transport", choices=("cantera", "lagos")
    )
    combustion = Option(
        "diffusion",
        "Rate of burning: the limit of diffusion, or Cantera's mechanism",
        choices=("diffusion", "mechanism"),
    )
    zones = Option(
        1, "Number of equal zones, each with its catalyst_N, and platinum_N or rise_N", minimum=1, maximum=50
    )

    pressure = common.pressure(LAGOS_PRESSURE)
    catalyst_mass = Parameter(1e-5, "kg", "Mass of the reforming catalyst in all channels", minimum=0.0)
    channels = Parameter(1.0, "1", "Number of pairs in parallel", minimum=1.0)
    channel_width = Parameter(5e-4, "m", "Side of a channel", positive=True)
    length = Parameter(0.04, "m", "Length of the channels", positive=True)
    wall_thickness = Parameter(
        5e-4, "m", "Thickness of the steel between the two channels", positive=True, when=COUPLED
    )
    shell_thickness = Parameter(0.0, "m", "Thickness of the steel on the outer walls", minimum=0.0, when=COUPLED)
    initial_temperature = common.initial_temperature(COUPLED)

    temperature = cosim.Input(
        LAGOS_TEMPERATURE, "K", "Temperature at which the walls are held", minimum=200.0, when=HELD
    )
    ambient_temperature = cosim.Input(
        LAGOS_TEMPERATURE, "K", "Temperature of the oven round the outer walls", minimum=200.0, when=COUPLED
    )
    loss_coefficient = cosim.Input(
        8300.0, "W/(m2 K)", "Heat transfer from the outer walls to the oven", minimum=0.0, when=COUPLED
    )

    conversion = Output(0.0, "1", "Fraction of the methanol that reacts")
    hydrogen_yield = Output(0.0, "1", "Moles of hydrogen for each of methanol fed; at most 3")
    burner_conversion = Output(0.0, "1", "Fraction of the burner's hydrogen that burns", when=COUPLED)
    duty = Output(0.0, "W", "Heat supplied to hold the walls", energy="in", when=HELD)
    heat_loss = Output(0.0, "W", "Heat lost to the oven", energy="out", when=COUPLED)
    pressure_drop = Output(0.0, "Pa", "Pressure drop of the feed in laminar flow; the model itself is isobaric")
    mean_temperature = common.temperature("Mean temperature of the reforming gas")
    wall_temperature = common.temperature("Mean temperature of the steel")
    peak_temperature = common.temperature("Highest temperature of the steel")
    temperature_spread = Output(0.0, "kelvin", "Standard deviation of the temperature along the steel", difference=True)
    gas_profile = common.gas_profile("Reforming gas temperature")
    wall_profile = common.temperature("Steel temperature", size="cells")
    burner_profile = common.gas_profile("Burner gas temperature", COUPLED)
    mole_fraction = Output({}, "1", "Composition of the reforming gas", size="cells")
    burner_fraction = Output({}, "1", "Composition of the burner's gas", size="cells", when=COUPLED)

    @classmethod
    def further_species(cls, options: Mapping[str, Any]) -> Iterable[str]:
        return ["CH3OH"]

    def declare(self) -> Mapping[str, Any]:
        each_zone = {
            "catalyst": Parameter(1.0, "1", "The zone's catalyst loading, relative to the other zones'", minimum=0.0),
            "platinum": Parameter(
                1.0, "1", "Fraction of the zone that is coated with platinum", minimum=0.0, maximum=1.0, when=COUPLED
            ),
            "rise": Parameter(
                0.0,
                "K",
                "The wall's rise over 'temperature' in the middle of the zone",
                difference=True,
                when={"thermal": ("profile",)},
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
        """Returns the mean of a zoned parameter over each of these cells."""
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
        """Returns the loading of reforming catalyst in these cells, in kg/m2."""
        mean = self.catalyst_mass / (4 * self.channels * self.channel_width * self.length)
        return mean * self.zones / sum(self._zones("catalyst")) * self._zoned(model, "catalyst", cells)

    def _held_temperatures(self) -> list[Expression]:
        """Returns the set temperature of the wall in every cell."""
        if self.thermal == "isothermal":
            return [self.temperature] * self.cells
        return [
            self.temperature + casadi.dot(casadi.DM(row), casadi.vertcat(*self._zones("rise")))
            for row in self._between_zones().T
        ]

    def _held(self, model: Equations, cells: np.ndarray) -> Expression:
        """Returns the set temperature of the wall in these cells of a loop."""
        if self.thermal == "isothermal":
            return self.temperature
        weights = (model.numbers(row[cells]) for row in self._between_zones())
        return self.temperature + sum(w * rise for w, rise in zip(weights, self._zones("rise"), strict=True))

    def _between_zones(self) -> np.ndarray:
        """Returns the weights, by [zone, cell], of linear interpolation from each zone's middle to the next."""
        middles, cells = ((np.arange(count) + 0.5) / count for count in (self.zones, self.cells))
        return np.array([np.interp(cells, middles, row) for row in np.eye(self.zones)])

    def _burner_wall(self, model: Equations, name: str, count: int) -> DiffusionLimit:
        return Platinum(model, name, count) if self.combustion == "mechanism" else DiffusionLimit()

    def _entering(self, feed: cosim.Stream) -> tuple[dict[str, Expression], Expression]:
        """Returns a feed's concentrations and its temperature."""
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
    """Returns the density, kg/m3, of a gas with these concentrations."""
    return sum(c * gas(name).molar_mass for name, c in concentrations.items())
