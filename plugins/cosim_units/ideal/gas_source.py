"""The unit type ``gas_source``: a stream of set flows, temperature and pressure."""

import cosim
from cosim_units.feeds import PER_HOUR, PLANT_PRESSURE


class GasSource(cosim.EquationUnit):
    """Ideal source of any mixture. What would condense at its temperature and pressure leaves as liquid."""

    outlet = cosim.Outlet("The mixture")

    molar_flow = cosim.Input(
        {"C2H5OH": 7.34 * PER_HOUR, "H2O": 29.36 * PER_HOUR}, "mol/s", "Flow of each species", minimum=0.0
    )
    temperature = cosim.Input(982.15, "K", "Temperature", minimum=200.0, maximum=3500.0)
    pressure = cosim.Input(PLANT_PRESSURE, "Pa", "Pressure", positive=True)

    def equations(self, model: cosim.Equations) -> None:
        model.send(self.outlet, cosim.Stream.at(self.molar_flow, self.temperature, self.pressure))


@cosim.hookimpl
def cosim_units() -> list[type[cosim.Unit]]:
    return [GasSource]
