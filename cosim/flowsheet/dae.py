"""The whole plant as one set of equations at one instant, and their derivatives."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator

import casadi
import numpy as np
from scipy import sparse

from cosim.equations.equation_unit import EquationUnit
from cosim.equations.interface import kernel_of, system_of
from cosim.equations.jacobian import Jacobian, Nominals
from cosim.flowsheet.failures import unit_failure
from cosim.flowsheet.feeds import feed_for
from cosim.flowsheet.finite_differences import finite_difference_jacobian, typical_sizes
from cosim.flowsheet.layout import owner
from cosim.flowsheet.masks import VariableMasks
from cosim.flowsheet.names import Signal
from cosim.flowsheet.plant import Plant
from cosim.thermo.flash import NO_FLOW
from cosim.unit.interface import values_of
from cosim.unit.variables import Input, Parameter

STREAM_NUDGE = 1e-6  # of a stream's flow, of its pressure, and of 30 kJ for each mol
_MOLAR_HEAT = 3e4

Entries = tuple[np.ndarray, np.ndarray, np.ndarray]  # rows, columns, derivatives


def _memory(unit: EquationUnit) -> np.ndarray:
    return kernel_of(unit).memory[: system_of(unit).memory_count]


class PlantDae:
    """Its variables are the plant's array, and then the unknowns that equation units keep to themselves.

    Each has one equation. A state's is its rate, and an algebraic unknown's its residual. For any other it is what the
    variable should be, less the variable. Units that switch count as constant, and sampled ones as continuous.
    """

    def __init__(self, plant: Plant, step_size: float) -> None:
        self._plant, self._step_size = plant, step_size
        self.names = [
            f"{name}[{cell + 1}]" if field.size else name
            for name, field in plant.layout.fields.items()
            for cell in range(field.size or 1)
        ]
        is_state, is_algebraic = VariableMasks(plant).state.tolist(), [False] * len(self.names)
        self._exact: dict[
            str, tuple[EquationUnit, Jacobian, np.ndarray]
        ] = {}  # with the variable at each address, or -1
        self.plain_units: list[str] = []
        self.instant_states: list[int] = []  # the states that follow the others at once
        self.undefined: list[tuple[str, str]] = []  # the derivatives that the last Jacobian had to take as zero
        for name, unit in plant.units.items():
            span = plant.layout.unit_span(name)
            if name in map(owner, plant.connections.countdowns()):
                is_state[span] = [False] * (span.stop - span.start)
            elif isinstance(unit, EquationUnit):
                system = system_of(unit)
                index = np.concatenate([np.arange(span.start, span.stop), np.full(system.memory_count, -1)])
                for unknown in (unknown for unknown in system.unknowns if unknown.address < 0):
                    index[unknown.address] = len(self.names)
                    self.instant_states += [len(self.names)] * unknown.instant
                    self.names.append(f"{name}.{unknown.name}")
                    is_state.append(not unknown.algebraic)
                    is_algebraic.append(unknown.algebraic)
                self._exact[name] = unit, Jacobian(system), index
            else:
                self.plain_units.append(name)
        self.is_state, self.is_algebraic = np.array(is_state, dtype=bool), np.array(is_algebraic, dtype=bool)
        self._gradients: dict[Signal, tuple[list[str], casadi.Function]] = {}

    def variables(self) -> np.ndarray:
        return self._gathered(self._plant.values, lambda unit: np.concatenate([values_of(unit), _memory(unit)[::-1]]))

    def place(self, variables: np.ndarray) -> None:
        self._plant.values[:] = variables[: len(self._plant.values)]
        for unit, _, index in self._exact.values():
            own = index[len(values_of(unit)) :][::-1]
            np.copyto(_memory(unit), variables[own], where=own >= 0)

    def rates(self) -> np.ndarray:
        """Of the equation units' states, as they were last evaluated."""
        return self._gathered(0.0, lambda unit: kernel_of(unit).rates())

    def nominals(self) -> np.ndarray:
        """The size below which a state's error counts absolutely."""
        sizes = np.concatenate([np.zeros(0), *(typical_sizes(unit) for unit in self._plant.units.values())])
        return self._gathered(sizes, lambda unit: Nominals(system_of(unit)).at(values_of(unit)))

    def _gathered(self, usual: np.ndarray | float, by_address: Callable[[EquationUnit], np.ndarray]) -> np.ndarray:
        numbers = np.zeros(len(self.names))
        numbers[: len(self._plant.values)] = usual
        for unit, _, index in self._exact.values():
            numbers[index[index >= 0]] = by_address(unit)[index >= 0]
        return numbers

    def jacobian(self, time: float, cut: Collection[str] = ()) -> sparse.csr_array:
        """[equation, variable]. The inputs and parameters in ``cut`` are free to move, and follow no signal."""
        rows, columns, slopes = (np.concatenate(part) for part in zip(*self._entries(time, cut), strict=True))
        moves = np.ones(len(self.names), dtype=bool)  # a derivative by a constant is not needed, and may not exist
        for name, field in self._plant.layout.fields.items():
            if (
                isinstance(field.declaration, Parameter | Input)
                and name not in cut
                and name not in self._plant.connections.signals
            ):
                moves[self._plant.layout.span(name)] = False
        rows, columns, slopes = (part[moves[columns] | (rows == columns)] for part in (rows, columns, slopes))
        undefined = ~np.isfinite(slopes)
        self.undefined = [
            (self.names[r], self.names[c]) for r, c in zip(rows[undefined], columns[undefined], strict=True)
        ]
        slopes[undefined] = 0.0
        return sparse.csr_array((slopes, (rows, columns)), shape=(len(self.names),) * 2)

    def _entries(self, time: float, cut: Collection[str]) -> Iterator[Entries]:
        plant = self._plant
        explicit = np.flatnonzero(~(self.is_state | self.is_algebraic))
        yield explicit, explicit, -np.ones(len(explicit))
        for unit, slopes, index in self._exact.values():
            rows, numbers = index[slopes.rows], slopes.at(values_of(unit), _memory(unit))
            yield rows[rows >= 0], index[slopes.columns][rows >= 0], numbers[rows >= 0]
        for name in self.plain_units:
            try:
                dense = finite_difference_jacobian(plant.units[name], time, self._step_size)
            except Exception as error:
                raise unit_failure(name, plant.units[name], time, error) from error
            rows, columns = np.nonzero(dense)
            yield (
                rows + plant.layout.unit_span(name).start,
                columns + plant.layout.unit_span(name).start,
                dense[rows, columns],
            )
        for inlet, outlet in plant.connections.streams.items():
            yield inlet.start + np.arange(inlet.size), outlet.start + np.arange(inlet.size), np.ones(inlet.size)
        for target, signal in plant.connections.signals.items():
            feed = feed_for(plant, target)
            if target not in cut and feed.lowest <= feed.read() <= feed.highest:
                columns, numbers = self.gradient(signal)
                yield np.full(len(columns), plant.layout.slots[target]), columns, numbers

    def gradient(self, signal: Signal) -> tuple[np.ndarray, np.ndarray]:
        """Variables, of which some may repeat, and the signal's derivative by each."""
        plant = self._plant
        if signal not in self._gradients:
            symbols = {name: casadi.SX.sym(name) for name in sorted(signal.variables)}
            stacked = casadi.vertcat(casadi.SX(0, 1), *symbols.values())
            slopes = casadi.gradient(plant.names.expression(signal, symbols.__getitem__), stacked)
            self._gradients[signal] = list(symbols), casadi.Function("gradient", [stacked], [slopes])
        names, function = self._gradients[signal]
        outer = function([plant.names.signal(name).read() for name in names]).full().ravel() if names else []
        parts = [
            (plant.layout.slots_of(name), slope * self._inner(name))
            for name, slope in zip(names, outer, strict=True)
            if slope
        ]
        columns, numbers = zip((np.arange(0), np.zeros(0)), *parts, strict=True)
        return np.concatenate(columns), np.concatenate(numbers)

    def _inner(self, name: str) -> np.ndarray:
        """The derivatives of a variable by its slots: 1, unless it is a property of a stream."""
        plant = self._plant
        if name in plant.layout.fields:
            return np.ones(1)
        if ".mole_fraction." in name:
            flows = plant.values[plant.layout.slots_of(name)[:-2]]
            own = np.array(plant.layout.stream.species) == name.rpartition(".")[2]
            return np.append(
                (own - plant.names.signal(name).read()) / max(flows.sum(), NO_FLOW) * (flows.sum() > NO_FLOW), [0, 0]
            )
        view = plant.names.viewing(plant.values.copy())
        read, slots = view.signal(name).read, plant.layout.slots_of(name)
        flow, here = plant.values[slots[:-2]].sum(), read()
        nudges = STREAM_NUDGE * np.array([*[flow] * (len(slots) - 2), flow * _MOLAR_HEAT, plant.values[slots[-1]]])
        slopes = np.zeros(len(slots))
        for part in np.flatnonzero(nudges > 0):
            view.values[slots[part]] += nudges[part]
            slopes[part] = (read() - here) / nudges[part]
            view.values[slots[part]] = plant.values[slots[part]]
        return slopes
