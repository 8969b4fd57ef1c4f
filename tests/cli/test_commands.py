import json
import os
import re
import subprocess
import sys

import fmpy
import numpy as np
import pandas as pd
import pytest
from scipy.io import loadmat
from typer.testing import CliRunner

import cosim
from cosim.cli.main import app
from cosim.scenario.reading.files import bundled
from cosim.unit.interface import class_declarations
from support import Fragile

SCENARIO = """\
time: {stop: 10 s}
units:
  feed: {type: gas_source}
  reactor: {type: equilibrium_reactor, temperature: 709 degC}
connections:
  - feed.outlet -> reactor.inlet
outputs:
  hydrogen: reactor.outlet.molar_flow.H2
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mi año.yaml").write_text(SCENARIO)
    return tmp_path


def invoke(*arguments):
    return CliRunner().invoke(app, arguments, catch_exceptions=False)


def test_run_writes_its_files_and_prints_a_summary(folder):
    result = invoke(
        "run",
        "mi año.yaml",
        "--set",
        "time.step=2 s",
        "--set",
        "feed.molar_flow={C2H5OH: 7.34 mol/h, H2O: 29.35 mol/h}",
    )
    assert result.exit_code == 0
    assert "30.66 mol/h" in result.stdout
    assert "simulating" in result.stderr
    written = folder / "mi año-results"
    assert {path.name for path in written.iterdir()} == {
        "results.csv",
        "summary.json",
        "profiles.npz",
        "report.html",
        "checkpoint.json",
    }
    assert json.loads((written / "summary.json").read_text())["steps"] == 5


@pytest.mark.parametrize("command", ["run", "check"])
def test_a_wrong_scenario_gives_status_2_and_every_problem(folder, command):
    (folder / "wrong.yaml").write_text(SCENARIO.replace("709 degC", "709 m").replace("reactor.inlet", "reactor.inlt"))
    result = invoke(command, "wrong.yaml")
    assert (result.exit_code, result.stdout) == (2, "")
    assert [line.split(" ")[0] for line in result.stderr.splitlines()] == ["wrong.yaml:4:", "wrong.yaml:6:"]
    assert not (folder / "wrong-results").exists()


@pytest.mark.parametrize(
    "arguments",
    [
        ("run", "missing.yaml"),
        ("describe", "reformr"),
        ("run", "plant", "--set", "x"),
        ("run", "mi año.yaml", "--resume"),
        ("run", "mi año.yaml", "--set", "start=stedy"),
        ("compare", "missing", "absent"),
        ("compare", "."),
        ("sweep", "plant"),
        ("optimize", "plant"),
        ("steady", "missing.yaml"),
        ("run", "plant", "--out", "mi año.yaml"),
    ],
)
def test_wrong_arguments_give_status_2_and_one_line(arguments):
    result = invoke(*arguments)
    assert (result.exit_code, len(result.stderr.splitlines())) == (2, 1)


def test_a_failed_step_gives_status_1_and_keeps_the_results(folder, register):
    register(Fragile)
    (folder / "failing.yaml").write_text(SCENARIO.replace("units:", "units:\n  weak: {type: fragile}"))
    result = invoke("run", "failing.yaml", "--out", "out")
    assert result.exit_code == 1
    assert "unit 'weak' failed at t = 5 s" in result.stderr
    assert pd.read_csv(folder / "out" / "results.csv")["time"].tolist() == [0, 1, 2, 3, 4, 5]
    assert "the gasket blew" in (folder / "out" / "report.html").read_text(encoding="utf-8")


def test_a_failure_before_the_first_row_is_reported_too(folder):
    units = "units: {air: {type: air_feed}, meter: {type: sensor}}"
    (folder / "failing.yaml").write_text(f"time: {{stop: 5}}\n{units}\ninputs: {{meter.input: {{formula: 1 / 0}}}}\n")
    result = invoke("run", "failing.yaml", "--out", "out")
    assert (result.exit_code, len(pd.read_csv(folder / "out" / "results.csv"))) == (1, 0)
    assert "unit 'meter' failed at t = 0 s: the formula for 'input' has no value" in result.stderr


def test_a_run_is_verified_lengthened_and_compared(folder):
    (folder / "limited.yaml").write_text(SCENARIO + "limits: {hydrogen: {maximum: 20 mol/h}}\n")
    verified = invoke("run", "limited.yaml", "--verify", "--out", "a")
    assert "Breach: hydrogen was above its limit of 20 mol/h" in verified.stdout
    assert "Estimated errors, from a second run of 40 steps" in verified.stdout
    assert "20 s in 20 steps" in invoke("run", "limited.yaml", "--out", "a", "--resume", "--set", "time.stop=20").stdout
    invoke("run", "mi año.yaml", "--out", "b")
    assert invoke("compare", "a", "b").exit_code == 0
    assert "mi año" in (folder / "comparison.html").read_text(encoding="utf-8")


def test_linearize_writes_a_matlab_file(folder):
    inputs = ["--input", "feed.molar_flow.C2H5OH", "--input", "feed.molar_flow.H2O"]
    assert invoke("linearize", "mi año.yaml", *inputs, "--after", "10 s").exit_code == 0
    model = loadmat(folder / "mi año.mat")
    gain = model["D"] - model["C"] @ np.linalg.lstsq(model["A"], model["B"], rcond=None)[0]
    assert (gain @ model["u0"]).item() == pytest.approx(
        model["y0"].item(), rel=0.01
    )  # twice the feed, twice the product


def test_the_studies_print_flat_json_or_a_summary(folder):
    steady = json.loads(invoke("steady", "efficiency", "--json", "--set", "water_ratio=5").stdout)
    assert all(isinstance(value, float) for value in steady.values())
    swept = invoke("sweep", "efficiency", "--json", "--workers", "1", "--set", "sweep.vary={water_ratio: [4, 5]}")
    assert json.loads(swept.stdout)["efficiency_lhv[1]"] == pytest.approx(steady["efficiency_lhv"])
    assert "To see this case: --set 'pressure=" in invoke("optimize", "efficiency-pressure").stdout
    assert "reactor.outlet" in invoke("steady", "mi año.yaml").stdout
    assert {path.parent.name for path in folder.glob("*/report.html")} == {
        "efficiency-steady",
        "efficiency-sweep",
        "efficiency-pressure-optimize",
        "mi año-steady",
    }


def test_export_writes_one_unit_of_a_scenario(folder):
    assert (
        invoke("export", "mi año.yaml:reactor", "-o", "out/r.fmu", "--platform", "linux64", "--fmi", "3").exit_code == 0
    )
    assert fmpy.read_model_description(folder / "out" / "r.fmu").fmiVersion == "3.0"
    assert invoke("export", "mixer", "-o", "mixer.txt").exit_code == 2


def test_list_shows_units_rate_laws_and_scenarios():
    words = invoke("list").stdout.split()
    assert {*cosim.unit_types(), "lopez", "cold-start", "load-change", "plant"} <= set(words)


def test_list_shows_each_scenario_once_under_its_purpose():
    groups = invoke("list").stdout.split("Scenarios: ")[1:]
    names = {group.partition(",")[0]: re.findall(r"(?m)^  (\S+)", group) for group in groups}
    examples = {"plants": "cold-start", "studies": "efficiency", "designs": "lts-design", "fits": "fit-reformer"}
    assert all(name in names[purpose] for purpose, name in examples.items())
    assert sorted(name for group in names.values() for name in group) == sorted(bundled())


@pytest.mark.parametrize("kind", cosim.unit_types())
def test_describe_shows_every_declaration(kind):
    text = invoke("describe", kind).stdout
    assert all(f"  {name}" in text for name in class_declarations(cosim.unit_types()[kind]))


def test_check_passes_a_good_scenario_and_tests_a_unit_type(register):
    register(Fragile)
    assert [invoke("check", target).exit_code for target in ("cold-start", "mixer", "fragile")] == [0, 0, 1]


def test_help_describes_each_command_in_full_without_importing_the_large_libraries():
    command = [sys.executable, "-X", "importtime", "-m", "cosim", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True, env={**os.environ, "COLUMNS": "80"})
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert imported & {"typer", "rich", "numpy", "casadi", "cantera", "pandas", "pint"} == {"typer"}
    summaries = done.stdout.partition("Commands:\n")[2].splitlines()
    assert len(summaries) == len(app.registered_commands)
    assert [line for line in summaries if line.endswith("...")] == []
