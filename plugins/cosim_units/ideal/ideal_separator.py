"""The unit type ``ideal_separator``: an isothermal flash."""

from collections.abc import Mapping

import cosim
from cosim_units import feeds


class IdealSeparator(cosim.EquationUnit):
    """Brings a stream to a temperature, and parts its gas from its liquid. It has no hold-up and no heat loss."""

    inlet = cosim.Inlet("Feed", typical=feeds.CLEAN_REFORMATE)
    outlet = cosim.Outlet("The gas")
    drain = cosim.Outlet("The liquid")

    temperature = cosim.Input(353.15, "K", "Temperature of both outlets", minimum=200.0, maximum=3500.0)

    duty = cosim.Output(0.0, "W", "Heat supplied", energy="in")

    def equations(self, model: cosim.Equations) -> None:
        gas, liquid = cosim.Stream.phases_at(self.inlet.molar_flow, self.temperature, self.inlet.pressure)
        model.send(self.outlet, gas)
        model.send(self.drain, liquid)
        model.output(self.duty, gas.enthalpy_flow + liquid.enthalpy_flow - self.inlet.enthalpy_flow)

    def heating_curves(self) -> Mapping[str, cosim.HeatingCurve]:
        return {"": cosim.HeatingCurve(self.duty, stream=self.inlet)}


@cosim.hookimpl
def cosim_units() -> list[type[cosim.Unit]]:
    return [IdealSeparator]
