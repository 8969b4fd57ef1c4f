"""Plugins as their authors use them. Each test has a process of its own, so that nothing stays registered."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import cosim

EXAMPLES = Path(__file__).resolve().parents[2] / "plugins" / "examples"
TANK = '''
import cosim

class Tank(cosim.Unit):
    """Fills."""

    rate = cosim.Parameter(2.0, "kg/s", "Inflow")
    level = cosim.State(0.0, "kg", "Content")

    def step(self, time, step_size):
        self.level += step_size * self.rate
'''
SCENARIO = "time: {stop: 3 s}\nunits: {tank: {type: tank}}\noutputs: {level: tank.level}\n"


@pytest.fixture
def python(tmp_path):
    def run(*arguments, status=0):
        environment = {**os.environ, "PYTHONPATH": str(tmp_path / "site")}
        command = [sys.executable, *arguments]
        result = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True, check=False)
        assert result.returncode == status and "Traceback" not in result.stderr, result.stdout + result.stderr
        return result.stdout + result.stderr

    (tmp_path / "tank.py").write_text(TANK)
    (tmp_path / "tank.yaml").write_text(SCENARIO)
    return run


def install(python, *folders):
    """It needs a package index, for the build."""
    python("-m", "pip", "install", "--quiet", "--no-deps", "--target", "site", *folders)


@pytest.mark.thorough
def test_a_new_plugin_installs_is_listed_runs_exports_and_passes_its_tests(python, tmp_path):
    python("-m", "cosim", "new-plugin", "my-heater")
    install(python, "./my-heater")
    assert "my_heater" in python("-m", "cosim", "list")
    assert "outlet temperature" in python("-m", "cosim", "run", "my-heater/scenario.yaml").lower().replace("_", " ")
    python("-m", "cosim", "export", "my_heater", "-o", "heater.fmu", "--platform", "linux64")
    assert "2 passed" in python("-m", "pytest", "-q", "my-heater")


@pytest.mark.thorough
def test_the_examples_install_and_pass_their_tests_outside_the_checkout(python, tmp_path):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    install(python, "./examples/palladium", "./examples/pbi")
    assert "8 passed" in python("-m", "pytest", "-q", "examples/palladium/tests", "examples/pbi/tests")
    assert len((EXAMPLES / "palladium" / "cosim_palladium.py").read_text().splitlines()) < 80


@pytest.mark.parametrize(
    ("name", "cause"), [("3d", "cannot name"), ("reformer", "taken"), ("json", "taken"), ("mine", "there")]
)
def test_a_new_plugin_overwrites_and_shadows_nothing(tmp_path, name, cause):
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine" / "notes").touch()
    with pytest.raises(cosim.InputError, match=cause):
        cosim.new_plugin(tmp_path / name)
    assert [path.name for path in tmp_path.rglob("*")] == ["mine", "notes"]


def test_a_single_file_is_swept_by_other_processes_and_goes_along_in_its_fmu(python, tmp_path):
    (tmp_path / "tank.yaml").write_text(SCENARIO + "sweep: {each: run, vary: {tank.rate: [1, 5]}}")
    python("-m", "cosim", "sweep", "tank.yaml", "--plugin", "tank.py", "--workers", "2")
    assert ",15.0" in (tmp_path / "tank-sweep" / "results.csv").read_text()
    python("-m", "cosim", "--plugin", "tank.py", "export", "tank", "-o", "tank.fmu")
    (tmp_path / "tank.py").unlink()
    (tmp_path / "tank.yaml").write_text(SCENARIO.replace("type: tank", "type: fmu, path: tank.fmu"))
    assert cosim.run(tmp_path / "tank.yaml").summary["final"]["level"] == 6


def test_a_notebook_can_register_a_class_and_then_a_better_one(python):
    cell = TANK.replace("class Tank", "@cosim.register\nclass Tank")
    show = "print(cosim.run('tank.yaml').summary['final']['level'])\n"
    assert python("-c", cell + show + cell.replace("2.0", "3.0") + show).split() == ["6.0", "9.0"]


@pytest.mark.parametrize(
    ("change", "status", "message"),
    [
        (("import cosim", "import absent"), 2, "tank.py:2: the plugin failed to load (ModuleNotFoundError"),
        (("class Tank(", "class Tank(("), 2, "tank.py:4: the plugin failed to load (SyntaxError"),
        (("class Tank", "class Pump"), 2, "the name 'pump' in tank is taken"),
        (
            ("self.rate\n", "float('nan')\n"),
            1,
            "'level' is not a finite number. Its type 'tank' is from cosim_plugin_tank",
        ),
    ],
)
def test_a_faulty_file_is_named(python, tmp_path, change, status, message):
    (tmp_path / "tank.py").write_text(TANK.replace(*change))
    assert message in python("-m", "cosim", "run", "tank.yaml", "--plugin", "tank.py", status=status)


def test_installed_plugins_that_exit_or_clash_are_named_and_the_others_work(python, tmp_path):
    hook = "@cosim.hookimpl\ndef cosim_units():\n    return [Tank, type('Pump', (Tank,), {})]\n"
    (info := tmp_path / "site" / "theirs-1.0.dist-info").mkdir(parents=True)
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: theirs\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text("[cosim]\na = quitter\nb = theirs\n")
    (info.parent / "quitter.py").write_text("raise SystemExit(3)")
    (info.parent / "theirs.py").write_text(TANK + hook)
    printed = python("-m", "cosim", "run", "tank.yaml")
    assert "plugin 'quitter' is not fully available: it failed to load" in printed
    assert (
        "plugin 'theirs' is not fully available: the name 'pump' is taken by "
        "'cosim_units.balance_of_plant.pump'" in printed
    )


EXTENSIONS = """
import cosim

cosim.thermo.add_species("NH3", common_names=["ammonia"])
cosim.thermo.add_species("Ar")
CRACKING = cosim.RateLaw(
    "cracking", "First order", [cosim.Reaction("2 ammonia = N2 + 3 H2")], lambda gas: [gas.concentrations["NH3"]], 2e3
)

class Backwards(cosim.Scheme):
    name, lags_all = "backwards", True

    def step(self, time, step_size):
        for unit in self.order:
            self.receive(unit, time, step_size)
        for unit in reversed(self.order):
            self.advance(unit, time, step_size)
"""


def test_a_plugin_brings_species_a_rate_law_and_a_scheme(python, tmp_path):
    (tmp_path / "ammonia.py").write_text(EXTENSIONS)
    (tmp_path / "crack.yaml").write_text(
        "species: [Ar]\ntime: {stop: 10 min}\nmaster: {scheme: backwards}\nunits:\n"
        "  feed: {type: gas_source, molar_flow: {ammonia: 17.031 g/h, Ar: 1 mol/h}, temperature: 900 K}\n"
        "  bed: {type: reformer, kinetics: cracking, cells: 3, model: film, thermal: isothermal, temperature: 900 K}\n"
        "connections: [feed.outlet -> bed.inlet]\n"
    )
    python("-m", "cosim", "run", "crack.yaml", "--plugin", "ammonia.py")
    summary = json.loads((tmp_path / "crack-results" / "summary.json").read_text())
    flows = [3600 * summary["final"][f"bed.outlet.molar_flow.{name}"] for name in ("H2", "N2", "Ar")]
    assert flows == pytest.approx([1.5, 0.5, 1], rel=2e-3)
    assert summary["balance"]["elements"] < 1e-10 and summary["balance"]["energy"] < 1e-4
