"""Brings an initialised plant to its steady state, with its inputs held at their start values."""

from __future__ import annotations

import contextlib
from collections.abc import Sequence
from typing import Any

import numpy as np

from cosim.errors import SimulationError
from cosim.flowsheet.plant import Plant
from cosim.master.clock import Clock
from cosim.master.coupling import Coupling
from cosim.master.execution import Progress
from cosim.master.initialization import initialize
from cosim.master.settings import Settings
from cosim.pinch.cascade import Cascade, PinchSettings, analyse
from cosim.steady_state.continuation import continue_to_steady_state
from cosim.steady_state.design_variables import DesignVariable
from cosim.steady_state.newton import Newton
from cosim.steady_state.parameter_block import PINCH
from cosim.steady_state.residuals import Residuals
from cosim.steady_state.sensitivity import Sensitivity
from cosim.steady_state.sequential_modular import SequentialModular
from cosim.steady_state.specifications import Specification, SpecificationSolver

FEW_STEPS = 3000


class SteadySolver:
    """A plant with states is first run in time, so that it finds the steady state that its start leads to."""

    def __init__(
        self,
        plant: Plant,
        clock: Clock,
        settings: Settings,
        specifications: Sequence[Specification],
        pinch: PinchSettings | None,
    ) -> None:
        self._plant, self._clock, self._settings, self._pinch = plant, clock, settings, pinch
        self._coupling = Coupling(plant, clock.step, lag_all=False, estimates=False)
        self._instant = Residuals(self._coupling, clock.start, clock.step)
        self._newton = Newton(self._coupling, self._instant, clock.start)
        self._chain = SequentialModular(self._coupling, self._instant)
        self._start_values = plant.values.copy()
        self._restarts = any(each.design_variable.needs_restart for each in specifications)
        self.is_algebraic, self._was_steady = self._instant.is_algebraic, False
        self.specifications = SpecificationSolver(specifications, self._make_steady) if specifications else None
        self.cascade: Cascade | None = None

    def solve(self, progress: Progress, tolerance: float = 0.0) -> None:
        """A tolerance puts speed first: units may be that inexact on the way, and a hard case is soon given up."""
        self._progress, self._tolerance = progress, tolerance
        for unit in self._plant.units.values():
            unit.settling = True
        try:
            self.specifications.solve() if self.specifications else self._make_steady()
        finally:
            for unit in self._plant.units.values():
                unit.settling = False

    def sensitivity(self, design_variables: Sequence[DesignVariable]) -> Sensitivity:
        """Of the steady state that it has found, with no specification held."""
        return Sensitivity(self._plant, self._newton.tangent, design_variables, self._clock.start)

    def save(self) -> tuple[Any, ...]:
        units = [unit.save_state() for unit in self._plant.units.values()]
        return units, dict(self._chain.sizes), self.specifications and self.specifications.slopes

    def restore(self, state: tuple[Any, ...]) -> None:
        units, sizes, slopes = state
        for unit, own in zip(self._plant.units.values(), units, strict=True):
            unit.restore_state(own)
        self._chain.sizes = dict(sizes)
        if self.specifications:
            self.specifications.slopes = slopes

    def _make_steady(self) -> None:
        plant = self._plant
        if self._restarts:
            np.copyto(plant.values, self._start_values, where=self._coupling.masks.state)
            initialize(self._coupling, self._clock.start)
        if self.is_algebraic:
            self._instant.update()
        elif not self._settle_in_order() and (self._restarts or not (self._was_steady and self._newton.solve())):
            continue_to_steady_state(
                plant, self._clock, self._settings, self._instant.stores, self._newton.solve, self._report
            )
        self._was_steady = True
        if self._pinch:
            self.cascade = analyse(plant, self._pinch)
            for name, value in self.cascade.targets().items():
                plant.units[PINCH][name] = value

    def _settle_in_order(self) -> bool:
        if not self._chain.applies:
            return False
        if self._tolerance:
            with contextlib.suppress(SimulationError):
                self._chain.settle(self._tolerance, FEW_STEPS)
                return True
            if self._was_steady:
                self._chain.settle(0.0, FEW_STEPS)
                return True
        with contextlib.suppress(SimulationError):
            self._chain.settle()
            return True
        return False

    def _report(self, elapsed: float) -> None:
        self._progress(f"settling, {elapsed / 60:.0f} min", None)
