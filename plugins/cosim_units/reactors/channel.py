"""Square channels in plug flow at one pressure."""

from typing import Any

import casadi
import numpy as np

from cosim import Equations, Expression, Stream
from cosim.physics import Cell, ControlVolume, Isothermal, Transfer, gas_enthalpy
from cosim.physics.smoothing import face_amount, face_temperature
from cosim.thermo import GAS_CONSTANT

NUSSELT, FRICTION = 2.978, 56.91  # of developed laminar flow; the second is f Re
OFFSET = 3e-4  # of the pressure, from end to end: it drives the flow, as a numerical device
FLUSH_TIME = 10.0  # s; with no feed, that drop moves the hold-up through the channel in this time
TRACE = 1e-6  # of the gas
NO_FLOW = 1e-10  # mol/s


def laminar_drop(viscosity: Expression, speed: Expression, length: Expression, width: Expression) -> Expression:
    return FRICTION / 2 * viscosity * speed * length / width**2


def flow_ratio(part: Expression, whole: Expression) -> Expression:
    """Of two flows; zero without the second."""
    return (whole > NO_FLOW) * casadi.fmax(part, 0) / casadi.fmax(whole, NO_FLOW)


class Channel:
    """All parallel channels of one side, as a row of cells. What they carry is of second order in their number."""

    def __init__(
        self,
        model: Equations,
        name: str,
        inlet: Stream,
        volume: Expression,
        cells: int,
        pressure: Expression,
        start: Expression,
        *,
        solid_heat_capacity: Expression = 0.0,
        isothermal: Isothermal | None = None,
    ) -> None:
        self._model, self._inlet = model, inlet
        self.fluid = ControlVolume(
            model,
            name,
            cells=cells,
            volume=volume,
            solid_heat_capacity=solid_heat_capacity,
            pressure=pressure,
            start_temperature=start,
            isothermal=isothermal,
            pressure_states=True,
        )
        self._filling = pressure / (GAS_CONSTANT * 500.0)  # mol/m3
        usual_flow = casadi.fabs(inlet.total_flow) / self._filling + volume / FLUSH_TIME
        self._conductance = usual_flow * cells / (OFFSET * pressure)

    def cell(self, i: Any, *, stirred: bool = False) -> tuple[Cell, Cell, Transfer, Expression]:
        """Writes its balance and outflow. Returns it, the next, and the gas that goes there with its temperature.

        A ``stirred`` cell hands on its own gas. That is of first order, but never overshoots.
        """
        steps = (0 if stirred else -1, 0, 1)
        before, cell, after = (self.fluid.cell(np.clip(i + step, 0, self.fluid.count - 1)) for step in steps)
        cell.balance()
        flow = self._conductance * (cell.pressure - after.pressure)
        temperature = face_temperature(before.temperature, cell.temperature)
        rates = {
            name: casadi.fmax(flow, 0)
            * (c if stirred else face_amount(before.concentrations[name], c, TRACE * self._filling))
            for name, c in cell.concentrations.items()
        }
        forward = Transfer(rates, energy=gas_enthalpy(rates, temperature))
        after.receive(cell.give(forward + after.gas_flow(casadi.fmin(flow, 0)) + cell.liquid_flow()))
        return cell, after, forward, temperature

    def connect(self, outlet: Stream) -> Stream:
        """Returns what leaves at this instant."""
        leaving = (self.fluid.vent(self.fluid.feed(self._inlet)) + self.fluid.drain()).stream(self.fluid.set_pressure)
        self._model.send(outlet, leaving)
        return leaving
