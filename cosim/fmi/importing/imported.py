"""The plugin that runs an FMU as a unit."""

from __future__ import annotations

import contextlib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from cosim.errors import InputError, Problem, SimulationError, suggest
from cosim.fmi.importing.channel import Channel
from cosim.fmi.importing.contents import Binding, Contents
from cosim.fmi.importing.instance import Instance
from cosim.fmi.interface import HOLDUP
from cosim.scenario.reading.archive import SIZE_LIMIT
from cosim.unit.registry import hookimpl
from cosim.unit.unit import Holdup, Unit
from cosim.unit.variables import Declaration, Option


class Fmu(Unit):
    """Runs an FMI 2 or 3 FMU. Its parameters, inputs and outputs become the unit's, in SI units."""

    path = Option(None, "The .fmu file", type=Path)
    interface = Option(
        "auto", "Co-Simulation if it has it, by default", choices=("auto", "co-simulation", "model-exchange")
    )
    tolerance = Option(1e-6, "Relative tolerance of CVode, for Model Exchange", type=float)
    size_limit = Option(SIZE_LIMIT, "The most bytes that it may unpack to", minimum=1)
    raw = Option(
        {}, "Start values in the FMU's own names and units; strings too", type=dict[str, bool | int | float | str]
    )

    _instance: Instance | None = None

    @classmethod
    def further_species(cls, options: Mapping[str, Any]) -> Iterable[str]:
        with contextlib.suppress(InputError):  # declare() will tell
            return Contents(options["path"], options["size_limit"], set()).species if options["path"] else ()
        return ()

    def declare(self) -> Mapping[str, Declaration]:
        if self.path is None:
            raise InputError("an 'fmu' needs the 'path' of an .fmu file.")
        try:
            self._contents = Contents(self.path, self.size_limit, reserved={"type", *self._options})
        except InputError as error:
            raise InputError(Problem(str(error), ("path",))) from None
        return self._contents.declarations

    def validate(self) -> None:
        contents = self._contents
        if contents.species and (missing := [name for name in self.species if name not in contents.species]):
            raise InputError(f"its streams do not carry {missing[0]}. Export it from a scenario that has that species.")
        offered = {
            "co-simulation": contents.description.coSimulation,
            "model-exchange": contents.description.modelExchange,
        }
        if not offered.get(self.interface, any(offered.values())):
            raise InputError(
                f"'{self.path}' offers {' and '.join(n for n, o in offered.items() if o) or 'neither interface'}."
            )
        self._model_exchange = self.interface == "model-exchange" or not offered["co-simulation"]
        bindings = {binding.variable.name: binding for binding in contents.parameters + contents.inputs}
        for name, value in self.raw.items():
            if name not in contents.by_name:
                raise InputError(
                    Problem(f"the FMU has no variable '{name}'. {suggest(name, contents.by_name)}", ("raw", name))
                )
            for own in bindings[name].names if name in bindings else ():
                self[own] = bindings[name].factor * float(value) + bindings[name].offset
        self._unbound = {name: value for name, value in self.raw.items() if name not in bindings}
        # Loading it now also shows a missing binary in 'cosim check'.
        self.can_roll_back = (self._instance or self._new_instance()).can_save

    def initialize(self, time: float) -> None:
        contents, instance = self._contents, self._new_instance()
        changed = self.changed_values()
        instance.set([contents.by_name[name] for name in changed], list(changed.values()))
        arrays = [binding for binding in contents.parameters if len(binding.names) > 1]
        instance.set([binding.variable for binding in arrays], self._theirs(arrays))
        instance.enter_initialization(time)
        slots = {**self._slots, **self._cell_slots()}
        self._inputs, self._outputs = (Channel(instance, bound, slots) for bound in (contents.inputs, contents.outputs))
        self._written = self._inputs.theirs(self._values)
        self._inputs.write(self._written)
        instance.exit_initialization()
        self._time = time  # its own, because 'start: steady' turns the master's clock back
        self._read()

    def step(self, time: float, step_size: float) -> None:
        instance = self._running()
        self._write(instance)
        instance.step(self._time, step_size)
        self._time += step_size
        self._read()

    def update_outputs(self) -> None:
        if self._write(self._running()):
            self._read()

    def holdup(self) -> Holdup:
        if not self._contents.species:
            return Holdup()
        *amounts, energy = self._running().get([self._contents.by_name[HOLDUP + n] for n in (*self.species, "energy")])
        return Holdup(dict(zip(self.species, amounts, strict=True)), energy)

    def save_state(self) -> dict[str, Any]:
        saved = self._running().save()
        return {**super().save_state(), "fmu": saved, "time": self._time, "written": self._written.tolist()}

    def _save_for_undo(self) -> dict[str, Any]:
        self._running().hold()
        return {"values": self._values.copy(), "time": self._time, "written": self._written}

    def restore_state(self, state: Mapping[str, Any]) -> None:
        super().restore_state(state)
        if "fmu" in state:
            self._running().restore(state["fmu"])
        else:
            self._running().go_back()
        self._time, self._written = state["time"], np.array(state["written"], dtype=float)

    def fmu_name(self, name: str) -> str:
        """Returns the FMU's own name for one of the unit's variables."""
        bindings = self._contents.inputs + self._contents.outputs
        return next((str(binding.variable.name) for binding in bindings if binding.names == [name]), name)

    def changed_values(self) -> dict[str, Any]:
        """Returns the scalars that differ from the FMU's start values, in its names, units and types."""
        changed = {**{switch.name: True for switch in self._contents.switches}, **self._unbound}
        for binding in self._contents.parameters + self._contents.inputs:
            (name, *others), variable = binding.names, binding.variable
            if not others and self[name] != self._fields[name].default:
                value = self._theirs([binding])[0]
                real = variable.type in ("Real", "Float32", "Float64")
                changed[variable.name] = (
                    value if real else bool(round(value)) if variable.type == "Boolean" else round(value)
                )
        return changed

    def _new_instance(self) -> Instance:
        for name in ("_instance", "_inputs", "_outputs"):  # frees the last one first: some FMUs allow only one
            vars(self).pop(name, None)
        self._instance = Instance(
            self._contents, str(self.path), model_exchange=self._model_exchange, tolerance=self.tolerance
        )
        return self._instance

    def _running(self) -> Instance:
        if self._instance is None:
            raise SimulationError("this FMU has not been initialised. Call initialize(time) first.")
        return self._instance

    def _theirs(self, bindings: list[Binding]) -> list[float]:
        return [(self[name] - binding.offset) / binding.factor for binding in bindings for name in binding.names]

    def _cell_slots(self) -> dict[str, int]:
        """Returns the slot of each cell of a profile, by the FMU's name for it."""
        fields = self._fields.values()
        return {f"{field.name}[{n + 1}]": field.start + n for field in fields for n in range(field.size or 0)}

    def _write(self, instance: Instance) -> bool:
        """Sends the inputs to the FMU if they have changed, and returns True if so."""
        values = self._inputs.theirs(self._values)
        if values.tobytes() == self._written.tobytes():
            return False
        instance.change_inputs(self._inputs.write, values)
        self._written = values
        return True

    def _read(self) -> None:
        self._outputs.read(self._values)
        warnings = self._running().warnings
        while warnings:
            self.warn(warnings.pop(0))


@hookimpl
def cosim_units() -> list[type[Unit]]:
    return [Fmu]
