"""The unit type ``bypass``: a slow three-way valve."""

import cosim
from cosim.physics import declarations as common
from cosim_units.balance_of_plant.splitter import Splitter


class Bypass(Splitter):
    """A motor-driven three-way valve, shut by default, whose branch leads round a unit to a mixer."""

    response_time = common.response_time(3.0)

    fraction = cosim.Input(0.0, "1", "Commanded fraction of the flow to the branch", minimum=0.0, maximum=1.0)


@cosim.hookimpl
def cosim_units() -> list[type[cosim.Unit]]:
    return [Bypass]
