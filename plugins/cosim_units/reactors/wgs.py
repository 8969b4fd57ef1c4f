"""The unit type ``wgs``: the packed bed for the water-gas shift."""

from dataclasses import replace

import cosim
from cosim_units import feeds
from cosim_units.reactors.bed import PlantBed


class Wgs(PlantBed):
    """Packed bed for the water-gas shift: low-temperature by default, high-temperature with kinetics 'keiski'."""

    inlet = replace(PlantBed.inlet, typical=feeds.SHIFT_FEED)

    kinetics = replace(PlantBed.kinetics, default="choi-stenger")


@cosim.hookimpl
def cosim_units() -> list[type[cosim.Unit]]:
    return [Wgs]
