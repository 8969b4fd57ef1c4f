"""The unit type ``reformer``: the packed bed for steam reforming."""

from dataclasses import replace

import cosim
from cosim_units import feeds
from cosim_units.kinetics.lopez import DEFAULT_PACKING
from cosim_units.reactors.bed import PlantBed


class Reformer(PlantBed):
    """Packed bed that reforms ethanol with steam, heated by flue gas."""

    inlet = replace(PlantBed.inlet, typical=feeds.VAPOUR)

    kinetics = replace(PlantBed.kinetics, default="lopez")
    thermal = replace(PlantBed.thermal, default="flue")
    catalyst_mass = replace(PlantBed.catalyst_mass, default=0.35)
    diameter = replace(PlantBed.diameter, default=DEFAULT_PACKING.width)
    particle_diameter = replace(PlantBed.particle_diameter, default=DEFAULT_PACKING.particle_diameter)
    insulation_thickness = replace(PlantBed.insulation_thickness, default=0.05)
    temperature = replace(PlantBed.temperature, default=982.15)


@cosim.hookimpl
def cosim_units() -> list[type[cosim.Unit]]:
    return [Reformer]
