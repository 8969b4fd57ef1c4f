"""The unit type ``air_feed``: the plant's intake of air."""

import cosim
from cosim.physics import declarations as common
from cosim.physics import first_order_lag
from cosim.thermo import AMBIENT_TEMPERATURE, ONE_ATMOSPHERE
from cosim_units import feeds

AIR = {"O2": 0.21, "N2": 0.79}  # mole fractions


class AirFeed(cosim.EquationUnit):
    """The dry air that a compressor draws in; its lag is that of the compressor's drive."""

    outlet = cosim.Outlet("The air")

    pressure = common.pressure(ONE_ATMOSPHERE)
    response_time = common.response_time(1.0)

    air_flow = cosim.Input(150 * feeds.PER_HOUR, "mol/s", "Commanded flow of air", minimum=0.0, species=AIR)
    temperature = cosim.Input(AMBIENT_TEMPERATURE, "K", "Temperature of the air", minimum=200.0)

    def equations(self, model: cosim.Equations) -> None:
        flow = first_order_lag(model, "delivered", self.air_flow, self.response_time, nominal=1e-4)
        model.send(self.outlet, cosim.Stream.at(AIR, self.temperature, self.pressure).scaled(flow))


@cosim.hookimpl
def cosim_units() -> list[type[cosim.Unit]]:
    return [AirFeed]
