"""Records the rows and the profiles of a run."""

from __future__ import annotations

import fnmatch
import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from cosim.errors import SimulationError
from cosim.flowsheet.layout import StreamLayout, owner, port_of
from cosim.flowsheet.names import Signal
from cosim.flowsheet.plant import Plant
from cosim.master.clock import Clock
from cosim.thermo.flash import NO_FLOW, flash
from cosim.unit.variables import Input, Output, Parameter, State

MAX_FRAMES = 200  # times at which the profiles are recorded, besides the start
MAX_NUMBERS = 500_000  # in the buffer of rows, before it counts as full


def column_names(plant: Plant, patterns: Sequence[str] | None = None) -> list[str]:
    """Returns the columns to record: those that the patterns select, if there are any.

    By default they are the scenario's outputs, then each unit's scalars other than its parameters.
    """
    by_unit: dict[str, list[str]] = {unit: [] for unit in plant.units}
    for name in plant.layout.scalar_names():
        if patterns is not None or not isinstance(plant.layout.declaration(name), Parameter):
            by_unit[owner(name)].append(name)
    names = [*plant.names.outputs, *(name for own in by_unit.values() for name in own)]
    if patterns is None:
        return names
    return list(dict.fromkeys(name for pattern in patterns for name in names if fnmatch.fnmatchcase(name, pattern)))


class NoValueError(ArithmeticError):
    """A formula cannot be evaluated just now, as in a division by zero. The text says why."""


def value_of(signal: Signal) -> float:
    """Returns a signal's finite value. Raises ``NoValueError`` if it has none."""
    try:
        value = float(signal.read())
    except (ArithmeticError, ValueError) as error:
        raise NoValueError("division by zero" if isinstance(error, ZeroDivisionError) else str(error)) from None
    if value - value != 0:
        raise NoValueError("it is not finite")
    return value


def no_value_text(error: NoValueError, consequence: str) -> str:
    """Returns the warning for a formula without a value."""
    return f"it has no value ({error}), so {consequence}. Guard it with max() or if"


def evaluate(name: str, signal: Signal, time: float) -> float:
    """Returns the value of a formula that is indispensable, or raises a ``SimulationError`` that names it."""
    try:
        return value_of(signal)
    except NoValueError as error:
        raise SimulationError(
            f"the formula for '{name}' has no value at t = {time:g} s ({error}). Guard it with max() or if."
        ) from None


class Recorder:
    """Buffers the rows of a run until they are taken. Their times never affect the steps."""

    def __init__(
        self, plant: Plant, clock: Clock, patterns: Sequence[str] | None, times: np.ndarray | None = None
    ) -> None:
        """Records the columns that ``patterns`` select, at ``times`` if given and else at the clock's."""
        layout = plant.layout
        self._stream_layout, self._clock, self._given_times = layout.stream, clock, times
        self.names = column_names(plant, patterns)
        self._values = plant.values.copy()
        view = plant.names.viewing(self._values)
        self._outputs = {name: view.signal(name) for name in self.names if name in plant.names.outputs}
        ports = dict.fromkeys(port_of(name) for name in self.names if name not in layout.slots)
        terminals = [layout.terminals[port] for port in ports if port in layout.terminals]
        streams = np.array([terminal.start for terminal in terminals], dtype=int)[:, None] + np.arange(
            layout.stream.size
        )
        self._slots = np.union1d([layout.slots[name] for name in self.names if name in layout.slots], streams).astype(
            int
        )
        self._streams = 1 + np.searchsorted(self._slots, streams)
        # A row is gathered as the time, the slots and the outputs; the streams' properties are added when it is taken.
        later = [
            *self._outputs,
            *(f"{terminal.name}.{quantity}" for terminal in terminals for quantity in layout.stream.derived),
        ]
        position = {int(slot): 1 + index for index, slot in enumerate(self._slots)}
        column = {name: 1 + len(self._slots) + index for index, name in enumerate(later)}
        self._columns = [0, *(column[n] if n in column else position[layout.slots[n]] for n in self.names)]
        self._profiles = {
            name: layout.span(name)
            for name, field in layout.fields.items()
            if field.size and isinstance(field.declaration, Output | State | Input)
        }
        self._rows: list[np.ndarray] = []
        self.last_time = clock.start
        self.frames: dict[str, list[Any]] = {name: [] for name in ("time", *self._profiles)}

    @property
    def is_full(self) -> bool:
        return len(self._rows) * len(self._columns) >= MAX_NUMBERS

    def times_up_to(self, stop: float) -> Iterator[float]:
        """Yields the times of the rows that are due up to ``stop``. Add each row before asking for the next."""
        clock = self._clock
        while self.last_time < stop:
            if self._given_times is not None:
                time = self._given_times[np.searchsorted(self._given_times, self.last_time, side="right")].item()
            else:
                time = clock.next_tick(self.last_time, clock.output_interval) if clock.output_interval else stop
            time = clock.stop if time > clock.stop - clock.resolution else time
            if time > stop + clock.resolution:
                return
            yield time

    def add_row(self, time: float, values: np.ndarray) -> dict[str, str]:
        """Adds a row, with NaN for an output that has no value. Returns a warning for each of those, by its name."""
        self._values[:] = values
        outputs, warnings = [], {}
        for name, signal in self._outputs.items():
            try:
                outputs.append(value_of(signal))
            except NoValueError as error:
                outputs.append(math.nan)
                warnings[name] = no_value_text(error, "it is left empty")
        if self._profiles and (
            not self.frames["time"] or self._frame_number(time) > self._frame_number(self.last_time)
        ):
            self.frames["time"].append(time)
            for name, span in self._profiles.items():
                self.frames[name].append(values[span].copy())
        self._rows.append(np.concatenate([[time], values[self._slots], outputs]))
        self.last_time = time
        return warnings

    def _frame_number(self, time: float) -> int:
        return math.floor(MAX_FRAMES * (time - self._clock.start) / (self._clock.stop - self._clock.start) + 1e-9)

    def drop_rows(self) -> None:
        self._rows = []

    def take_rows(self) -> np.ndarray:
        """Empties the buffer and returns it as [row, column]. The columns are the time, then ``names``."""
        if not self._rows:
            return np.zeros((0, len(self._columns)))
        stored = np.array(self._rows)
        distinct: dict[bytes, int] = {}  # an inlet mostly repeats an outlet
        first_like = [distinct.setdefault(stored[:, part].tobytes(), n) for n, part in enumerate(self._streams)]
        kept, back = np.unique(np.array(first_like, dtype=int), return_inverse=True)
        derived = _derived(stored[:, self._streams[kept]], self._stream_layout)[:, back].reshape(len(stored), -1)
        self._rows = []
        return np.ascontiguousarray(np.hstack([stored, derived])[:, self._columns])

    def profiles(self) -> dict[str, np.ndarray]:
        """Returns the times of the frames, and each profile as [frame, cell]."""
        return {name: np.array(frames) for name, frames in self.frames.items() if frames or name == "time"}


def _derived(streams: np.ndarray, layout: StreamLayout) -> np.ndarray:
    """Returns the streams' properties as [row, stream, quantity], given the streams as [row, stream, part]."""
    *flows, enthalpy, pressure = np.ascontiguousarray(streams.reshape(-1, layout.size).T)
    total = sum(flows)
    inverse = (total > NO_FLOW) / np.maximum(total, NO_FLOW)
    quantities = [
        *flash(dict(zip(layout.species, flows, strict=True)), enthalpy, pressure),
        *(f * inverse for f in flows),
    ]
    return np.column_stack(quantities).reshape(*streams.shape[:2], len(layout.derived))
