"""The unit type ``valve``: an orifice of variable area, with a relief valve."""

import math

import casadi

import cosim
from cosim.physics import declarations as common
from cosim.physics import first_order_lag
from cosim.thermo import ONE_ATMOSPHERE
from cosim_units import feeds
from cosim_units.balance_of_plant.vessel import PlantVessel

DISCHARGE_COEFFICIENT = 0.65  # a typical value for an orifice
CHOKED_DROP_RATIO = 0.5  # the drop over the upstream pressure, beyond which a further drop adds no flow
LAMINAR_DROP = 100.0  # Pa; below this drop the flow is linear in it


class Valve(PlantVessel):
    """A control valve for gas. What it will not pass raises the pressure before it, until a relief valve opens."""

    inlet = cosim.Inlet("Feed", typical=feeds.COMPRESSED_AIR, back_pressure="upstream_pressure")
    relief = cosim.Outlet("Gas from the relief valve, and any liquid")

    pressure = common.pressure(ONE_ATMOSPHERE)
    relief_pressure = cosim.Parameter(
        feeds.PLANT_PRESSURE, "Pa", "Upstream pressure at which the relief opens", minimum=1e3
    )
    bore = cosim.Parameter(3e-3, "m", "Diameter of the fully open orifice", positive=True)
    response_time = common.response_time(1.0)

    opening = cosim.Input(1.0, "1", "Commanded open fraction of the orifice's area", minimum=0.0, maximum=1.0)

    position = cosim.Output(0.0, "1", "Actual open fraction of the orifice's area")
    upstream_pressure = cosim.Output(0.0, "Pa", "Pressure before the orifice")

    def validate(self) -> None:
        if self.relief_pressure <= self.pressure:
            raise cosim.InputError(
                "'relief_pressure' must be above 'pressure', or nothing passes the orifice. Raise it."
            )

    def equations(self, model: cosim.Equations) -> None:
        position = first_order_lag(model, "stem", self.opening, self.response_time, nominal=0.01)
        body = self.control_volume(model, pressure=self.relief_pressure, start_pressure=self.pressure)
        cell = body.first
        drop = casadi.fmin(casadi.fmax(cell.pressure - self.pressure, 0), CHOKED_DROP_RATIO * cell.pressure)
        velocity = drop * casadi.sqrt(2 / (cell.density * (drop + LAMINAR_DROP)))
        open_area = DISCHARGE_COEFFICIENT * position * math.pi / 4 * self.bore**2
        model.send(self.outlet, cell.give(cell.gas_flow(open_area * velocity)).stream(self.pressure))
        body.discharge(self.relief, body.feed(self.inlet))
        model.output(self.position, position)
        model.output(self.upstream_pressure, cell.pressure)


@cosim.hookimpl
def cosim_units() -> list[type[cosim.Unit]]:
    return [Valve]
