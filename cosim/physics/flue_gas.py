"""A hot gas that passes along a row of cells."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import casadi
import numpy as np

from cosim.equations.equations import Equations
from cosim.physics.control_volume import CONDENSABLE, gas_enthalpy
from cosim.physics.smoothing import face_temperature
from cosim.physics.thermal_mass import ThermalMass
from cosim.thermo import AMBIENT_TEMPERATURE, GAS_CONSTANT, gas, liquid
from cosim.thermo.maths import Expression
from cosim.thermo.stream import Stream


@dataclass(frozen=True)
class FlueGas:
    """It stays for milliseconds, so it passes through unchanged but for its temperature.

    It neither reacts, condenses nor loses pressure. ``volume`` is that of all cells.
    """

    inlet: Stream
    volume: Expression
    cells: int
    counter_current: bool
    second_order: bool = False

    @property
    def composition(self) -> Mapping[str, Expression]:
        """Its flows, which are never all zero."""
        return {name: casadi.fabs(flow) + 1e-12 * (name == "N2") for name, flow in self.inlet.molar_flow.items()}

    def enthalpy_flow(self, temperature: Expression) -> Expression:
        return gas_enthalpy(self.inlet.molar_flow, temperature)

    def flow(
        self, model: Equations, start: Expression, cool: Callable[[Expression, Any], Expression]
    ) -> tuple[ThermalMass, Stream]:
        """``cool`` gives the heat that a cell loses, by its temperature and index. Returns the gas and what leaves."""
        moles = self.volume * 3e5 / (GAS_CONSTANT * 1000.0)
        flue = ThermalMass(model, "flue", moles * gas("N2").heat_capacity(1000.0), start, self.cells)
        first, last, way = (self.cells - 1, 0, -1) if self.counter_current else (0, self.cells - 1, 1)
        with model.loop(self.cells) as i:
            upstream, downstream = (np.clip(i + step, 0, self.cells - 1) for step in (-way, way))
            own = at_face = flue.temperature[i]
            if self.second_order:
                at_face = face_temperature(flue.temperature[upstream], own)
            carried = self.enthalpy_flow(at_face)
            flue.heat(-carried - cool(own, i), i)
            flue.heat(carried, downstream)
        leaving = self.enthalpy_flow(flue.temperature[last])
        mist = self._mist()
        flue.heat(self.inlet.enthalpy_flow + mist, first)
        flue.heat(-leaving, last)
        return flue, Stream(self.inlet.molar_flow, leaving - mist, self.inlet.pressure)

    def _mist(self) -> Expression:
        """The latent heat, W, of the liquid that passes through as it is, because boiling it would chill the gas."""
        flows, cold = self.inlet.molar_flow, AMBIENT_TEMPERATURE
        latent = sum(flows[name] * (gas(name).enthalpy(cold) - liquid(name).enthalpy(cold)) for name in CONDENSABLE)
        return casadi.fmin(casadi.fmax(self.enthalpy_flow(cold) - self.inlet.enthalpy_flow, 0), latent)
