"""The records of a run besides the plant's state, saved so that a resumed run equals an unbroken one."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from typing import Any

from cosim.master.execution import Execution, Message
from cosim.master.monitors.limits import Breach
from cosim.master.monitors.warning_log import WarningLog
from cosim.master.stepper import Tally


def history(execution: Execution) -> dict[str, Any]:
    """Returns the counters, step control, audit, figures, limits and messages of a run, as plain data."""
    stepper, extrapolator = execution.stepper, execution.coupling.extrapolator
    return {
        "steps": execution.steps,
        "last_row_time": execution.recorder.last_time,
        "wanted_step": min(stepper.control.wanted, 1e300),  # JSON has no infinity
        "close_events": stepper.close_events,
        "misses": stepper.misses,
        "first_failure": stepper.first_failure,
        "tally": dataclasses.asdict(stepper.tally),
        "trend": extrapolator and extrapolator.save(),
        "audit": execution.audit.save(),
        "figures": [[figure.value, figure.stopped] for figure in execution.figures],
        "watches": [[list(map(dataclasses.asdict, watch.breaches)), watch.last] for watch in execution.watches],
        "events": list(map(dataclasses.asdict, execution.events)),
        "warnings": list(map(dataclasses.asdict, execution.monitor.log)),
        "notes": execution.notes,
    }


def restore_history(execution: Execution, time: float, saved: Mapping[str, Any]) -> None:
    """Restores what ``history`` returned. Call it in place of ``Execution.begin``, once the plant's state is back."""
    stepper = execution.stepper
    execution.time, execution.steps, execution.recorder.last_time = time, saved["steps"], saved["last_row_time"]
    stepper.control.wanted, stepper.close_events = saved["wanted_step"], saved["close_events"]
    stepper.first_failure, stepper.tally = saved["first_failure"], Tally(**saved["tally"])
    stepper.misses = saved["misses"]
    if execution.coupling.extrapolator:
        execution.coupling.extrapolator.restore(saved["trend"])
    execution.audit.restore(saved["audit"])
    execution.has_begun = True
    for figure, (value, stopped) in zip(execution.figures, saved["figures"], strict=True):
        figure.value, figure.stopped = value, stopped
    for watch, (breaches, last) in zip(execution.watches, saved["watches"], strict=True):
        watch.breaches, watch.last = [Breach(**breach) for breach in breaches], last
    execution.events = [Message(**event) for event in saved["events"]]
    execution.monitor.log = WarningLog.restored(saved["warnings"])
    execution.notes = list(saved["notes"])
    execution.between_steps = True
