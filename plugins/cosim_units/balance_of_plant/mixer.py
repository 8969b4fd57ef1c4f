"""The unit type ``mixer``: a junction of two streams, with hold-up."""

from dataclasses import replace

import cosim
from cosim_units.balance_of_plant.vessel import PlantVessel


class Mixer(PlantVessel):
    """Joins two streams in a short length of pipe."""

    side_inlet = cosim.Inlet("The second stream")

    volume = replace(PlantVessel.volume, default=5e-6)

    def equations(self, model: cosim.Equations) -> None:
        pipe = self.control_volume(model)
        pipe.discharge(self.outlet, pipe.feed(self.inlet, self.side_inlet))


@cosim.hookimpl
def cosim_units() -> list[type[cosim.Unit]]:
    return [Mixer]
