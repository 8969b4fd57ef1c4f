"""The base of the built-in units that are one well-mixed volume."""

from dataclasses import replace

import cosim
from cosim.physics import Vessel
from cosim_units import feeds


class PlantVessel(Vessel):
    """A vessel with the pressure and the typical feed of the 1 kW plant."""

    inlet = cosim.Inlet("Feed", typical=feeds.COMPRESSED_AIR)

    pressure = replace(Vessel.pressure, default=feeds.PLANT_PRESSURE)
