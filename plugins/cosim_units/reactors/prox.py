"""The unit type ``prox``: the packed bed for preferential oxidation."""

from dataclasses import replace

import cosim
from cosim_units import feeds
from cosim_units.reactors.bed import PlantBed


class Prox(PlantBed):
    """Cooled packed bed that burns the last CO with air mixed into its feed (preferential oxidation)."""

    inlet = replace(PlantBed.inlet, typical=feeds.PROX_FEED)

    kinetics = replace(PlantBed.kinetics, default="choi-stenger-prox")
    catalyst_mass = replace(PlantBed.catalyst_mass, default=0.04)
    diameter = replace(PlantBed.diameter, default=0.014)
    cooling_coefficient = replace(PlantBed.cooling_coefficient, default=200.0)

    @classmethod
    def find_rate_law(cls, name: str | None) -> cosim.RateLaw:
        """Returns the named law, but for 'choi-stenger' those authors' oxidation kinetics and not their shift."""
        return super().find_rate_law("choi-stenger-prox" if name == "choi-stenger" else name)


@cosim.hookimpl
def cosim_units() -> list[type[cosim.Unit]]:
    return [Prox]
