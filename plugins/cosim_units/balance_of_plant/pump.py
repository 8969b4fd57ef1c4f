import casadi

import cosim
from cosim.physics import feeds
from cosim.physics.fluid import CONDENSABLE, Transfer
from cosim.physics.vessel import Vessel, volume
from cosim.thermo import liquid


class Pump(Vessel):
    """Raises a liquid to its pressure. Its work ends as heat in the liquid."""

    inlet = cosim.Inlet("Feed", typical=feeds.TANK_LIQUID)

    volume = volume(1e-6)
    efficiency = cosim.Parameter(0.7, "1", "Hydraulic over shaft power", positive=True, maximum=1.0)

    power = cosim.Output(0.0, "W", "Shaft power", energy="in")

    def equations(self, model: cosim.Equations) -> None:
        flows = self.inlet.molar_flow
        volume_flow = sum(flows[name] * liquid(name).molar_volume for name in CONDENSABLE)
        power = volume_flow * casadi.fmax(self.pressure - self.inlet.pressure, 0) / self.efficiency
        casing = self.contents(model)
        casing.first.receive(Transfer(energy=power))
        casing.discharge(self.outlet, casing.feed(self.inlet))
        model.output(self.power, power)
        gases = sum(flow for name, flow in flows.items() if name not in CONDENSABLE)
        model.warn(
            gases > 0.01 * self.inlet.total_flow, "it is fed gas, whose compression it does not count; use a compressor"
        )


@cosim.hookimpl
def cosim_units() -> list[type[cosim.Unit]]:
    return [Pump]
