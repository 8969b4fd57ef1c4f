"""What comes of the cases of a study."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from cosim.scenario.scenario import Scenario
from cosim.scenario.sections.studies import Study

Case = Mapping[str, Any]


@dataclass(frozen=True)
class Outcome:
    """A result that has no value is None, and a warning says why."""

    values: dict[str, float | None] = field(default_factory=dict)
    failure: str | None = None
    warnings: list[str] = field(default_factory=list)
    numbers: list[float] = field(default_factory=list)  # what a fit predicts
    is_wrong_input: bool = False


def outcome_of(study: Study, warnings: list[str]) -> Outcome:
    """From its plant as it now stands."""
    values: dict[str, float | None] = {}
    for name, signal in study.results.items():
        try:
            values[name] = value if math.isfinite(value := float(signal.read())) else None
            reason = "it is not finite"
        except (ArithmeticError, ValueError) as error:
            values[name], reason = None, str(error)
        if values[name] is None:
            warnings.append(f"'{name.strip()}' has no value ({reason})")
    return Outcome(values, None, warnings)


@dataclass(frozen=True)
class Optimum:
    """``best`` is a position in ``tried``. ``steady`` is the scenario with its plant at that steady state, if any."""

    tried: list[tuple[Case, Outcome]]
    best: int
    states: list[str]  # of each constraint: broken, binding or slack
    status: str
    method: str
    steady: Scenario | None
    doubts: list[str] = field(default_factory=list)

    def conflict(self, study: Study) -> str | None:
        """In words, if the constraints cannot be met."""
        broken, binding = (
            [f"'{text}'" for (text, _), state in zip(study.constraints, self.states, strict=True) if state == wanted]
            for wanted in ("broken", "binding")
        )
        if not broken:
            return None
        others = f" together with {', '.join(binding)}" if binding else ""
        return (
            f"the problem is infeasible: no case was found that meets {' and '.join(broken)}{others}. "
            "Widen the ranges, or ease the constraints."
        )
