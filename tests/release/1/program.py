"""A program written against release 1. It stores that release's files, and goes on from them.

``python program.py record`` writes ``stored/``, and in ``outcomes.json`` what each case gives.
``python program.py CASE`` prints what one case gives; it changes the working folder, so run it in a copy.
"""

import contextlib
import json
import shutil
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

import cosim


def interrupting(stage, share):
    """Returns a progress function that presses Ctrl-C."""

    def progress(present_stage, done):
        if present_stage.startswith(stage) and done >= share:
            signal.raise_signal(signal.SIGINT)

    return progress


def store():
    with contextlib.suppress(cosim.SimulationError):
        cosim.run("cracker.yaml", out="stored/cracker", progress=interrupting("simulating", 0.4))
    simulation = cosim.Simulation("cracker.yaml")
    simulation.advance("15 s")
    simulation.save("stored/state.json")
    simulation.linearize(["pipe.power"], ["pipe.tip"]).write("stored/linear.mat")
    cosim.run("second-start.yaml", {"time.stop": "25 min"}, out="stored/second-start")
    with contextlib.suppress(cosim.SimulationError):
        cosim.sweep("cell.yaml", out="stored/sweep", workers=1, progress=interrupting("sweeping", 0.01))
    cosim.optimize("cell.yaml", out="stored/optimize")
    cosim.fit("cell.yaml", out="stored/fit")
    cosim.steady("cell.yaml", out="stored/steady")
    for report in Path("stored").rglob("report.html"):
        report.unlink()


def outcome(results):
    summary = results.summary
    return {
        "table": results.table.to_dict("list"),
        "figures": summary["figures"],
        "events": [f"{event['unit']}: {event['text']}" for event in summary["events"]],
        "event_times": [event["time"] for event in summary["events"]],
        "breaches": [breach["limit"] for breach in summary["breaches"]],
    }


def plugin_runs():
    return outcome(cosim.run("cracker.yaml", {"target": "170 degC", "pipe.conductance": 3}))


def plugin_resumes():
    return outcome(cosim.run("cracker.yaml", out="stored/cracker", resume=True))


def plugin_starts_from_a_saved_state():
    simulation = cosim.Simulation("cracker.yaml", {"start": "stored/state.json", "time.start": "15 s"})
    simulation["thermostat.setpoint"] = "150 degC"
    simulation.advance(30)
    return {**outcome(simulation.results()), "wall": simulation["pipe.wall"].tolist()}


def second_start_resumes():
    return outcome(cosim.run("second-start.yaml", out="stored/second-start", resume=True))


def second_start_is_started_from():
    overrides = {"start": "stored/second-start", "time.start": "25 min", "time.output_interval": "100 s"}
    return outcome(cosim.run("second-start.yaml", overrides))


def sweep_goes_on():
    stages = []
    findings = cosim.sweep("cell.yaml", out="stored/sweep", workers=1, progress=lambda _, done: stages.append(done))
    return {"values": findings.values, "share_done_before": stages[0]}


def optimum_and_fit_run():
    columns = ["time", "power", "cell.current", "cell.voltage", "cell.temperature"]
    return {
        "optimum": cosim.run("stored/optimize/optimum.yaml").table[columns].to_dict("list"),
        "fitted": cosim.run("stored/fit/fitted.yaml", {"cell.current": "9 A"}).table[columns].to_dict("list"),
    }


CASES = {
    case.__name__: case
    for case in (
        plugin_runs,
        plugin_resumes,
        plugin_starts_from_a_saved_state,
        second_start_resumes,
        second_start_is_started_from,
        sweep_goes_on,
        optimum_and_fit_run,
    )
}


def record():
    store()
    lines = []
    for name in CASES:
        with tempfile.TemporaryDirectory() as copy:
            shutil.copytree(".", copy, dirs_exist_ok=True)
            printed = subprocess.check_output([sys.executable, "program.py", name], cwd=copy, text=True)
        lines.append(f'"{name}": {printed.strip()}')
    Path("outcomes.json").write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell's background job ignores it
    cosim.register("plugin.py")
    if sys.argv[1] == "record":
        record()
    else:
        print(json.dumps(CASES[sys.argv[1]]()))
