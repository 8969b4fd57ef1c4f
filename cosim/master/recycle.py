"""A tear stream, whose receiver steps before its sender, with the correction that keeps it conservative."""

from __future__ import annotations

import operator
from collections.abc import Sequence

import numpy as np

from cosim.thermo.constants import AMBIENT_TEMPERATURE, SPECIES
from cosim.thermo.species import gas

# The correction may change a stream's molar sensible heat by the larger of these. Both are our choice.
_RELATIVE_LEEWAY = 0.25
_MIN_LEEWAY = 1000.0  # J/mol


class Recycle:
    """A tear stream. It delivers the sender's last rate plus the backlog of what was sent but not delivered.

    So nothing is lost. No species is delivered below zero, and the backlog of heat moves the temperature only so far;
    what cannot go now stays in the backlog. Heat is counted from 25 degC, so that holding back a species holds back its
    chemical energy.
    """

    def __init__(
        self,
        outlet: np.ndarray,
        inlet: np.ndarray,
        nominal_step: float,
        repayment_steps: int = 1,
        species: Sequence[str] = SPECIES,
    ) -> None:
        """The backlog is repaid over ``repayment_steps`` steps."""
        self._outlet, self._inlet, self._nominal_step, self._repayment_steps = (
            outlet,
            inlet,
            nominal_step,
            repayment_steps,
        )
        self._formation = [gas(name).enthalpy(AMBIENT_TEMPERATURE) for name in species]
        self.backlog = np.zeros(len(species) + 1)  # mol of each species, then J
        self.last: list[float] = outlet.tolist()  # what was sent in the last accepted step
        self._expected: list[float] | None = None
        self._sent, self._surplus = self.last, np.zeros_like(self.backlog)  # in the step that was last noted

    def start(self) -> None:
        """Takes the outlet's present stream as the sender's last rate."""
        self.last, self._expected = self._outlet.tolist(), None

    def expect(self, stream: np.ndarray) -> None:
        """Takes an estimate of what the sender will give in this step, to deliver in place of its last rate."""
        self._expected = stream.tolist()

    def deliver(self, step_size: float) -> None:
        """Sets the inlet for a step."""
        *flows, enthalpy, pressure = self._expected or self.last
        *owed, owed_energy = (self.backlog / (self._repayment_steps * max(step_size, self._nominal_step))).tolist()
        delivered = [max(flow + extra, 0.0) for flow, extra in zip(flows, owed, strict=True)]
        total, last_total = sum(delivered), sum(flows)
        last_heat = enthalpy - self._formation_enthalpy_flow(flows)
        heat = last_heat + owed_energy - self._formation_enthalpy_flow(owed)
        molar_heat = last_heat / last_total if last_total > 0 else 0.0
        leeway = max(_RELATIVE_LEEWAY * molar_heat, _MIN_LEEWAY)  # a fraction of latent heat would freeze a liquid
        heat = min(max(heat, total * (molar_heat - leeway)), total * (molar_heat + leeway))
        self._inlet[:] = [*delivered, heat + self._formation_enthalpy_flow(delivered), pressure]

    def note_step(self) -> None:
        """Notes what was sent and delivered, once both units have stepped."""
        self._sent, self._surplus = self._outlet.tolist(), self._outlet[:-1] - self._inlet[:-1]

    def accept_step(self, step_size: float) -> None:
        """Adds the difference to the backlog, when the step that was last noted is accepted."""
        self.last, self._expected = self._sent, None
        self.backlog += step_size * self._surplus

    def _formation_enthalpy_flow(self, flows: list[float]) -> float:
        return float(sum(map(operator.mul, flows, self._formation)))
