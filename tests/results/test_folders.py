"""A folder of results is replaced whole, and nothing in it that cosim did not write is ever lost."""

import itertools
import shutil
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cosim
from cosim.report import page

RELEASE_1 = Path(__file__).parents[1] / "release" / "1"
SCENARIO = """
time: {stop: 3 s}
units: {cell: {type: polarization}}
outputs: {power: cell.power}
sweep: {vary: {cell.current: [5, 10]}, results: [power]}
optimize: {minimize: abs(power - 200 W), vary: {cell.current: {from: 1 A, to: 20 A}}, most_cases: 12}
fit:
  data: curve.csv
  conditions: {current: cell.current}
  measured: {voltage: cell.voltage}
  estimate: {cell.xi1: {from: -1.2 V, to: -0.85 V}}
"""
CURVE = "current [A],voltage [V]\n4,27.0\n11,24.2\n19,21.1\n"
FILES = {
    "run": {"results.csv", "summary.json", "report.html", "profiles.npz", "checkpoint.json"},
    "steady": {"streams.csv", "summary.json", "report.html"},
    "sweep": {"results.csv", "summary.json", "report.html"},
    "optimize": {"results.csv", "summary.json", "report.html", "optimum.yaml"},
    "fit": {"results.csv", "summary.json", "report.html", "fitted.yaml"},
}
EACH_FILE = [(kind, name) for kind, names in FILES.items() for name in sorted(names)]
OUT = Path("out")


@pytest.fixture(autouse=True)
def _workspace(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(page, "get_plotlyjs", lambda: "")  # megabytes that do not matter here
    Path("cell.yaml").write_text(SCENARIO)
    Path("curve.csv").write_text(CURVE)


def command(kind, overrides=None, scenario="cell.yaml", out=OUT, **more):
    return getattr(cosim, kind)(scenario, overrides, out=out, **({"workers": 1} if kind == "sweep" else {}), **more)


def contents(folder=OUT):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def assert_refused(kind, message, *arguments, **more):
    """Before any work, and with every file left as it was."""
    before, stages = contents(Path()), []
    with pytest.raises(cosim.InputError, match=message):
        command(kind, *arguments, progress=lambda stage, done: stages.append(stage), **more)
    assert (contents(Path()), stages) == (before, [])


def interrupt(stage, done):
    if done:
        raise KeyboardInterrupt


@pytest.mark.parametrize(("kind", "name"), [*EACH_FILE, ("sweep", "unfinished-cases.jsonl")])
def test_a_users_file_is_not_replaced(kind, name):
    OUT.mkdir()
    (OUT / name).write_text('{"format": 1, "mine": true}' if "json" in name else "time,power\n0,1.5\n")
    assert_refused(kind, f"{name}' would be replaced.* Move or delete it")


@pytest.mark.parametrize("kind", FILES)
def test_a_users_file_in_place_of_an_earlier_result_or_of_an_unfinished_one_is_not_replaced(kind):
    command(kind, out="earlier")
    for name in FILES[kind]:
        for place in (OUT, OUT / "unfinished"):
            shutil.copytree("earlier", OUT)
            place.mkdir(exist_ok=True)
            (place / name).write_text("time,power\n0,1.5\n")
            assert_refused(kind, f"{place.name}.{name}' would be replaced")
            shutil.rmtree(OUT)


@pytest.mark.parametrize("kind", FILES)
def test_any_edit_to_a_table_or_a_scenario_makes_it_the_users(kind):
    command(kind)
    texts = {name: content for name, content in contents().items() if name.endswith((".csv", ".yaml"))}

    @settings(max_examples=8)
    @given(st.sampled_from(sorted(texts)), st.floats(0, 1), st.integers(0, 1))
    def check(name, share, removed):
        place = round(share * len(texts[name]))
        (OUT / name).write_bytes(texts[name][:place] + b"#" + texts[name][place + removed :])
        assert_refused(kind, f"{name}' would be replaced")
        (OUT / name).write_bytes(texts[name])

    check()


@pytest.mark.parametrize("earlier", FILES)
def test_each_kind_replaces_a_copy_of_each_other_whole_and_leaves_the_users_files(earlier):
    command(earlier, out="earlier")
    for later in FILES:
        shutil.copytree("earlier", out := Path(later), copy_function=shutil.copyfile)
        own = {"notes.txt", "unfinished/notes.txt", *itertools.chain(*FILES.values())} - FILES[earlier] - FILES[later]
        (out / "unfinished").mkdir()
        for name in own:
            (out / name).write_text("mine")
        command(later, out=out)
        assert contents(out).keys() == FILES[later] | own
        assert {contents(out)[name] for name in own} == {b"mine"}


@pytest.mark.parametrize("kind", FILES)
def test_empty_files_are_replaced(kind):
    OUT.mkdir()
    for name in FILES[kind]:
        (OUT / name).touch()
    command(kind)
    assert contents().keys() == FILES[kind] and all(contents().values())


@pytest.mark.parametrize("stored", ["cracker", "steady", "sweep", "optimize", "fit"])
def test_what_release_1_wrote_is_cosims_until_it_is_replaced(stored):
    kind, table = stored if stored in FILES else "run", "streams.csv" if stored == "steady" else "results.csv"
    for later in {kind, "steady", "run"}:
        shutil.copytree(RELEASE_1 / "stored" / stored, later)
        command(later, out=later)
        assert contents(Path(later)).keys() == FILES[later]
    shutil.copytree(RELEASE_1 / "stored" / stored, OUT)
    header = (OUT / table).read_text().partition("\n")[0]
    (OUT / table).write_text(
        CURVE if kind == "fit" else f"{header}\n" + f"{','.join('1' * len(header.split(',')))}\n" * 5
    )
    assert_refused(kind, f"{table}' would be replaced")


def test_a_run_can_be_made_again_where_release_1_wrote_a_steady_state_over_one():
    for stored in ("cracker", "steady"):
        shutil.copytree(RELEASE_1 / "stored" / stored, OUT, dirs_exist_ok=True)
    command("run")
    assert contents().keys() == FILES["run"]


def test_what_a_command_reads_is_not_replaced_even_if_cosim_wrote_it():
    command("run", {"record": ["cell.current", "cell.voltage"]})
    table = {"fit.data": "out/results.csv", "fit.conditions": {}, "fit.measured": {"cell.voltage": "cell.voltage"}}
    assert_refused("fit", "results.csv' is an input", table)
    Path("replay.yaml").write_text(
        "extends: cell.yaml\ninputs: {cell.current: {table: out/results.csv, column: cell.current}}"
    )
    for kind in ("run", "steady", "sweep"):
        assert_refused(kind, "results.csv' is an input", scenario="replay.yaml", out=OUT.resolve())
    assert_refused("steady", "checkpoint.json' is an input", {"start": "out"})
    assert_refused("sweep", "checkpoint.json' is an input", {"sweep.vary": {"start": ["cold", "cold", "out", "cold"]}})
    command("fit")
    Path("child.yaml").write_text("extends: out/fitted.yaml")
    for scenario in ("out/fitted.yaml", "child.yaml"):
        assert_refused("run", "fitted.yaml' is an input", scenario=scenario)


@pytest.mark.parametrize("name", ["results.csv", "unfinished"])
def test_a_folder_or_a_file_that_is_in_the_way_is_named(name):
    command("steady")
    (OUT / name).mkdir() if "." in name else (OUT / name).write_text("mine")
    assert_refused("run", f"{name}' is in the way")


@pytest.mark.parametrize("name", ["results.csv", "summary.json", "report.html"])
@pytest.mark.parametrize("has_earlier_results", [False, True])
def test_a_file_that_the_user_saves_during_a_run_is_kept(name, has_earlier_results):
    if has_earlier_results:
        command("run")
    with pytest.raises(cosim.InputError, match=f"{name}' would be replaced") as caught:
        command("run", progress=lambda stage, done: stage == "simulating" and (OUT / name).write_text("mine"))
    assert (OUT / name).read_text() == "mine"
    if has_earlier_results:
        assert "The new results are in" in str(caught.value)
        assert cosim.Results.read(OUT / "unfinished").summary["status"] == "done"


@pytest.mark.parametrize("kind", FILES)
@pytest.mark.parametrize("failed", ["run", "sweep"])
def test_a_failure_spares_the_earlier_results_and_a_success_clears_it_away(kind, failed):
    command("fit")
    earlier = contents()
    with pytest.raises(cosim.SimulationError) as caught:
        command(failed, progress=interrupt)
    assert caught.value.folder == OUT / "unfinished" and earlier.items() < contents().items()
    command(kind)
    assert {path.name for path in OUT.iterdir()} == FILES[kind]


@pytest.mark.parametrize("kind", FILES)
def test_writing_from_python_is_guarded_alike_and_keeps_what_belongs_to_the_results(kind):
    results = command(kind)
    with pytest.raises(cosim.SimulationError):
        command("run", progress=interrupt)
    before = contents()
    results.write("elsewhere")
    results.write(OUT)
    assert contents().keys() == before.keys()
    (OUT / "report.html").write_text("mine")
    with pytest.raises(cosim.InputError, match=r"report\.html' would be replaced"):
        results.write(OUT)


def test_a_fitted_scenario_finds_its_table_though_it_waited_in_another_folder():
    Path("warm.csv").write_text("time [s],temperature [K]\n0,340\n9,340\n")
    Path("warm.yaml").write_text("extends: cell.yaml\ninputs: {cell.temperature: {table: warm.csv}}")
    command("steady")
    for kind, name in (("fit", "fitted.yaml"), ("optimize", "optimum.yaml")):
        command(kind, scenario="warm.yaml")
        assert cosim.Simulation(OUT / name)["cell.temperature"] == 340


def test_a_verified_run_draws_its_report_once_and_with_the_errors(monkeypatch):
    drawn, draw = [], page.report_page
    monkeypatch.setattr(
        page, "report_page", lambda results: drawn.append("verification" in results.summary) or draw(results)
    )
    command("run", verify=True)
    assert drawn == [True] and "verification" in cosim.Results.read(OUT).summary


@pytest.mark.parametrize("later", ["run", "fit"])
def test_after_a_crash_at_any_point_of_writing_the_same_command_works(monkeypatch, later):
    """The folder is copied before each rename or removal, which shows it as a kill would have left it."""
    command("optimize")
    states = []

    def copying(operation):
        def operate(path, *arguments, **more):
            if (state := contents()) not in states:
                states.append(state)
            return operation(path, *arguments, **more)

        return operate

    with monkeypatch.context() as patch:
        for name in ("replace", "unlink"):
            patch.setattr(Path, name, copying(getattr(Path, name)))
        command(later)
    assert len(states) > 12
    for number, state in enumerate(states):
        out = Path(f"killed-{number}")
        for name, content in state.items():
            (out / name).parent.mkdir(parents=True, exist_ok=True)
            (out / name).write_bytes(content)
        command(later, out=out)
        assert contents(out).keys() == FILES[later]
