import cosim
from cosim.physics import declarations as common
from cosim.physics import feeds
from cosim.physics.bed import packed_bed as bed
from cosim_units.kinetics.lopez import DEFAULT_PACKING


class Reformer(bed.PackedBed):
    """Packed bed that reforms ethanol with steam, heated by flue gas."""

    inlet = cosim.Inlet("Feed", typical=feeds.VAPOUR, back_pressure="entry_pressure")

    kinetics = bed.kinetics("lopez")
    thermal = bed.thermal("flue")
    catalyst_mass = bed.catalyst_mass(0.35)
    diameter = bed.diameter(DEFAULT_PACKING.width)
    particle_diameter = bed.particle_diameter(DEFAULT_PACKING.particle_diameter)
    insulation_thickness = common.insulation_thickness(0.05, bed.ANY_WALL)
    temperature = bed.held_temperature(982.15)


@cosim.hookimpl
def cosim_units() -> list[type[cosim.Unit]]:
    return [Reformer]
