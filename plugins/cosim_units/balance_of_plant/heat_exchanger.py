"""The unit type ``heat_exchanger``: a plate exchanger between two streams."""

import cosim
from cosim_units import feeds
from cosim_units.balance_of_plant.plates import PlateExchanger


class HeatExchanger(PlateExchanger):
    """Plate heat exchanger between two streams; either may boil or condense."""

    hot_inlet = cosim.Inlet("Hot side", typical=feeds.HOT_REFORMATE)
    cold_inlet = cosim.Inlet("Cold side", typical=feeds.CATHODE_EXHAUST)


@cosim.hookimpl
def cosim_units() -> list[type[cosim.Unit]]:
    return [HeatExchanger]
