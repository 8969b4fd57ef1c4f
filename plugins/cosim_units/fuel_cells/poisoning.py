"""Carbon monoxide on a platinum anode.

The surface model is that of Springer, Rockward, Zawodzinski and Gottesfeld (2001), in the first-order, transient form
of Bhatia and Wang (2004). Hydrogen's coverage is quasi-steady. Electro-oxidation of CO is left out: it acts only at
anode potentials at which the cell has no voltage left. docs/physics.md says how far the constants can be trusted.
"""

from dataclasses import dataclass

import casadi

from cosim import Expression
from cosim.thermo import FARADAY, GAS_CONSTANT, ONE_ATMOSPHERE

HYDROGEN_ADSORPTION = 100e4 / ONE_ATMOSPHERE  # k_fh, A/(m2 Pa)
HYDROGEN_DESORPTION = 0.5 * ONE_ATMOSPHERE  # b_fh, Pa
HYDROGEN_OXIDATION = 4e4  # k_eh, A/m2
CO_ADSORPTION = 10e4 / ONE_ATMOSPHERE  # k_fc, A/(m2 Pa)
TRANSFER_COEFFICIENT = 0.5  # of the Butler-Volmer equation, which is then symmetric


@dataclass(frozen=True)
class Anode:
    """The catalyst surface at a hydrogen pressure (Pa), current density (A/m2) and temperature (K)."""

    hydrogen_pressure: Expression
    current_density: Expression
    temperature: Expression

    def hydrogen_coverage(self, co_coverage: Expression) -> Expression:
        """Returns hydrogen's quasi-steady coverage, at which adsorption equals desorption plus the current.

        It is nearly zero where adsorption cannot keep up.
        """
        pressure = casadi.fmax(self.hydrogen_pressure, 0)
        surplus = pressure * (1 - co_coverage) - self.current_density / HYDROGEN_ADSORPTION
        return casadi.fmax(surplus / (pressure + HYDROGEN_DESORPTION), 1e-12)

    def co_adsorption(
        self, co_coverage: Expression, co_pressure: Expression, desorption_pressure: Expression
    ) -> Expression:
        """Returns the net rate of CO adsorption, in mol/(m2 s)."""
        free = 1 - co_coverage - self.hydrogen_coverage(co_coverage)
        return CO_ADSORPTION / FARADAY * (co_pressure * free - desorption_pressure * co_coverage)

    def poisoning_loss(self, co_coverage: Expression) -> Expression:
        """Returns the overpotential, V, beyond that of a clean anode, which the Amphlett law already holds."""
        return self._overpotential(co_coverage) - self._overpotential(0.0)

    def _overpotential(self, co_coverage: Expression) -> Expression:
        slope = GAS_CONSTANT * self.temperature / (TRANSFER_COEFFICIENT * FARADAY)
        return slope * casadi.asinh(
            self.current_density / (2 * HYDROGEN_OXIDATION * self.hydrogen_coverage(co_coverage))
        )
