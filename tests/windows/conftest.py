"""Installs the checkout for conda-forge's Windows Python, and runs it under wine. It needs the package indexes."""

import contextlib
import json
import re
import shutil
import subprocess
import sys
import threading
from dataclasses import dataclass
from pathlib import Path

import pytest

from benchmarks.installing import copy_checkout
from cosim.equations.cache import compile_c

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
TARGET = ["-target", "x86_64-windows-gnu"]
PATIENCE = 900  # s, for a command that hangs


@dataclass(frozen=True)
class Windows:
    """A virtual environment on Windows, with cosim in it."""

    wine: str
    environment: dict
    scripts: Path

    def start(self, program, *arguments, cwd):
        """Python under wine needs all three standard streams to be pipes."""
        line = [self.wine, self.scripts / f"{program}.exe", *map(str, arguments)]
        streams = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
        return subprocess.Popen(line, cwd=cwd, env=self.environment, encoding="cp1252", errors="replace", **streams)

    def run(self, program, *arguments, cwd, fails=False):
        """Runs a program of the environment to its end, and returns all that it printed."""
        process = self.start(program, *arguments, cwd=cwd)
        try:
            printed, _ = process.communicate(timeout=PATIENCE)
        finally:
            process.kill()
        assert bool(process.returncode) == fails, printed
        return printed


def windows_path(path):
    return "Z:" + str(path).replace("/", "\\")


def cross_compile(job, drives):
    def on_linux(argument):
        return re.sub(r"([A-Za-z]:)\\(.*)", lambda m: str(drives / m[1].lower() / m[2].replace("\\", "/")), argument)

    arguments = [*map(on_linux, json.loads((job / "arguments").read_text()))]
    line = [sys.executable, "-m", "ziglang", *arguments, *([] if "-target" in arguments else TARGET)]
    done = subprocess.run(line, capture_output=True, text=True, check=False)
    (job / "part").write_text(json.dumps([done.returncode, done.stderr]))
    (job / "part").rename(job / "answer")


@contextlib.contextmanager
def compiler_service(jobs, drives):
    """Answers ``remote_zig.py`` until the block ends."""
    ended = threading.Event()

    def serve():
        while not ended.wait(0.05):
            for job in jobs.iterdir():
                if (job / "arguments").exists() and not (job / "answer").exists():
                    cross_compile(job, drives)

    (thread := threading.Thread(target=serve)).start()
    try:
        yield
    finally:
        ended.set()
        thread.join()


def adapt_to_wine(packages):
    """Changes the two dependencies that wine 8 cannot run as they are. cosim's own files stay as they are."""
    shutil.copy(HERE / "remote_zig.py", packages / "ziglang" / "__main__.py")
    # Wine loses an empty message in a pipe, with the standard library alone, and loky wakes its manager with one.
    executor = packages / "loky" / "process_executor.py"
    executor.write_bytes(executor.read_bytes().replace(b'send_bytes(b"")', b'send_bytes(b"wake")'))


def checkout_wheel(uv, folder):
    copy_checkout(ROOT, folder)
    subprocess.run([uv, "build", "--quiet", "--wheel", "--python", sys.executable], cwd=folder, check=True)
    return next(folder.glob("dist/*.whl"))


@pytest.fixture(scope="session")
def windows(program, tmp_path_factory):
    wine, micromamba, uv = program("wine64", "wine"), program("micromamba"), program("uv")
    home = tmp_path_factory.mktemp("windows")
    python, venv, jobs = home / "python", home / "venv", home / "jobs"
    jobs.mkdir()
    create = [micromamba, "create", "-q", "-y", "-p", python, "--platform", "win-64", "-c", "conda-forge"]
    subprocess.run([*create, "python=3.11"], check=True, stdout=subprocess.DEVNULL)
    compile_c([HERE / "bcryptprimitives.c"], python / "bcryptprimitives.dll", [*TARGET, "-shared", "-O2", "-ladvapi32"])

    environment = {
        "HOME": str(home),
        "LANG": "C.UTF-8",
        "WINEPREFIX": str(home / "prefix"),
        "WINEDEBUG": "-all",
        "WINEDLLOVERRIDES": "ucrtbase=n,b;mscoree,mshtml=",  # Microsoft's C library: wine's lacks complex functions
        "ZIG_JOBS": windows_path(jobs),
    }
    wheel = checkout_wheel(uv, home / "source")
    try:
        Windows(wine, environment, python).run("python", "-m", "venv", windows_path(venv), cwd=home)
        packages = venv / "Lib" / "site-packages"
        wheels = ["--python-platform", "x86_64-pc-windows-msvc", "--python-version", "3.11", "--only-binary", ":all:"]
        install = [uv, "pip", "install", "--quiet", "--python", sys.executable, "--link-mode", "copy", *wheels]
        subprocess.run([*install, "--target", packages, "-r", ROOT / "pyproject.toml"], check=True)
        adapt_to_wine(packages)
        installed = Windows(wine, environment, venv / "Scripts")
        installed.run("python", "-m", "pip", "install", "--no-index", windows_path(wheel), cwd=home)
        with compiler_service(jobs, home / "prefix" / "dosdevices"):
            yield installed
    finally:
        subprocess.run([program("wineserver"), "--kill"], env=environment, check=False)  # of this prefix only
        shutil.rmtree(home, ignore_errors=True)
