"""Watches that a plant stays where its models hold: it warns beyond their ranges, and fails on what is impossible."""

from __future__ import annotations

import weakref

import numpy as np

from cosim.errors import SimulationError
from cosim.flowsheet.plant import Plant
from cosim.master.monitors.checks import MIN_FLOW, checks_of, quantity_text, slots_of
from cosim.master.monitors.warning_log import WarningLog
from cosim.quantities.temperatures import TemperatureKind
from cosim.thermo.constants import CONDENSABLE
from cosim.thermo.liquids import liquid
from cosim.thermo.species import gas
from cosim.unit.interface import messages_of
from cosim.unit.variables import Outlet, Output, State

# The size of a batch of steps that are checked together; our choice.
MAX_STEPS_IN_BATCH = 500
MAX_NUMBERS_IN_BATCH = 200_000
# Steps in a row below absolute zero after which a stream fails a run; our choice. In the step after a flow stops, the
# enthalpy of the last trickle is mostly the integrator's error. So a shorter spell gets the warning of its range.
IMPOSSIBLE_STREAM_STEPS = 3


class Monitor:
    """Checks a plant after each step.

    It looks for the impossible in every step. For the warnings it keeps the values of many steps and checks them
    together, which costs far less; reading ``log`` brings that up to date.
    """

    def __init__(self, plant: Plant) -> None:
        self._absolute_zero, self._checks = _AbsoluteZeroCheck(plant), checks_of(plant)
        slots = [check.slots for check in self._checks]
        self._slots, self._ends = np.concatenate([np.arange(0), *slots]), np.cumsum([0, *map(len, slots)])
        steps = min(MAX_STEPS_IN_BATCH, MAX_NUMBERS_IN_BATCH // (len(self._slots) + 1) + 1)
        self._rows = np.empty((steps, len(self._slots)))
        self._intervals: list[tuple[float, float]] = []  # of the rows that wait to be checked
        self._log = WarningLog()

    @property
    def log(self) -> WarningLog:
        self._check_batch()
        return self._log

    @log.setter
    def log(self, log: WarningLog) -> None:
        self._log, self._intervals = log, []

    def warn(self, source: str, text: str, start: float, end: float, max_gap: float = 0.0) -> None:
        """Notes a warning that was found elsewhere, such as a unit's own."""
        self._log.add(source, text, start, end, max_gap)

    def follow(self, values: np.ndarray, start: float, end: float) -> None:
        """Takes the plant's array as a step left it. Raises ``SimulationError`` if that is physically impossible."""
        if found := self._absolute_zero.find(values, IMPOSSIBLE_STREAM_STEPS):
            raise SimulationError(f"unit '{found[0]}' failed at t = {end:g} s: {found[1]}")
        if self._checks:
            values.take(self._slots, out=self._rows[len(self._intervals)], mode="clip")
            self._intervals.append((start, end))
            if len(self._intervals) == len(self._rows):
                self._check_batch()

    def steady_log(self, values: np.ndarray) -> WarningLog:
        """Starts a new log with the warnings for a steady state. Raises ``SimulationError`` if that is impossible."""
        if found := self._absolute_zero.find(values, 1):
            raise SimulationError(f"unit '{found[0]}' has no steady state: {found[1]}")
        self.log = WarningLog()
        self.follow(values, 0.0, 0.0)
        return self.log

    def _check_batch(self) -> None:
        intervals, self._intervals = self._intervals, []
        for check, first, last in zip(self._checks if intervals else (), self._ends, self._ends[1:], strict=False):
            for finding in check.findings(self._rows[: len(intervals), first:last]):
                for row in np.flatnonzero(finding.excess > 0).tolist():
                    warning = self._log.add(finding.source, finding.text, *intervals[row])
                    if finding.excess[row] > warning.excess:
                        warning.excess = float(finding.excess[row])
                        warning.worst = f"{finding.label} {quantity_text(finding.values[row], finding.unit)}"


class _AbsoluteZeroCheck:
    """Finds temperatures at or below absolute zero, in a unit or in a stream that it sends."""

    def __init__(self, plant: Plant) -> None:
        layout = plant.layout
        names = [
            name
            for name, field in layout.fields.items()
            if isinstance(field.declaration, Output | State)
            and field.declaration.temperature_kind is TemperatureKind.ABSOLUTE
        ]
        self._temperatures = np.concatenate([np.arange(0), *map(layout.slots_of, names)])
        self._names = layout.names_at(self._temperatures)
        self._outlets = [each for each in layout.terminals.values() if isinstance(each.port, Outlet)]
        self._streams = slots_of(self._outlets).reshape(-1, layout.stream.size)
        coldest = [(liquid(name) if name in CONDENSABLE else gas(name)).enthalpy(0.0) for name in layout.stream.species]
        self._heat_above_zero = np.array([*(-enthalpy for enthalpy in coldest), 1.0, 0.0])
        self._steps_below: dict[int, int] = {}  # for each outlet that is below absolute zero, the steps in a row

    def find(self, values: np.ndarray, steps: int) -> tuple[str, str] | None:
        """Returns the first unit with an impossible value and what is wrong, or None.

        A temperature counts at once, and a stream once it has been impossible in ``steps`` calls in a row.
        """
        cure = "More heat is taken from it than it holds; check its heat flows against its flow of matter."
        if self._names and (temperatures := values.take(self._temperatures))[index := temperatures.argmin()] <= 0:
            unit, _, variable = self._names[index].partition(".")
            return unit, f"'{variable}' is {temperatures[index]:.4g} K, which is impossible. {cure}"
        earlier, self._steps_below = self._steps_below, {}
        if self._outlets and (heat := values.take(self._streams).dot(self._heat_above_zero))[heat.argmin()] < 0:
            for index in np.flatnonzero((heat < 0) & (values[self._streams[:, :-2]].sum(axis=1) > MIN_FLOW)):
                self._steps_below[int(index)] = earlier.get(int(index), 0) + 1
        for outlet in (self._outlets[index] for index, count in self._steps_below.items() if count >= steps):
            return outlet.unit, f"'{outlet.port.name}' would be below absolute zero, which is impossible. {cure}"
        return None


_steady_monitors: weakref.WeakKeyDictionary[Plant, Monitor] = weakref.WeakKeyDictionary()


def steady_warnings(plant: Plant) -> WarningLog:
    """Returns the warnings for a plant's present state. Raises ``SimulationError`` if that is impossible."""
    if plant not in _steady_monitors:  # a study checks one plant thousands of times
        _steady_monitors[plant] = Monitor(plant)
    log = _steady_monitors[plant].steady_log(plant.values)
    for name, unit in plant.units.items():
        for kind, text in messages_of(unit):
            if kind == "warning":
                log.add(name, text, 0.0, 0.0)
    return log
