"""The unit type ``ideal_mixer``: a junction without hold-up."""

import cosim
from cosim_units import feeds
from cosim_units.streams import joined


class IdealMixer(cosim.EquationUnit):
    """Joins two streams, with no hold-up and no heat loss."""

    inlet = cosim.Inlet("The main stream, whose pressure the outlet has", typical=feeds.COMPRESSED_AIR)
    side_inlet = cosim.Inlet("The second stream")
    outlet = cosim.Outlet("The mixture")

    def equations(self, model: cosim.Equations) -> None:
        model.send(self.outlet, joined(self.inlet, self.side_inlet))


@cosim.hookimpl
def cosim_units() -> list[type[cosim.Unit]]:
    return [IdealMixer]
