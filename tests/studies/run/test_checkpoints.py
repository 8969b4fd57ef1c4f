import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

import cosim
from support import MASTERS

STORED = Path(__file__).parent / "stored"
SCENARIO = STORED / "loop.yaml"


class Counter(cosim.Unit):
    """Keeps what it knows in attributes: one follows from a parameter, and one is a state."""

    rate = cosim.Parameter(1.0, "1", "For each second")
    count = cosim.Output(0.0, "1", "So far")

    def initialize(self, time):
        self._doubled, self._history = 2 * self.rate, [0.0]

    def step(self, time, step_size):
        self._history = [self._history[-1] + self._doubled * step_size]
        self.count = self._history[-1]


class Rigid(cosim.Unit):
    can_roll_back = False

    def step(self, time, step_size):
        pass


@pytest.fixture(autouse=True)
def _toy_units(register):
    register(Counter, Rigid)


@pytest.fixture(autouse=True)
def _ctrl_c_works():
    """A shell's background job ignores it."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def interrupted(scenario, overrides, folder, share):
    def progress(stage, done):
        if stage == "simulating" and done > share:
            signal.raise_signal(signal.SIGINT)

    with pytest.raises(cosim.SimulationError, match="interrupted") as caught:
        cosim.run(scenario, overrides, out=folder, resume=(folder / "checkpoint.json").exists(), progress=progress)
    return caught.value.results


def assert_same_files(folder, other):
    assert (folder / "results.csv").read_bytes() == (other / "results.csv").read_bytes()
    first, second = cosim.Results.read(folder), cosim.Results.read(other)
    assert {**first.summary, "wall_time": 0} == {**second.summary, "wall_time": 0}
    assert first.profiles.keys() == second.profiles.keys()
    assert all(np.array_equal(frames, second.profiles[name]) for name, frames in first.profiles.items())


@pytest.mark.parametrize("master", MASTERS)
def test_a_run_that_is_interrupted_twice_and_resumed_equals_an_unbroken_one(tmp_path, master):
    whole = cosim.run(SCENARIO, {"master": master}, out=tmp_path / "whole")
    assert whole.summary["breaches"] and len(whole.summary["events"]) == 3
    for share in (0.2, 0.55):
        so_far = interrupted(SCENARIO, {"master": master}, tmp_path / "broken", share).table
        assert so_far.equals(cosim.Results.read(tmp_path / "broken").table)
        assert so_far.equals(whole.table[: len(so_far)]) and len(so_far) < len(whole.table)
    resumed = cosim.run(SCENARIO, {"master": master}, out=tmp_path / "broken", resume=True)
    assert resumed.table.equals(whole.table)
    assert_same_files(tmp_path / "whole", tmp_path / "broken")


@pytest.mark.slow
def test_the_plant_resumes_exactly(tmp_path):
    overrides = {"time.stop": "13 min"}
    cosim.run("cold-start", overrides, out=tmp_path / "whole")
    interrupted("cold-start", overrides, tmp_path / "broken", 0.8)
    cosim.run("cold-start", overrides, out=tmp_path / "broken", resume=True)
    assert_same_files(tmp_path / "whole", tmp_path / "broken")


@pytest.mark.skipif(os.name == "nt", reason="it sends Unix signals")
def test_after_a_kill_the_results_are_readable_and_the_run_resumes(tmp_path):
    script = (
        "import cosim.studies.run.resuming as r, cosim.cli.main as m; "
        "r.SAVE_INTERVAL, r.MAX_SAVE_FRACTION = 0, 0.5; m.app()"
    )
    overrides, folder = {"time.stop": "1 h"}, tmp_path / "killed"
    command = [sys.executable, "-c", script, "run", SCENARIO, "--set", "time.stop=1 h", "--out", folder]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as process:
        summary = folder / "summary.json"
        while process.poll() is None and not (summary.exists() and json.loads(summary.read_bytes())["time"] > 30):
            time.sleep(0.005)
        process.kill()
    with (folder / "results.csv").open("ab") as file:
        file.write(b"9999.0,1.2")  # as if it had been in the middle of a row
    so_far = cosim.Results.read(folder)
    assert (so_far.summary["status"], so_far.table["time"].iloc[-1] > 25) == ("unfinished", True)
    cosim.run(SCENARIO, overrides, out=folder, resume=True)
    cosim.run(SCENARIO, overrides, out=tmp_path / "whole")
    assert_same_files(tmp_path / "whole", folder)


def test_a_finished_run_can_be_lengthened(tmp_path):
    cosim.run(SCENARIO, {"time.stop": 60}, out=tmp_path)
    assert cosim.run(SCENARIO, out=tmp_path, resume=True).table.equals(cosim.run(SCENARIO).table)


@pytest.mark.parametrize(
    ("overrides", "cause"),
    [
        ({"heater.wall_thickness": 9}, "had other 'units'"),
        ({"time.step": 2}, "had other 'time'"),
        ({"time.stop": 5}, "already reached 60 s"),
    ],
)
def test_another_scenario_is_not_resumed_and_nothing_is_lost(tmp_path, overrides, cause):
    cosim.run(SCENARIO, {"time.stop": 60}, out=tmp_path)
    files = {path: path.read_bytes() for path in tmp_path.iterdir()}
    with pytest.raises(cosim.InputError, match=cause):
        cosim.run(SCENARIO, overrides, out=tmp_path, resume=True)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == files


def test_another_scenario_goes_on_from_a_checkpoint_with_its_own_clock(tmp_path):
    cosim.run(SCENARIO, {"time.stop": 60}, out=tmp_path / "first")
    (tmp_path / "next.yaml").write_text(f"extends: {SCENARIO}\nstart: first\ntime: {{start: 60 s}}\n")
    results, whole = cosim.run(tmp_path / "next.yaml"), cosim.run(SCENARIO).table
    assert results.table[1:].to_numpy() == pytest.approx(whole[whole["time"] > 60].to_numpy(), rel=1e-6, abs=1e-9)
    assert results.summary["balance"]["elements"] < 1e-12


def test_a_checkpoint_gives_the_states_and_the_new_scenario_the_parameters(tmp_path):
    scenario = {"time": {"stop": 10}, "units": {"counter": {"type": "counter"}}}
    cosim.run(scenario, out=tmp_path)
    scenario["units"] |= {"meter": {"type": "sensor"}}
    scenario["connections"] = ["counter.count -> meter.input"]
    results = cosim.run(scenario, {"start": str(tmp_path), "counter.rate": 5}, out=tmp_path)
    assert results.table["counter.count"].iloc[[0, -1]].tolist() == [20, 120]
    assert results.table["meter.output"][0] == 20
    assert results.summary["warnings"] == ["the checkpoint holds no 'meter', which therefore start afresh"]


@pytest.mark.parametrize(
    ("overrides", "cause"),
    [
        ({"bed.cells": 4}, "unit 'bed' does not fit: .* had another size"),
        ({"bed.type": "reformer", "bed.thermal": "adiabatic"}, "it was a wgs, and is now a reformer"),
    ],
)
def test_a_checkpoint_of_another_plant_is_refused(overrides, cause):
    with pytest.raises(cosim.InputError, match=f"--set start: cannot use the checkpoint: .*{cause}"):
        cosim.run(SCENARIO, {"start": str(STORED / "format-1"), **overrides})


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda text: text[:500], "is not a checkpoint, or is damaged"),
        (lambda text: "[1]", "is not a checkpoint"),
        (lambda text: text.replace('"format":1', '"format":99'), "has format 99.* Upgrade cosim"),
        (lambda text: text.replace('"values"', '"other"'), "the checkpoint is damaged"),
    ],
)
def test_a_damaged_checkpoint_is_explained(tmp_path, spoil, cause):
    (tmp_path / "state.json").write_text(spoil((STORED / "format-1" / "checkpoint.json").read_text()))
    with pytest.raises(cosim.InputError, match=cause):
        cosim.run(SCENARIO, {"start": str(tmp_path / "state.json")})


def test_a_plant_that_cannot_be_saved_leaves_no_stale_checkpoint(tmp_path):
    cosim.run({"time": {"stop": 2}, "units": {"unit": {"type": "counter"}}}, out=tmp_path)
    without_rollback = {"time": {"stop": 2}, "units": {"unit": {"type": "rigid"}}}
    cosim.run(without_rollback, out=tmp_path)
    assert not (tmp_path / "checkpoint.json").exists()
    with pytest.raises(cosim.InputError, match="unit 'unit' cannot save its state"):
        cosim.run(without_rollback, out=tmp_path, resume=True)


def test_files_of_format_1_open_whole_and_resume(tmp_path):
    """They are kept as that format's first release wrote them: never write them again."""
    for path in (STORED / "format-1").iterdir():
        (tmp_path / path.name).write_bytes(path.read_bytes())
    stored = cosim.Results.read(tmp_path)
    assert (stored.table["time"].iloc[-1], stored.profiles["bed.bed_profile"].shape[1]) == (20, 3)
    resumed = cosim.run(SCENARIO, {"record": ["heater.[fw]*temperature"]}, out=tmp_path, resume=True).table
    assert resumed.to_numpy() == pytest.approx(cosim.run(SCENARIO).table[resumed.columns].to_numpy(), rel=1e-4)
    cosim.compare([tmp_path, STORED / "format-1"], tmp_path / "both.html")
    assert "heater.wall_temperature" in (tmp_path / "both.html").read_text(encoding="utf-8")


def test_verify_starts_where_the_run_did_even_if_it_overwrites_that_checkpoint(tmp_path):
    cosim.run(SCENARIO, out=tmp_path)
    start = {"start": str(tmp_path)}
    elsewhere = cosim.run(SCENARIO, start, verify=True).summary["verification"]
    assert cosim.run(SCENARIO, start, out=tmp_path, verify=True).summary["verification"] == elsewhere


def test_a_table_that_was_edited_is_not_resumed_and_nothing_is_lost(tmp_path):
    cosim.run(SCENARIO, out=tmp_path)
    table = tmp_path / "results.csv"
    header, *rows = table.read_text().splitlines()
    table.write_text("\n".join([header + "_renamed", *rows, rows[-1], ""]))
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    with pytest.raises(cosim.InputError, match=r"results\.csv.* has been changed since"):
        cosim.run(SCENARIO, out=tmp_path, resume=True)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_table_is_not_resumed_if_its_units_now_have_other_variables(tmp_path, monkeypatch):
    scenario = {"time": {"stop": 2}, "units": {"counter": {"type": "counter"}}}
    cosim.run(scenario, out=tmp_path)
    monkeypatch.setattr(Counter, "twice", cosim.Output(0.0, "1", "A later addition"), raising=False)
    Counter.twice.name = "twice"
    with pytest.raises(cosim.InputError, match="other columns"):
        cosim.run(scenario, out=tmp_path, resume=True)


@pytest.mark.parametrize("order", [("finished", "interrupted"), ("interrupted",)])
def test_a_finished_run_and_an_interrupted_one_beside_it_can_each_be_resumed(tmp_path, order):
    overrides = {"finished": {}, "interrupted": {"splitter.fraction": 0.5}}
    cosim.run(SCENARIO, {"time.stop": 60}, out=tmp_path / "out")
    progress = lambda stage, done: stage == "simulating" and done > 0.3 and signal.raise_signal(signal.SIGINT)  # noqa: E731
    with pytest.raises(cosim.SimulationError, match="interrupted"):
        cosim.run(SCENARIO, overrides["interrupted"], out=tmp_path / "out", progress=progress)
    with pytest.raises(cosim.InputError, match=r"(?s)unfinished.checkpoint.json: .*other 'time'.*out.checkpoint.json"):
        cosim.run(SCENARIO, {"time.step": 2}, out=tmp_path / "out", resume=True)
    for name in order:
        cosim.run(SCENARIO, overrides[name], out=tmp_path / "out", resume=True)
        assert cosim.Results.read(tmp_path / "out").table.equals(cosim.run(SCENARIO, overrides[name]).table)
    assert not (tmp_path / "out" / "unfinished").exists()


def test_results_that_are_written_again_keep_their_checkpoint(tmp_path):
    results = cosim.run(SCENARIO, {"time.stop": 60}, out=tmp_path / "first")
    results.write(tmp_path / "first")
    cosim.Results.read(tmp_path / "first").write(tmp_path / "first")
    cosim.Results.read(tmp_path / "first").write(tmp_path / "second")
    whole = cosim.run(SCENARIO).table
    for name in ("first", "second"):
        assert cosim.run(SCENARIO, out=tmp_path / name, resume=True).table.equals(whole)
    cosim.run(SCENARIO, {"splitter.fraction": 0.5}).write(tmp_path / "first")
    assert not (tmp_path / "first" / "checkpoint.json").exists()  # it is not of these results
