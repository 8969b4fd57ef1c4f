"""The unit type ``sequencer``: a state machine for start-up and shutdown."""

from collections.abc import Mapping
from typing import Annotated, Any

import pydantic

import cosim

RESERVED_NAMES = ("phase", "phases", "waited", "countdown")


def _duration(value: object) -> float:
    seconds, unit = cosim.quantity(value)
    if unit not in (None, "s") or seconds < 0:
        raise ValueError(f"needs a time of zero or more, and got '{value}'.")
    return seconds


def _signal_name(name: str) -> str:
    if (
        not name.isidentifier()
        or name.startswith(("_", "until_"))
        or name in RESERVED_NAMES
        or hasattr(cosim.Unit, name)
    ):
        raise ValueError("cannot name a signal. Choose another word of letters, digits and underscores.")
    return name


def _signal_value(value: object) -> tuple[float, str | None]:
    return cosim.quantity(float(value) if isinstance(value, bool) else value)


class Phase(pydantic.BaseModel, extra="forbid", arbitrary_types_allowed=True):
    """One phase of a sequence, which sets signals and ends once ``until`` has held for the time ``for``.

    With only ``for`` it is a timer.
    """

    name: str
    set: dict[
        Annotated[str, pydantic.AfterValidator(_signal_name)],
        Annotated[tuple[float, str | None], pydantic.BeforeValidator(_signal_value)],
    ] = {}
    until: Annotated[cosim.Formula | None, pydantic.BeforeValidator(lambda text: cosim.Formula(str(text)))] = None
    hold: Annotated[float | None, pydantic.BeforeValidator(_duration)] = pydantic.Field(default=None, alias="for")


class Sequencer(cosim.Unit):
    """Steps through phases. Each signal that a phase sets is an output, zero until then and kept until set again."""

    phases = cosim.Option(
        [Phase(name="run")], "The phases in order: each has a name, and may have set, until and for", type=list[Phase]
    )

    phase = cosim.Output(0.0, "1", "Number of the present phase, from 0", discrete=True)
    waited = cosim.State(0.0, "s", "How long the present phase's condition has held")
    countdown = cosim.Output(
        -1.0, "s", "Time to the next switch, or -1 while the condition does not hold", countdown=True
    )

    def declare(self) -> Mapping[str, cosim.Input | cosim.Output]:
        declared: dict[str, cosim.Input | cosim.Output] = {}
        for number, phase in enumerate(self.phases):
            for signal, (_, unit) in phase.set.items():
                if unit or signal not in declared:
                    declared[signal] = cosim.Output(0.0, unit, "Set by the phases", discrete=True)
            if phase.until:
                origin = ("phases", number, "until")
                declared[f"until_{number}"] = cosim.Input(
                    0.0, "1", f"Ends '{phase.name}'", formula=phase.until, origin=origin
                )
        return declared

    def validate(self) -> None:
        if not self.phases:
            raise cosim.InputError("'phases' is empty. Give it at least one.")
        for phase in self.phases[:-1]:
            if phase.until is None and phase.hold is None:
                raise cosim.InputError(f"the phase '{phase.name}' never ends. Give it 'until' or 'for'.")
        if self.phases[-1].until or self.phases[-1].hold is not None:
            raise cosim.InputError(
                f"no phase follows '{self.phases[-1].name}'. Add one, or remove its 'until' and 'for'."
            )
        units: dict[str, str] = {}
        for phase in self.phases:
            for signal, (_, unit) in phase.set.items():
                if unit and units.setdefault(signal, unit) != unit:
                    raise cosim.InputError(f"'{signal}' is set in {units[signal]} and in {unit}. Use one kind of unit.")

    def initialize(self, time: float) -> None:
        self._enter(0)
        self.update_outputs()

    def step(self, time: float, step_size: float) -> None:
        if self._condition_holds() and self._remaining() == 0:
            self._enter(int(self.phase) + 1)
        self.waited = self.waited + step_size if self._condition_holds() else 0.0
        self.update_outputs()

    def update_outputs(self) -> None:
        """Sets the countdown to the next switch.

        A condition that has just come to hold is an event too, because the wait begins with it.
        """
        if not self._condition_holds():
            self.countdown = -1.0
        elif self.waited == 0 and self.phases[int(self.phase)].until:
            self.countdown = 0.0
        else:
            self.countdown = self._remaining()

    def restore_state(self, state: Mapping[str, Any]) -> None:
        super().restore_state(state)
        if self.phase >= len(self.phases):
            raise cosim.InputError(f"it was in phase {self.phase:g}, and now has only {len(self.phases)} phases.")

    def _remaining(self) -> float:
        """Returns how much longer the present phase's condition must hold, in s."""
        hold = self.phases[int(self.phase)].hold or 0.0
        return 0.0 if self.waited >= hold * (1 - 1e-9) else float(hold - self.waited)

    def _condition_holds(self) -> bool:
        number = int(self.phase)
        return number + 1 < len(self.phases) and (self.phases[number].until is None or self[f"until_{number}"] >= 0.5)

    def _enter(self, number: int) -> None:
        self.phase, self.waited = number, 0.0
        for signal, (value, _) in self.phases[number].set.items():
            self[signal] = value
        self.announce(self.phases[number].name)


@cosim.hookimpl
def cosim_units() -> list[type[cosim.Unit]]:
    return [Sequencer]
