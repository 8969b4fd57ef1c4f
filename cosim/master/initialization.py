"""Consistent initialisation: makes the plant's values fit together at one instant, algebraic loops included."""

from __future__ import annotations

import contextlib
from collections.abc import Callable

import numpy as np

from cosim.equations.cache import build_all, missing
from cosim.equations.equation_unit import EquationUnit, trace_all
from cosim.errors import SimulationError
from cosim.flowsheet.masks import Scales
from cosim.flowsheet.plant import Plant
from cosim.master.coupling import Coupling
from cosim.master.exchange import Node
from cosim.master.fixed_point import NoConvergenceError, converge

TOLERANCE = 1e-10  # of each variable's scale, in an algebraic loop; our choice
MAX_ITERATIONS = 100


def compile_kernels(plant: Plant, progress: Callable[[str, float | None], None]) -> None:
    """Traces the equation units, and compiles the kernels that are not in the cache."""
    progress("preparing", None)
    if wanted := missing(trace_all(unit for unit in plant.units.values() if isinstance(unit, EquationUnit))):
        progress(f"compiling {len(wanted)} kernels, once only", None)
        build_all(wanted)


def initialize(coupling: Coupling, time: float) -> None:
    """Initialises the units in execution order, and repeats that until the torn connections have converged."""
    values, is_state = coupling.plant.values, coupling.masks.state
    coupling.apply_schedules(time)
    start_values = values.copy()

    def initialize_node(node: Node) -> None:
        node.messages.clear()
        read_start_inputs(node, time)
        np.copyto(values[node.span], start_values[node.span], where=is_state[node.span])
        node.initialize(time)

    def sweep() -> None:
        try:
            for node in coupling.nodes.values():
                initialize_node(node)
        finally:
            coupling.check_finite(time)  # a unit upstream may be the real cause of a failure

    if coupling.execution_order.has_loops:
        for node in coupling.nodes.values():  # this sweep only gives the connections that point back something to read
            with contextlib.suppress(SimulationError):
                initialize_node(node)
        np.copyto(values, start_values, where=~np.isfinite(values))
    LoopSolver(coupling).solve(time, sweep)
    for recycle in coupling.recycles.values():
        recycle.start()


def read_start_inputs(node: Node, time: float) -> None:
    """Sets a unit's inlets and inputs from the present values of their sources."""
    for inlet, outlet in node.streams:
        inlet[:] = outlet
    for recycle in node.recycles:
        recycle.start()
        recycle.deliver(0.0)
    node.read(node.present, time)


def make_consistent(coupling: Coupling, time: float) -> None:
    """Updates all direct feedthrough after inputs or states have jumped, and solves the algebraic loops."""
    LoopSolver(coupling).solve(time, lambda: coupling.refresh(coupling.nodes.values(), time))


class LoopSolver:
    """Solves a plant's algebraic loops by fixed-point iteration on its tear streams and torn signals."""

    def __init__(self, coupling: Coupling) -> None:
        self._values, self._slots = coupling.plant.values, coupling.execution_order.lagged_slots
        self._scales = Scales(coupling.plant, self._slots)

    def solve(self, time: float, sweep: Callable[[], None]) -> None:
        """Repeats ``sweep``, which evaluates every unit once, until the torn values no longer change."""
        values, slots = self._values, self._slots

        def iterate(guess: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            values[slots] = guess
            sweep()
            return values[slots], TOLERANCE * self._scales.of(values)

        try:
            converge(iterate, values[slots], self._scales.names, MAX_ITERATIONS)
        except NoConvergenceError as error:
            raise SimulationError(f"at t = {time:g} s {error}") from None
