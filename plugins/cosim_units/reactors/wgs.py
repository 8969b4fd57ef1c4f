import cosim
from cosim.physics.bed import packed_bed as bed


class Wgs(bed.PackedBed):
    """Packed bed for the water-gas shift: low-temperature by default, high-temperature with kinetics 'keiski'."""


@cosim.hookimpl
def cosim_units() -> list[type[cosim.Unit]]:
    return [Wgs]
