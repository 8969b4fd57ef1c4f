"""The base of the built-in packed beds."""

from dataclasses import replace

from cosim.physics import PackedBed
from cosim_units import feeds


class PlantBed(PackedBed):
    """A packed bed with the pressure and the typical flue gas of the 1 kW plant."""

    flue_inlet = replace(PackedBed.flue_inlet, typical=feeds.FLAME)

    pressure = replace(PackedBed.pressure, default=feeds.PLANT_PRESSURE)
