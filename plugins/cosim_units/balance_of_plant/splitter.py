"""The unit type ``splitter``: a three-way valve."""

import cosim
from cosim.physics import declarations as common
from cosim.physics import first_order_lag
from cosim_units import feeds


class Splitter(cosim.EquationUnit):
    """A three-way valve that sends a fraction of a stream down a branch."""

    inlet = cosim.Inlet("The whole stream", typical=feeds.COMPRESSED_AIR)
    outlet = cosim.Outlet("The stream that goes straight on")
    branch = cosim.Outlet("The diverted stream")

    response_time = common.response_time(0.5)

    fraction = cosim.Input(0.5, "1", "Commanded fraction of the flow to the branch", minimum=0.0, maximum=1.0)

    position = cosim.Output(0.0, "1", "Actual fraction of the flow to the branch")

    def equations(self, model: cosim.Equations) -> None:
        position = first_order_lag(model, "valve", self.fraction, self.response_time, nominal=0.01)
        model.send(self.outlet, self.inlet.scaled(1 - position))
        model.send(self.branch, self.inlet.scaled(position))
        model.output(self.position, position)


@cosim.hookimpl
def cosim_units() -> list[type[cosim.Unit]]:
    return [Splitter]
