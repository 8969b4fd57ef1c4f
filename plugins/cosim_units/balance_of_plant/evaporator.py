"""The unit type ``evaporator``: a plate exchanger that boils the feed."""

import cosim
from cosim_units import feeds
from cosim_units.balance_of_plant import plates


class Evaporator(plates.PlateExchanger):
    """Plate exchanger that boils and superheats the liquid on its cold side with hot gas."""

    cold_inlet = cosim.Inlet("The liquid", typical=feeds.PUMPED_LIQUID)
    hot_inlet = cosim.Inlet("Hot gas", typical=feeds.FLUE_GAS)

    area = plates.area(0.03)


@cosim.hookimpl
def cosim_units() -> list[type[cosim.Unit]]:
    return [Evaporator]
