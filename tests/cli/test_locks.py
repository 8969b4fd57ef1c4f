"""Real processes that write to one folder at once, or are killed."""

import contextlib
import errno
import subprocess
import sys

import filelock
import pytest

import cosim
from cosim.results.guard import locked

SCENARIO = """
time: {stop: 20 s}
units: {feed: {type: air_feed}}
sweep: {vary: {feed.air_flow: [0.01, 0.02, 0.03]}, results: [feed.outlet.molar_flow.O2]}
"""
PAUSING = """
import sys, cosim
def pause(stage, done):
    if stage.startswith(("simulating", "sweeping")) and done > 0.3 and not sys.stdin.closed:
        print("paused", flush=True)
        sys.stdin.read()
        sys.stdin.close()
more = {"workers": 1} if sys.argv[1] == "sweep" else {}
getattr(cosim, sys.argv[1])("feed.yaml", out="out", progress=pause, **more)
"""
CONTENDING = """
import pathlib, cosim
from cosim.results.folder import claimed_folder
print("ready", flush=True)
input()
held = 0
while held < 100:
    try:
        with claimed_folder("out", "run"):
            pathlib.Path("alone").touch(exist_ok=False)
            pathlib.Path("alone").unlink()
            held += 1
    except cosim.InputError as error:
        assert "another cosim command" in str(error), error
"""


@pytest.fixture(autouse=True)
def _workspace(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "feed.yaml").write_text(SCENARIO)


@contextlib.contextmanager
def waiting(script, *arguments):
    """Yields a process once it has printed a line. It goes on when its input is closed."""
    command = [sys.executable, "-c", script, *arguments]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout.readline()
        yield process


def test_a_second_command_is_refused_and_the_first_is_unharmed():
    alone = cosim.run("feed.yaml", out="out")
    with waiting(PAUSING, "run") as first:
        second = subprocess.run(
            [sys.executable, "-m", "cosim", "run", "feed.yaml", "--out", "out"], capture_output=True, text=True
        )
        assert second.returncode == 2 and second.stderr.startswith("another cosim command is writing to 'out'.")
        for attempt in (
            lambda: cosim.steady("feed.yaml", out="out/../out"),
            lambda: cosim.run("feed.yaml", out="out/unfinished", resume=True),
            lambda: alone.write("out"),
        ):
            with pytest.raises(cosim.InputError, match="another cosim command"):
                attempt()
        assert cosim.Results.read("out").table.equals(alone.table)
    assert first.returncode == 0 and cosim.Results.read("out").table.equals(alone.table)


@pytest.mark.parametrize(("kind", "more"), [("run", {"resume": True}), ("sweep", {"workers": 1})])
def test_a_killed_command_leaves_no_lock_and_goes_on(tmp_path, kind, more):
    with waiting(PAUSING, kind) as process:
        process.kill()
    results = getattr(cosim, kind)("feed.yaml", out="out", **more)
    assert results.summary["status"] == "done" and results.summary.get("resumed", 1) == 1
    assert not list((tmp_path / "out").glob(".*"))


def test_of_processes_that_contend_for_a_folder_only_one_holds_it_at_a_time():
    with waiting(CONTENDING) as first, waiting(CONTENDING) as second:
        for process in (first, second):
            print(file=process.stdin, flush=True)
        assert [first.wait(), second.wait()] == [0, 0]


def test_a_lock_file_that_goes_while_it_is_opened_counts_as_held(tmp_path, monkeypatch):
    def vanish(lock):
        raise FileNotFoundError(errno.ENOENT, "No such file or directory")

    monkeypatch.setattr(filelock.FileLock, "acquire", vanish)
    with pytest.raises(cosim.InputError, match="another cosim command"), locked(tmp_path, tmp_path / "lock"):
        pass
