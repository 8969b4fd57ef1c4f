import cosim
from cosim.physics import feeds
from cosim.physics.bed import packed_bed as bed
from cosim.physics.written_kinetics import Reactions


class Prox(bed.PackedBed):
    """Cooled packed bed that burns the last CO with air mixed into its feed (preferential oxidation)."""

    inlet = cosim.Inlet("Feed", typical=feeds.PROX_FEED, back_pressure="entry_pressure")

    kinetics = bed.kinetics("choi-stenger-prox")
    catalyst_mass = bed.catalyst_mass(0.04)
    diameter = bed.diameter(0.014)
    cooling_coefficient = bed.cooling_coefficient(200.0)

    @classmethod
    def _law(cls, name: str, reactions: Reactions) -> cosim.RateLaw:
        """Here the authors' name alone means their oxidation kinetics, not their shift catalyst."""
        return super()._law("choi-stenger-prox" if name == "choi-stenger" else name, reactions)


@cosim.hookimpl
def cosim_units() -> list[type[cosim.Unit]]:
    return [Prox]
