"""The Gauss-Seidel, or sequential, scheme."""

from __future__ import annotations

from cosim.master.schemes.scheme import Scheme


class GaussSeidel(Scheme):
    """Units step one after another, each with the results of those before it.

    It is of first order in the macro step, and of second order with extrapolated signals.
    """

    name = "gauss-seidel"

    def step(self, time: float, step_size: float) -> None:
        coupling = self._coupling
        for node in coupling.continuous:
            node.receive(time, step_size)
            node.step(time, step_size)
            if coupling.extrapolator:
                coupling.publish(node, time, step_size)
