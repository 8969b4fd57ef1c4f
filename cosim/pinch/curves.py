"""Temperature-enthalpy curves of the streams that must be heated or cooled."""

from __future__ import annotations

import functools
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from cosim.errors import SimulationError
from cosim.flowsheet.plant import Plant
from cosim.thermo.constants import CONDENSABLE
from cosim.thermo.flash import NO_FLOW, liquid_flows
from cosim.thermo.liquids import liquid
from cosim.thermo.species import gas
from cosim.unit.heating import HeatingCurve

# K. Boiling and condensation are resolved to the fine part's spacing.
_GRID = np.concatenate(
    [np.arange(150.0, 270, 5), np.arange(270.0, 480, 0.25), np.arange(480.0, 650), np.arange(650.0, 4000, 5)]
)
_WIDTH = 1e-6  # K; the heat of an isothermal source or sink is spread over this range


@dataclass(frozen=True)
class Curve:
    """A stream's temperature-enthalpy curve. ``heats`` rises from zero with ``temperatures``, hot or cold."""

    name: str
    is_hot: bool
    temperatures: np.ndarray
    heats: np.ndarray

    @property
    def heat(self) -> float:
        return float(self.heats[-1])

    def between(self, low: float, high: float) -> Curve:
        """Returns the part of the curve between two of its heats."""
        heats = np.concatenate([[low], self.heats[(self.heats > low) & (self.heats < high)], [high]])
        return Curve(self.name, self.is_hot, np.interp(heats, self.heats, self.temperatures), heats - low)


def declared_curves(plant: Plant, excluded: Collection[str] = ()) -> dict[str, HeatingCurve]:
    """Returns the heating curves that the units declare, each under its unit's name or as ``unit.part``."""
    curves = {}
    for name, unit in plant.units.items():
        try:
            own = {f"{name}.{part}".rstrip("."): curve for part, curve in unit.heating_curves().items()}
        except Exception as error:
            raise SimulationError(f"unit '{name}' gives no heating curves: {type(error).__name__}: {error}") from error
        for full_name, curve in own.items():
            flows = not curve.stream or curve.stream.total_flow > NO_FLOW
            if flows and name not in excluded and full_name not in excluded:
                curves[full_name] = curve
    return curves


def tabulated(name: str, curve: HeatingCurve) -> Curve:
    """Returns a declared curve as a table, with any boiling and condensation resolved."""
    is_hot = curve.heat < 0
    if curve.stream is None:
        low, high = sorted((float(curve.start or 0.0), float(curve.end or curve.start or 0.0)))
        ends = [low, max(high, low + _WIDTH)] if is_hot else [min(low, high - _WIDTH), high]
        return Curve(name, is_hot, np.array(ends), np.array([0.0, abs(curve.heat)]))
    flows, pressure = curve.stream.molar_flow, curve.stream.pressure
    low, high = sorted((curve.stream.enthalpy_flow, curve.stream.enthalpy_flow + curve.heat))
    gas_enthalpies, latent_heats, inverse_pressures = _tables(tuple(flows))
    enthalpies = np.array(list(flows.values())) @ gas_enthalpies
    dew = np.count_nonzero(
        np.array([flows[s] for s in CONDENSABLE]) @ inverse_pressures > sum(flows.values()) / pressure
    )
    if low < enthalpies[dew]:
        liquids = liquid_flows(flows, _GRID[:dew], pressure)
        enthalpies[:dew] -= sum(liquids[s] * heats[:dew] for s, heats in zip(CONDENSABLE, latent_heats, strict=True))
    return Curve(name, is_hot, _GRID, enthalpies).between(low, high)


@functools.cache
def _tables(species: tuple[str, ...]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Returns the gases' enthalpies, and the liquids' latent heats and inverse vapour pressures, on the grid."""
    below_critical = _GRID[_GRID < 650]
    return (
        np.array([gas(name).enthalpy(_GRID) for name in species]),
        np.array([gas(name).enthalpy(_GRID) - liquid(name).enthalpy(_GRID) for name in CONDENSABLE]),
        np.array([1 / liquid(name).saturation_pressure(below_critical) for name in CONDENSABLE]),
    )
