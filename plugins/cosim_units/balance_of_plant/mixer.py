import cosim
from cosim.physics.vessel import Vessel, volume


class Mixer(Vessel):
    """Joins two streams in a short length of pipe."""

    side_inlet = cosim.Inlet("The second stream")

    volume = volume(5e-6)

    def equations(self, model: cosim.Equations) -> None:
        pipe = self.contents(model)
        pipe.discharge(self.outlet, pipe.feed(self.inlet, self.side_inlet))


@cosim.hookimpl
def cosim_units() -> list[type[cosim.Unit]]:
    return [Mixer]
