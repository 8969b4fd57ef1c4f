"""Makes the plant's values fit together at one instant, algebraic loops included."""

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
from cosim.unit.interface import messages_of

TOLERANCE = 1e-10
MAX_ROUNDS = 100


def compile_kernels(plant: Plant, progress: Callable[[str, float | None], None]) -> None:
    progress("preparing", None)
    if wanted := missing(trace_all(unit for unit in plant.units.values() if isinstance(unit, EquationUnit))):
        progress(f"compiling {len(wanted)} kernels, once only", None)
        build_all(wanted)


def initialize(coupling: Coupling, time: float) -> None:
    """Initialises the units in order, again and again until what goes round the loops comes back unchanged."""
    values, is_state = coupling.plant.values, coupling.masks.state
    coupling.apply_schedules(time)
    start_values = values.copy()

    def afresh(node: Node) -> None:
        messages_of(node.unit).clear()
        read_start_inputs(node, time)
        np.copyto(values[node.span], start_values[node.span], where=is_state[node.span])
        node.initialize(time)

    def go_round() -> None:
        try:
            for node in coupling.nodes.values():
                afresh(node)
        finally:
            coupling.check_finite(time)  # a unit upstream may be the real cause of a failure

    if coupling.execution_order.has_loops:
        for node in coupling.nodes.values():  # this round only gives the connections that point back something to read
            with contextlib.suppress(SimulationError):
                afresh(node)
        np.copyto(values, start_values, where=~np.isfinite(values))
    LoopSolver(coupling).solve(time, go_round)
    for recycle in coupling.recycles.values():
        recycle.start()


def read_start_inputs(node: Node, time: float) -> None:
    for inlet, outlet in node.streams:
        inlet[:] = outlet
    for recycle in node.recycles:
        recycle.start()
        recycle.deliver(0.0)
    node.read(node.present, time)


def make_consistent(coupling: Coupling, time: float) -> None:
    """After inputs or states have jumped: updates all that follows them at once."""
    LoopSolver(coupling).solve(time, lambda: coupling.refresh(coupling.nodes.values(), time))


class LoopSolver:
    def __init__(self, coupling: Coupling) -> None:
        self._values, self._slots = coupling.plant.values, coupling.execution_order.lagged_slots
        self._scales = Scales(coupling.plant, self._slots)

    def solve(self, time: float, go_round: Callable[[], None]) -> None:
        values, slots = self._values, self._slots

        def tried(guess: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            values[slots] = guess
            go_round()
            return values[slots], TOLERANCE * self._scales.of(values)

        try:
            converge(tried, values[slots], self._scales.names, MAX_ROUNDS)
        except NoConvergenceError as error:
            raise SimulationError(f"at t = {time:g} s {error}") from None
