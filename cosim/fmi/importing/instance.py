"""A running FMU, through FMPy, with the differences between FMI 2 and 3 and between the interfaces evened out."""

from __future__ import annotations

import atexit
import ctypes
import functools
import itertools
import math
import os
import weakref
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from cosim.errors import InputError, SimulationError
from cosim.fmi.importing.contents import Contents

_WARNING = 1  # FMI's status 'warning'
_ERROR = 2  # FMI's status 'discard'; it and all above it count as errors
_MAX_EVENTS = 100_000  # in one step


class Calls(NamedTuple):
    """The functions that read variables from an FMU into a buffer, and write them from it."""

    get: Callable[[], None]
    set: Callable[[], None]


class _Reporting:
    """Turns a failure of the calls within it into a ``SimulationError``, with what the FMU logged as errors."""

    def __init__(self) -> None:
        self.errors: list[str] = []

    def __enter__(self) -> None:
        self.errors.clear()

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        if isinstance(error, Exception) and not isinstance(error, SimulationError):
            raise SimulationError(" ".join(self.errors) or str(error)) from None


class Instance:
    """An instantiated FMU. ``warnings`` gathers what it logs with that status."""

    def __init__(self, contents: Contents, label: str, *, model_exchange: bool, tolerance: float) -> None:
        import fmpy

        self._description, self._tolerance = contents.description, tolerance
        self.model_exchange, self._version = model_exchange, int(contents.description.fmiVersion[0])
        self._kind = contents.description.modelExchange if model_exchange else contents.description.coSimulation
        self.warnings: list[str] = []
        self._reporting = _Reporting()
        self._held: list[Any] = []  # at most one state, in the FMU's own memory
        self._solver: Any = None
        self._next_event, self._restart = math.inf, True
        warnings, errors = self.warnings, self._reporting.errors

        def log(*arguments: Any) -> None:
            status, _, message = arguments[-3:]
            if status >= _WARNING:
                (errors if status >= _ERROR else warnings).append((message or b"").decode(errors="replace"))

        platform = fmpy.platform if self._version == 2 else fmpy.platform_tuple
        binaries = contents.folder / "binaries"
        candidates = [
            binaries / name / (self._kind.modelIdentifier + fmpy.sharedLibraryExtension)
            for name in (fmpy.platform_tuple, platform)
        ]
        library = next((path for path in candidates if path.is_file()), None)
        if library is None:
            present = ", ".join(sorted(path.name for path in binaries.glob("*"))) or "none"
            raise InputError(
                f"'{label}' has no binary for this platform, {platform}; it has: {present}. Export it for {platform}."
            )
        working_folder = os.getcwd()  # noqa: PTH109  FMPy changes it while loading, and not back if that fails
        try:
            kind = "ModelExchange" if model_exchange else "CoSimulation"
            self._fmu = fmpy.instantiate_fmu(
                str(contents.folder),
                self._description,
                kind,
                logger=log,
                library_path=str(library),
                require_functions=False,
            )
        except Exception as error:  # FMPy raises bare exceptions
            reason = " ".join([str(error), *errors])
            raise InputError(f"'{label}' does not load: {reason} Install what its maker says that it needs.") from None
        finally:
            os.chdir(working_folder)
        # The library stays loaded: unloading crashes some FMUs, pythonfmu's among them.
        weakref.finalize(self, _free, self._fmu, self._version, self._held, contents).atexit = False
        # At the process's end pythonfmu's library frees a block twice, which can abort it, unless this is called first.
        if release := getattr(self._fmu.dll, "finalizePythonInterpreter", None):
            atexit.register(release)

    def set(self, variables: Sequence[Any], values: Sequence[Any]) -> None:
        """Sets variables from a flat list of values, of which an array variable takes several."""
        groups: dict[str, tuple[list[int], list[Any]]] = defaultdict(lambda: ([], []))
        remaining = iter(values)
        for variable in variables:
            kind = self._type(variable)
            convert: Any = {
                "Real": float,
                "Float32": float,
                "Float64": float,
                "Boolean": lambda v: v >= 0.5,
                "String": str,
            }.get(kind, round)
            groups[kind][0].append(variable.valueReference)
            groups[kind][1].extend(convert(next(remaining)) for _ in range(math.prod(variable.shape or ())))
        with self._reporting:
            for kind, (references, converted) in groups.items():
                getattr(self._fmu, f"set{kind}")(references, converted)

    def get(self, variables: Sequence[Any]) -> list[float]:
        """Returns the values of variables as one flat list."""
        values: list[float] = []
        with self._reporting:
            for kind, run in itertools.groupby(variables, self._type):
                own = list(run)
                count = [sum(math.prod(variable.shape or ()) for variable in own)] if self._version == 3 else []
                values += getattr(self._fmu, f"get{kind}")([variable.valueReference for variable in own], *count)
        return values

    def buffered(self, variables: Sequence[Any], buffer: np.ndarray) -> Calls | None:
        """Returns calls that move these variables to and from the buffer, or None unless all are doubles."""
        kind = "Real" if self._version == 2 else "Float64"
        if not variables or any(variable.type != kind for variable in variables):
            return None
        references = (ctypes.c_uint * len(variables))(*(variable.valueReference for variable in variables))
        numbers = (ctypes.c_double * len(buffer)).from_buffer(buffer.data)
        arguments = [self._fmu.component, references, len(variables), numbers, *[len(buffer)] * (self._version == 3)]

        def call(verb: str) -> Callable[[], None]:
            function, reporting = getattr(self._fmu, f"fmi{self._version}{verb}{kind}"), self._reporting

            def move() -> None:
                with reporting:
                    function(*arguments)

            return move

        return Calls(call("Get"), call("Set"))

    def _type(self, variable: Any) -> str:
        return str(variable.type).replace("Enumeration", "Integer" if self._version == 2 else "Int64")

    def enter_initialization(self, time: float) -> None:
        with self._reporting:
            if self._version == 2:
                self._fmu.setupExperiment(startTime=time)
                self._fmu.enterInitializationMode()
            else:
                self._fmu.enterInitializationMode(startTime=time)

    def exit_initialization(self) -> None:
        with self._reporting:
            self._fmu.exitInitializationMode()
            if self.model_exchange:
                self._settle_event()

    def change_inputs(self, write: Callable[[np.ndarray], None], values: np.ndarray) -> None:
        """Writes new inputs. For Model Exchange their jump is an event."""
        if not self.model_exchange:
            write(values)
            return
        with self._reporting:
            self._fmu.enterEventMode()
            write(values)
            self._settle_event()

    def step(self, time: float, step_size: float) -> None:
        with self._reporting:
            if self.model_exchange:
                self._integrate(time, time + step_size)
            elif (flags := self._fmu.doStep(time, step_size)) and flags[1]:
                raise SimulationError("the FMU asks to end the simulation.")

    def _settle_event(self) -> None:
        update = self._fmu.newDiscreteStates if self._version == 2 else self._fmu.updateDiscreteStates
        for _ in range(_MAX_EVENTS):
            again, stop, _, _, timed, event_time = update()
            if stop:
                raise SimulationError("the FMU asks to end the simulation.")
            if not again:
                self._next_event, self._restart = event_time if timed else math.inf, True
                self._fmu.enterContinuousTimeMode()
                return
        raise SimulationError("the FMU's event iteration does not end.")

    def _integrate(self, time: float, stop: float) -> None:
        resolution = 1e-13 * max(abs(stop), 1.0)
        for _ in range(_MAX_EVENTS):
            crossed, target = False, min(stop, self._next_event)
            if target - time > resolution:
                crossed, _, time = self._started_solver(time).step(time, target)
            else:
                time = target
            self._fmu.setTime(time)
            wants_event, wants_stop = self._fmu.completedIntegratorStep()
            if wants_stop:
                raise SimulationError("the FMU asks to end the simulation.")
            if crossed or wants_event or time >= self._next_event - resolution:
                self._fmu.enterEventMode()
                self._settle_event()
            if time >= stop - resolution:
                return
        raise SimulationError("the FMU chatters: it has too many events in one step.")

    def _started_solver(self, time: float) -> Any:
        from fmpy.sundials import CVodeSolver

        fmu, description = self._fmu, self._description
        if self._solver is None:
            self._solver = CVodeSolver(
                nx=sum(math.prod(unknown.variable.shape or ()) for unknown in description.derivatives),
                nz=description.numberOfEventIndicators,
                get_x=fmu.getContinuousStates,
                set_x=fmu.setContinuousStates,
                get_dx=fmu.getDerivatives if self._version == 2 else fmu.getContinuousStateDerivatives,
                get_z=fmu.getEventIndicators,
                get_nominals=fmu.getNominalsOfContinuousStates,
                set_time=fmu.setTime,
                input=_HeldInputs,
                startTime=time,
                relativeTolerance=self._tolerance,
                maxNumSteps=100_000,
            )
        elif self._restart:
            self._solver.reset(time)
        self._restart = False
        return self._solver

    @property
    def can_save(self) -> bool:
        return bool(self._kind.canGetAndSetFMUstate and self._kind.canSerializeFMUstate)

    def save(self) -> bytes:
        if not self.can_save:
            raise SimulationError("this FMU cannot save its state.")
        get, _, free, serialize, _ = self._state_functions
        with self._reporting:
            state = get()
            saved = bytes(serialize(state))
            free(state)
        self._restart = True  # CVode's history is not saved, so going on must forget it as restoring does
        return saved

    def restore(self, saved: bytes) -> None:
        _, put, free, _, deserialize = self._state_functions
        with self._reporting:
            state = deserialize(saved)
            put(state)
            free(state)
        self._restart = True

    def hold(self) -> None:
        """Saves the state in the FMU's own memory, in place of the last one held."""
        get, _, free, _, _ = self._state_functions
        with self._reporting:
            if self._held:
                free(self._held.pop())
            self._held.append(get())
        self._restart = True

    def go_back(self) -> None:
        """Rolls the FMU back to the state that ``hold`` saved."""
        _, put, _, _, _ = self._state_functions
        with self._reporting:
            put(*self._held)
        self._restart = True

    @functools.cached_property
    def _state_functions(self) -> list[Any]:
        if self._version == 2:
            return [
                getattr(self._fmu, f"{verb}FMUstate") for verb in ("get", "set", "free", "serialize", "deSerialize")
            ]
        return [getattr(self._fmu, f"{verb}FMUState") for verb in ("get", "set", "free", "serialize", "deserialize")]


class _HeldInputs:
    """FMPy's solver asks for the inputs as it goes; ours are constant over a step."""

    @staticmethod
    def apply(time: float) -> None:
        pass


def _free(fmu: Any, version: int, held: list[Any], contents: Contents) -> None:
    """Frees an instance. ``contents`` is passed only so that the files outlive it."""
    if held:
        getattr(fmu, "freeFMUstate" if version == 2 else "freeFMUState")(held.pop())
    getattr(fmu, f"fmi{version}FreeInstance")(fmu.component)
