"""Barroso's fits of the gases' properties, his equilibrium constants and his heats of reaction."""

from collections.abc import Mapping

import casadi

from cosim import Expression
from cosim.thermo import gas
from cosim_units.kinetics.common import BAR

REACTION_HEATS = (8730.0, 205_800.0, -41_170.0)  # J/mol, at any temperature
MIN_TEMPERATURE = 700.0  # K; below it the transport fits are held, for some turn negative

Fit = tuple[float, float, float]  # a + b T + c P, with P in bar
Fits = Mapping[str, tuple[Fit, Fit, Fit, Fit, Fit]]
# Specific heat in J/(g K), viscosity in uPa s, conductivity in mW/(m K), Prandtl's number, and density in kg/m3.
# fmt: off
_PROCESS: Fits = {
    "C2H5OH": ((1.762437, 1.295e-3, 0), (-53.0134, 0.10515, 0), (-93.3856, 0.224, 0),
               (0.297035, 9.2e-4, 0), (1.005674, -1.03325e-3, 0.573267)),
    "H2O": ((1.592672, 6.975e-4, 1.5556e-3), (-1.24378, 0.0388, 0.00222), (-39.9566, 0.1371, 0.0578),
            (0.977418, -8.975e-5, 2.22e-4), (0.395153, -4.0625e-4, 0.224489)),
    "CO": ((0.987236, 1.95e-4, 0), (16.2869, 0.02285, 0), (15.9105, 0.0498, 0),
           (0.717551, -1.3e-5, 0), (0.612321, -6.2925e-4, 0.348667)),
    "CO2": ((0.944986, 2.85e-4, 0), (11.0536, 0.0303, 0), (2.5501, 0.0658, 0),
            (0.750386, -5.5e-6, 0), (0.963252, -9.9e-4, 0.547933)),
    "H2": ((13.234997, 1.8e-3, 0), (6.05335, 0.01407, 0), (88.8952, 0.3375, 0),
           (0.703325, 2.7e-5, 0), (0.044059, -4.5275e-5, 0.025093)),
    "CH4": ((1.927597, 2.53e-3, 0), (8.97677, 0.01465, 0), (-46.6874, 0.214, 0),
            (0.788258, -4.75e-5, 0), (0.225051, -1.93e-4, 0.1848)),
}
_FLUE: Fits = {
    "CO2": ((1.025305, 2.1e-4, 0), (14.3737, 0.0272, 0), (9.8575, 0.059, 0),
            (0.739001, 5e-6, 0), (0.796093, -6.785e-4, 0.453289)),
    "H2O": ((1.621168, 6.725e-4, 8.889e-4), (1.3058, 0.036425, 0.00222), (-48.3845, 0.145, 0.0444),
            (0.962495, -7.55e-5, 1.11e-4), (0.326047, -2.78e-4, 0.185689)),
    "O2": ((0.968555, 1.2e-4, 0), (18.3783, 0.0306, 0), (18.4873, 0.05775, 0),
           (0.696907, 1.5e-6, 0), (0.578363, -4.93e-4, 0.329667)),
    "N2": ((1.016162, 1.55e-4, 0), (19.2892, 0.02095, 0), (9.868, 0.05455, 0),
           (0.823783, -9.5e-5, 0), (0.506508, -4.3175e-4, 0.2886)),
}
# fmt: on
PROCESS, FLUE = {**_FLUE, **_PROCESS}, {**_PROCESS, **_FLUE}


def enthalpy(fits: Fits, flows: Mapping[str, Expression], temperature: Expression, pressure: Expression) -> Expression:
    """Returns the enthalpy flow by Barroso's fits, of which only differences at one composition mean anything.

    A gas that has no fit keeps its own enthalpy.
    """

    def molar(name: str) -> Expression:
        if name not in fits:
            return gas(name).enthalpy(temperature)
        a, b, c = fits[name][0]
        return round(1000 * gas(name).molar_mass) * (a + c * pressure / BAR + b / 2 * temperature) * temperature

    return sum(flow * molar(name) for name, flow in flows.items())


def transport(
    fits: Fits, composition: Mapping[str, Expression], temperature: Expression, pressure: Expression, speed: Expression
) -> tuple[Expression, Expression]:
    """Returns the conductivity, W/(m K), and Re Pr for each metre of the channel's width."""
    held, known = casadi.fmax(temperature, MIN_TEMPERATURE), {name: composition[name] for name in fits}

    def mixed(column: int) -> Expression:
        parts = (
            x * (a + b * held + c * pressure / BAR) for name, x in known.items() for a, b, c in [fits[name][column]]
        )
        return sum(parts) / sum(known.values())

    return 1e-3 * mixed(2), casadi.fabs(mixed(4) * speed / (1e-6 * mixed(1)) * mixed(3))


def _equilibrium_constant(
    temperature: Expression, gibbs: float, heat: float, a: float, b: float, c: float, d: float
) -> Expression:
    """Returns K by van 't Hoff's equation from 298 K, for a change in cp/R of a + b T + c T^2 + d / T^2."""
    t0, ratio = 298.0, temperature / 298.0
    heat_capacity_term = (
        b * t0 / (2 * ratio) + c * t0**2 * (ratio + 2) / (6 * ratio) + d / (2 * (t0 * ratio) ** 2)
    ) * (ratio - 1) ** 2
    standard = (heat * (1 - 1 / ratio) - gibbs) / (8.314472 * t0)
    return casadi.exp(standard + a * (casadi.log(ratio) - 1 + 1 / ratio) + heat_capacity_term)


def equilibrium_constants(temperature: Expression) -> tuple[Expression, Expression]:
    """Returns the equilibrium constants of methane reforming, in bar2, and of the shift."""
    return (
        _equilibrium_constant(temperature, 141_863, 205_813, 7.951, -8.708e-3, 2.164e-6, 9.7e3),
        _equilibrium_constant(temperature, -28_618, -41_166, 1.860, -0.540e-3, 0.0, -1.164e5),
    )
