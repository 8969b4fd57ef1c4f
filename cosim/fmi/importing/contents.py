"""An unpacked FMU, and its variables as a unit's declarations."""

from __future__ import annotations

import itertools
import json
import re
import shutil
import tempfile
import weakref
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cosim.errors import InputError
from cosim.fmi import interface
from cosim.fmi.units import conversion
from cosim.scenario.reading.archive import unpack
from cosim.thermo.species import gas, known_species
from cosim.unit.variables import Declaration, Inlet, Input, Outlet, Output, Parameter

_NOT_NUMBERS = ("String", "Binary", "Clock")


@dataclass(frozen=True)
class Binding:
    """Ties an FMU's variable to the unit's numbers: ours = factor * theirs + offset. An array has several names."""

    variable: Any
    names: list[str]
    factor: float = 1.0
    offset: float = 0.0


class Contents:
    """An unpacked FMU. Each has its own folder, so that an FMU with global state can be used twice."""

    def __init__(self, path: Path, size_limit: float, reserved: set[str]) -> None:
        import fmpy

        self.folder = Path(tempfile.mkdtemp(prefix="cosim-fmu-"))
        weakref.finalize(self, shutil.rmtree, self.folder, ignore_errors=True)
        unpack(path, self.folder, size_limit)
        try:
            self.description = fmpy.read_model_description(self.folder, validate=False)
            manifest = self.folder / interface.MANIFEST
            self._manifest = json.loads(manifest.read_bytes()) if manifest.exists() else {}
        except Exception as error:  # FMPy raises bare exceptions
            raise InputError(f"'{path}' has no readable modelDescription.xml ({error}). Export it again.") from None
        if self.description.fmiVersion[0] not in "23":
            raise InputError(f"'{path}' is for FMI {self.description.fmiVersion}. Export it for FMI 2 or 3.")
        self.by_name = {variable.name: variable for variable in self.description.modelVariables}
        self.declarations: dict[str, Declaration] = {}
        self.parameters: list[Binding] = []
        self.inputs: list[Binding] = []
        self.outputs: list[Binding] = []
        self.switches: list[Any] = []  # each inlet's use_enthalpy
        held = {name.removeprefix(interface.HOLDUP) for name in self.by_name if name.startswith(interface.HOLDUP)}
        carried = {gas(name).name for name in held - {"energy"}} if self._manifest else set()  # if it is ours
        self.species = tuple(name for name in known_species() if name in carried)
        self._reserved = reserved
        self._declare_all()

    def _declare_all(self) -> None:
        ports = self._manifest.get("ports", {})
        for port, optional in ports.items():
            self._declare_port(port, optional)
        profiles: dict[str, list[Any]] = {}
        for variable in self.description.modelVariables:
            if (
                variable.type in _NOT_NUMBERS
                or variable.derivative
                or variable.causality in ("independent", "structuralParameter")
            ):
                continue
            if self._manifest:
                hidden = (interface.HIDDEN, "audit.", *(f"{port}." for port in ports))
                if variable.name.startswith(hidden) and variable.name not in self._manifest["powers"]:
                    continue
                if variable.causality == "local" and variable.name.endswith("]"):
                    profiles.setdefault(variable.name.partition("[")[0], []).append(variable)
                    continue
            self._declare(variable)
        for name, cells in profiles.items():
            self.declarations[name] = Output(0.0, self._conversion(cells[0])[0], cells[0].description, size=len(cells))
            self.outputs += [Binding(cell, [cell.name]) for cell in cells]

    def _declare_port(self, port: str, optional: bool) -> None:
        name = port.replace(".", "_")
        is_inlet = f"{port}.use_enthalpy" in self.by_name
        declaration = Inlet(f"The FMU's {port}", optional=optional) if is_inlet else Outlet(f"The FMU's {port}")
        declaration.name, self.declarations[name] = name, declaration
        for part, _, _ in declaration.parts(self.species):
            (self.inputs if is_inlet else self.outputs).append(
                Binding(self.by_name[port + part.removeprefix(name)], [part])
            )
        if is_inlet:
            self.switches.append(self.by_name[f"{port}.use_enthalpy"])

    def _conversion(self, variable: Any) -> tuple[str | None, float, float]:
        name = variable.unit or getattr(variable.declaredType, "unit", None)
        definition = next((unit for unit in self.description.unitDefinitions if unit.name == name), None)
        return conversion(name, definition.baseUnit if definition else None)

    def _declare(self, variable: Any) -> None:
        unit, factor, offset = self._conversion(variable)
        difference = (
            str(variable.relativeQuantity or getattr(variable.declaredType, "relativeQuantity", "")).lower() == "true"
        )
        offset = 0.0 if difference else offset
        base = re.sub(r"\s", "", variable.name) + "_" * (variable.name in self._reserved)
        indices = itertools.product(*(range(1, size + 1) for size in variable.shape or ()))
        names = [f"{base}[{','.join(map(str, index))}]" for index in indices] if variable.shape else [base]
        binding = Binding(variable, names, factor, offset)
        text, energy = variable.description or "", self._manifest.get("powers", {}).get(variable.name)
        settable = variable.causality in ("input", "parameter")
        if not settable:
            self.outputs.append(binding)
            flags: dict[str, Any] = {flag: variable.name in self._manifest.get(flag, ()) for flag in interface.FLAGS}
            flags["discrete"] |= variable.variability == "discrete"
            self.declarations |= {
                name: Output(0.0, unit, text, difference=difference, energy=energy, **flags) for name in names
            }
            return
        changing = variable.causality == "input" or variable.variability == "tunable"
        (self.inputs if changing else self.parameters).append(binding)
        lowest, highest = (
            None if limit is None else factor * float(limit) + offset for limit in (variable.min, variable.max)
        )
        starts = map(float, (variable.start or "0").replace("true", "1").replace("false", "0").split())
        for name, start in zip(names, itertools.cycle(starts)):
            kind = Input if changing else Parameter
            self.declarations[name] = kind(
                factor * start + offset,
                unit,
                text,
                minimum=lowest,
                maximum=highest,
                difference=difference,
                energy=energy,
            )
