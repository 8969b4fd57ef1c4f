"""Declarations that mean the same in many units."""

from collections.abc import Mapping

from cosim.thermo import AMBIENT_TEMPERATURE, ONE_ATMOSPHERE, TRANSPORT_TEMPERATURES
from cosim.unit.variables import Output, Parameter

__all__ = [
    "gas_profile",
    "heat_loss",
    "initial_temperature",
    "insulation_conductivity",
    "insulation_thickness",
    "pressure",
    "response_time",
    "temperature",
    "wall_thickness",
]


When = Mapping[str, tuple[object, ...]] | None


def pressure(default: float = ONE_ATMOSPHERE) -> Parameter:
    return Parameter(default, "Pa", "Pressure at the outlet", minimum=1e3)


def initial_temperature(when: When = None) -> Parameter:
    return Parameter(AMBIENT_TEMPERATURE, "K", "Temperature of the whole unit at the start", minimum=200.0, when=when)


def wall_thickness(default: float, when: When = None) -> Parameter:
    return Parameter(default, "m", "Thickness of the steel", positive=True, when=when)


def insulation_thickness(default: float, when: When = None) -> Parameter:
    return Parameter(default, "m", "Thickness of the insulation", minimum=0.0, when=when)


def insulation_conductivity(when: When = None) -> Parameter:
    return Parameter(
        0.03, "W/(m K)", "Mean conductivity of the insulation (microporous silica)", positive=True, when=when
    )


def heat_loss(when: When = None) -> Output:
    return Output(0.0, "W", "Heat lost to the surroundings, at 25 degC", energy="out", when=when)


def temperature(
    description: str, when: When = None, size: str | None = None, valid: tuple[float, float] | None = None
) -> Output:
    return Output(AMBIENT_TEMPERATURE, "K", description, when=when, size=size, valid=valid)


def gas_profile(description: str, when: When = None) -> Output:
    """The temperatures along a gas whose viscosity or conductivity the model uses."""
    return temperature(description, when, "cells", TRANSPORT_TEMPERATURES)


def response_time(default: float) -> Parameter:
    return Parameter(default, "s", "Time constant with which it follows its inputs", positive=True)
