"""Materials and heat-transfer laws."""

import math

import casadi

from cosim import Expression
from cosim.physics.smooth import smooth_step
from cosim.thermo import AMBIENT_TEMPERATURE

STEEL_DENSITY = 7840.0  # kg/m3, stainless
STEEL_HEAT_CAPACITY = STEEL_DENSITY * 500.0  # J/(m3 K)
STEEL_CONDUCTIVITY = 16.3  # W/(m K)
INSULATION_HEAT_CAPACITY = 230.0 * 900.0  # J/(m3 K), microporous silica
STEFAN_BOLTZMANN = 5.670374419e-8  # W/(m2 K4)
SKIN_COEFFICIENT = 10.0  # W/(m2 K), free convection and radiation from a lukewarm surface
THERMOSTAT_BAND = 2.0  # K


def ring_area(bore: Expression, thickness: Expression) -> Expression:
    return math.pi * thickness * (bore + thickness)


def insulated_tube(
    bore: Expression, wall: Expression, insulation: Expression, conductivity: Expression
) -> tuple[Expression, Expression]:
    """Heat capacity, J/(m K), and conductance to the surroundings, W/(m K), of a metre of insulated steel tube.

    A third of the insulation counts as following the steel, which is exact for slow heating of a flat layer.
    """
    steel_outside = bore + 2 * wall
    skin = steel_outside + 2 * insulation
    heat_capacity = (
        STEEL_HEAT_CAPACITY * ring_area(bore, wall)
        + INSULATION_HEAT_CAPACITY * ring_area(steel_outside, insulation) / 3
    )
    resistance = casadi.log(skin / steel_outside) / (2 * math.pi * conductivity) + 1 / (
        SKIN_COEFFICIENT * math.pi * skin
    )
    return heat_capacity, 1 / resistance


def through_steel(coefficient: Expression, thickness: Expression) -> Expression:
    """A coolant's heat-transfer coefficient, W/(m2 K), but at most that of conduction through half the steel."""
    return casadi.fmin(coefficient, 2 * STEEL_CONDUCTIVITY / thickness)


def thermostatic_cooling(temperature: Expression, setpoint: Expression, conductance: Expression) -> Expression:
    """Heat, W, taken by coolant at 25 degC whose valve opens over the 2 K above the set-point. It never heats."""
    opening = smooth_step((temperature - setpoint) / THERMOSTAT_BAND)
    return opening * conductance * casadi.fmax(temperature - AMBIENT_TEMPERATURE, 0)
