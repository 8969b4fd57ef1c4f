"""The base of the reformer, the shift reactor and the PrOx reactor: what it declares, and how its parts combine."""

import functools
from collections.abc import Iterable, Mapping
from typing import Annotated, Any, Literal

import casadi
import pydantic

import cosim
from cosim import Equations, Expression, Option, Output, Parameter
from cosim.physics import declarations as common
from cosim.physics import feeds
from cosim.physics.bed.catalyst import Catalyst, ResistantCatalyst
from cosim.physics.bed.correlations import WALL_CORRELATIONS
from cosim.physics.bed.criteria import MODELS, criteria
from cosim.physics.bed.grid import Grid
from cosim.physics.bed.insulation import CONSTANT, MATERIALS
from cosim.physics.bed.packing import FRICTION_LAWS
from cosim.physics.bed.shape import Shape, numbered
from cosim.physics.bed.walls import LUMPED, surround
from cosim.physics.fluid import Fluid
from cosim.physics.kinetics import warn_outside_range
from cosim.physics.written_kinetics import Reactions, written_law
from cosim.thermo import AMBIENT_TEMPERATURE

ISOTHERMAL = {"thermal": ("isothermal",)}
FREE = {"thermal": ("adiabatic", "wall", "flue")}
WALL = {"thermal": ("wall",)}
FLUE = {"thermal": ("flue",)}
ANY_WALL = {"thermal": ("wall", "flue")}
RESISTANT = {"model": ("film", "pellet")}

Layers = Annotated[
    tuple[Literal[(CONSTANT, *MATERIALS)], ...],  # type: ignore[valid-type]
    pydantic.BeforeValidator(lambda value: [value] if isinstance(value, str) else value),
    pydantic.Field(min_length=1, max_length=5),
]


def kinetics(default: str) -> Option:
    return Option(default, "Rate law of the catalyst", choices=cosim.rate_laws)


def thermal(default: str) -> Option:
    return Option(default, "How heat enters or leaves the bed", choices=("adiabatic", "isothermal", "wall", "flue"))


def catalyst_mass(default: float) -> Parameter:
    return Parameter(
        default, "kg", "Mass of catalyst in all tubes; with the diameter it sets the length", positive=True
    )


def diameter(default: float) -> Parameter:
    return Parameter(default, "m", "Inner diameter of the tube", positive=True)


def particle_diameter(default: float) -> Parameter:
    return Parameter(default, "m", "Diameter of the pellets", positive=True)


def held_temperature(default: float) -> cosim.Input:
    return cosim.Input(default, "K", "Temperature at which the bed is held", minimum=200.0, when=ISOTHERMAL)


def cooling_coefficient(default: float) -> Parameter:
    return Parameter(default, "W/(m2 K)", "Heat transfer to the cooling jacket; 0 for none", minimum=0.0, when=WALL)


def _instead(unit: str, description: str, **more: Any) -> Parameter:
    return Parameter(None, unit, description, positive=True, **more)


class PackedBed(cosim.EquationUnit):
    """Tubes of catalyst pellets, as cells along them and perhaps rings across."""

    inlet = cosim.Inlet("Feed", typical=feeds.SHIFT_FEED, back_pressure="entry_pressure")
    outlet = cosim.Outlet("Product")
    flue_inlet = cosim.Inlet("Hot gas to the chamber", typical=feeds.FLAME, when=FLUE)
    flue_outlet = cosim.Outlet("Gas from the chamber", when=FLUE)

    kinetics = kinetics("choi-stenger")
    reactions = Option({}, "Rate laws written out by name, in place of 'kinetics'", type=Reactions)
    extrapolate = Option(False, "Use the rate law outside its range without a warning")
    thermal = thermal("wall")
    model = Option("pseudo-homogeneous", "Level of detail of the pellets", choices=MODELS)
    cells = Option(30, "Number of cells along the bed", minimum=1, maximum=2000)
    rings = Option(1, "Number of cells across it; more than one make it two-dimensional", minimum=1, maximum=30)
    pellet_points = Option(4, "Collocation points in a pellet", minimum=1, maximum=20)
    radial_porosity = Option(False, "Pack the rings more loosely near a wall")
    axial_mixing = Option("conduction", "What spreads along the bed", choices=("none", "conduction", "dispersion"))
    friction = Option("ergun", "Law of the pressure drop", choices=FRICTION_LAWS)
    wall_correlation = Option("leva-conduction", "Heat transfer to the wall, with one ring", choices=WALL_CORRELATIONS)
    commercial_tube = Option(False, "Give the steel the thickness that is sold for its bore")
    insulation = Option(LUMPED, f"Layers, from the inside: {CONSTANT} (default), {', '.join(MATERIALS)}", type=Layers)
    chamber = Option("jacket", "Where the flue gas flows", choices=("jacket", "tubular", "annular"))
    flow_direction = Option("co-current", "Of the flue gas", choices=("co-current", "counter-current"))

    pressure = common.pressure()
    catalyst_mass = catalyst_mass(0.25)
    length = _instead("m", "Length of the bed, in place of 'catalyst_mass'")
    diameter = diameter(0.04)
    tubes = Parameter(1.0, "1", "Number of tubes in parallel", minimum=1.0)
    particle_diameter = particle_diameter(1e-3)
    porosity = _instead("1", "Of the bed; by default it follows from the diameters", maximum=0.95)
    inert_fraction = Parameter(0.0, "1", "Share of the pellets that are no catalyst", minimum=0.0, maximum=0.999)
    pellet_density = _instead("kg/m3", "Density of a pellet; by default that of the rate law")
    pellet_heat_capacity = Parameter(900.0, "J/(kg K)", "Specific heat of the pellets", positive=True)
    pellet_conductivity = Parameter(1.0, "W/(m K)", "Thermal conductivity of a pellet", positive=True)
    pellet_porosity = Parameter(0.45, "1", "Share of a pellet that is pores", positive=True, maximum=1.0)
    pore_radius = Parameter(6.457e-9, "m", "Mean radius of the pores", positive=True)
    tortuosity = Parameter(2.1, "1", "Of the pores", minimum=1.0)
    dispersion_coefficient = _instead("m2/s", "In place of the correlation", when={"axial_mixing": ("dispersion",)})
    radial_conductivity = _instead("W/(m K)", "Between rings, in place of the correlation")
    wall_coefficient = _instead("W/(m2 K)", "Between the bed and its wall, in place of the correlation", when=ANY_WALL)
    wall_thickness = common.wall_thickness(1e-3, {**ANY_WALL, "commercial_tube": (False,)})
    insulation_thickness = common.insulation_thickness(0.03, ANY_WALL)
    insulation_conductivity = common.insulation_conductivity(ANY_WALL)
    ambient_temperature = Parameter(AMBIENT_TEMPERATURE, "K", "Of the surroundings", minimum=200.0, when=ANY_WALL)
    flue_gap = Parameter(
        1e-3, "m", "Width of the gas round a tube", positive=True, when={**FLUE, "chamber": ("jacket", "tubular")}
    )
    bed_width = Parameter(0.01, "m", "Of the bed round the tube", positive=True, when={**FLUE, "chamber": ("annular",)})
    steel_emissivity = Parameter(0.7, "1", "Of the oxidised steel", positive=True, maximum=1.0, when=FLUE)
    cooling_coefficient = cooling_coefficient(0.0)
    initial_temperature = common.initial_temperature(FREE)

    activity = cosim.Input(1.0, "1", "Of the catalyst: a factor on all its rates", minimum=0.0)
    temperature = held_temperature(473.15)
    heating = cosim.Input(0.0, "W", "Electric heating, spread along the wall", minimum=0.0, energy="in", when=WALL)
    cooling_setpoint = cosim.Input(448.15, "K", "Wall temperature above which the jacket cools", when=WALL)

    duty = Output(0.0, "W", "Heat that enters the bed through its wall", mean=True)
    cooling = Output(0.0, "W", "Heat taken by the cooling jacket", energy="out", when=WALL)
    heat_loss = Output(0.0, "W", "Heat lost to the surroundings", energy="out", when=ANY_WALL)
    bed_length = Output(0.0, "m", "Length of the bed")
    bed_volume = Output(0.0, "m3", "Volume of the bed")
    steel_volume = Output(0.0, "m3", "Volume of the steel")
    chamber_volume = Output(0.0, "m3", "Volume of the flue gas")
    insulation_volume = Output(0.0, "m3", "Volume of the insulation")
    volume = Output(0.0, "m3", "Volume of all parts")
    vessel_volume = Output(0.0, "m3", "Volume with an inert entry and two heads")
    mass = Output(0.0, "kg", "Mass of pellets, steel and insulation")
    entry_pressure = Output(0.0, "Pa", "In the first cell: what the feed must have")
    pressure_drop = Output(0.0, "Pa", "From the first cell to the last")
    entry_temperature = common.temperature("Bed temperature in the first cell")
    exit_temperature = common.temperature("Bed temperature in the last cell")
    mean_temperature = common.temperature("Mean bed temperature")
    peak_temperature = common.temperature("Highest bed temperature")
    wall_temperature = common.temperature("Mean temperature of the tube", ANY_WALL)
    bed_profile = common.gas_profile("Bed")
    catalyst_profile = common.temperature("Catalyst surface", RESISTANT, size="cells")
    wall_profile = common.temperature("Tube", ANY_WALL, size="cells", valid=common.STEEL_TEMPERATURES)
    flue_profile = common.gas_profile("Flue gas", FLUE)
    mole_fraction = Output({}, "1", "Composition of the gas", size="cells")

    @classmethod
    def _law(cls, name: str, reactions: Reactions) -> cosim.RateLaw:
        named = cosim.rate_laws()[name]
        return written_law(reactions, named.pellet_density) if reactions else named

    def rate_law(self) -> cosim.RateLaw:
        return self._law(self.kinetics, self.reactions)

    @classmethod
    def further_species(cls, options: Mapping[str, Any]) -> Iterable[str]:
        law = cls._law(options["kinetics"], options["reactions"])
        others = [name for each in options["reactions"].values() for name in (*each.orders, *each.adsorption)]
        return [*(name for reaction in law.reactions for name in reaction.stoichiometry), *others]

    def declare(self) -> Mapping[str, Any]:
        law = self.rate_law()
        declared = dict(law.constants)
        if self.thermal == "isothermal":  # there is no wall, so the heat crosses the unit's boundary
            declared["duty"] = Output(0.0, "W", "Heat supplied to hold the temperature", energy="in")
        for number, reaction in enumerate(law.reactions, start=1):
            description = f"Effectiveness factor of {reaction.equation}"
            declared[f"effectiveness_{number}"] = Output(1.0, "1", description, size="cells", when=RESISTANT)
        if self.rings > 1:
            declared["inner_profile"] = common.temperature("Innermost ring", size="cells")
            declared["outer_profile"] = common.temperature("Outermost ring", size="cells")
        if self.insulation != LUMPED:
            for layer, name in enumerate(self.insulation):
                default = type(self).insulation_thickness.default
                thickness = Parameter(default, "m", f"Thickness of the {name}", positive=True, when=ANY_WALL)
                declared[numbered("insulation_thickness", layer)] = thickness
                declared[numbered("insulation_profile", layer)] = common.temperature(
                    f"Inside the {name}", ANY_WALL, "cells"
                )
            declared["skin_emissivity"] = Parameter(0.9, "1", "Of the skin", minimum=0.0, maximum=1.0, when=ANY_WALL)
            declared["skin_temperature"] = common.temperature("Highest of the skin", ANY_WALL)
            declared["skin_profile"] = common.temperature("Skin", ANY_WALL, "cells")
        return declared

    def validate(self) -> None:
        law, is_annular = self.rate_law(), self.bed_width is not None
        if missing := [name for name in law.constants if name not in self._declarations]:
            raise cosim.InputError(f"the rate law '{law.name}' has no constants of its own. Give {', '.join(missing)}.")
        if (2 * self.bed_width if is_annular else self.diameter) < 2 * self.particle_diameter:
            least = "'bed_width' must be at least" if is_annular else "'diameter' must be at least twice"
            raise cosim.InputError(f"{least} 'particle_diameter'. Widen the bed or use finer pellets.")
        if self.length is not None and self.catalyst_mass != type(self).catalyst_mass.default:
            raise cosim.InputError("'length' and 'catalyst_mass' each set the size of the bed. Give only one.")
        if self.rings == 1 and (self.radial_porosity or self.radial_conductivity is not None):
            raise cosim.InputError("'radial_porosity' and 'radial_conductivity' need 'rings'. Set that to 4 or more.")
        if self.chamber == "tubular" and self.insulation_thickness == 0:
            raise cosim.InputError("the insulation is the wall of a tubular chamber. Give it a thickness.")

    def heating_curves(self) -> Mapping[str, cosim.HeatingCurve]:
        """A jacket's heat counts at the wall's temperature, and any other at the outlet's."""
        if self.thermal == "wall":
            return {"": cosim.HeatingCurve(self.heating - self.cooling, self.wall_temperature, self.wall_temperature)}
        curves = {"": cosim.HeatingCurve(self.duty, self.exit_temperature, self.exit_temperature)}
        if self.thermal == "flue":
            curves["flue"] = cosim.HeatingCurve.along(self.flue_inlet, self.flue_outlet)
        return curves

    def remarks(self) -> Iterable[cosim.Remark]:
        shape = Shape(self)
        for name, size in shape.sizes().items():
            declared = getattr(type(self), name)
            if size:
                yield cosim.Remark(
                    declared.description, size, declared.unit, {"m": "cm", "m3": "cm3"}.get(declared.unit)
                )
        yield from criteria(self, shape)

    def equations(self, model: Equations) -> None:
        shape = Shape(self)
        grid, walls = Grid(model, self, shape), surround(model, self, shape)
        if self.model == "pseudo-homogeneous":
            grid.write(Catalyst(self, shape), walls)
        else:
            grid.write(catalyst := ResistantCatalyst(self, shape, model), walls)
            catalyst.settle(grid.gas_at)
        for name, size in shape.sizes().items():
            model.output(self[name], size)
        self._summarise(model, grid.fluid)

    def _summarise(self, model: Equations, fluid: Fluid) -> None:
        temperatures: list[Expression] = [fluid.temperature[i] for i in range(fluid.count)]
        coldest, hottest = (functools.reduce(extreme, temperatures) for extreme in (casadi.fmin, casadi.fmax))
        model.output(self.entry_pressure, fluid.first.pressure)
        model.output(self.pressure_drop, fluid.first.pressure - fluid.last.pressure)
        model.output(self.entry_temperature, sum(temperatures[: self.rings]) / self.rings)
        model.output(self.exit_temperature, sum(temperatures[-self.rings :]) / self.rings)
        model.output(self.mean_temperature, sum(temperatures) / fluid.count)
        model.output(self.peak_temperature, hottest)
        if self.thermal == "adiabatic":
            model.output(self.duty, 0.0)
        if not self.extrapolate:
            warn_outside_range(model, self.rate_law(), self.inlet, (coldest, hottest), self.pressure)
