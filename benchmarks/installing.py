"""Installs a commit, or the checkout as it is now, into an environment of its own."""

import os
import shutil
import subprocess
import tempfile
import venv
from dataclasses import dataclass
from importlib.metadata import distributions
from pathlib import Path


@dataclass(frozen=True)
class Installation:
    """A ``cosim`` program, with the folder in which it keeps its kernels."""

    program: Path
    cache: Path


def user_environment() -> dict[str, str]:
    """Returns the environment variables, less the one that could put another cosim in place of an installed one."""
    return {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}


def copy_checkout(repository: Path, folder: Path) -> None:
    """Copies the files that git does not ignore, committed or not, so that no earlier build gets into the next."""
    listing = ["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"]
    for name in subprocess.check_output(listing, cwd=repository, text=True).split("\0"):
        if (repository / name).is_file():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(repository / name, folder / name)


def copy_commit(repository: Path, commit: str, folder: Path) -> None:
    archive = subprocess.check_output(["git", "archive", commit], cwd=repository)
    subprocess.run(["tar", "-x"], input=archive, cwd=folder, check=True)


def install(repository: Path, commit: str | None, home: Path) -> Installation:
    """Installs a commit into ``home``, or with none the checkout. What is already there is brought up to date.

    The dependencies get the versions that this Python has, so two installations differ in cosim alone.
    """
    programs = home / "venv" / "bin"
    if not (programs / "pip").exists():
        venv.create(programs.parent, clear=True, symlinks=True, with_pip=True)
    with tempfile.TemporaryDirectory() as name:
        source, pins = Path(name, "source"), Path(name, "pins.txt")
        source.mkdir()
        copy_commit(repository, commit, source) if commit else copy_checkout(repository, source)
        versions = {each.name.lower(): each.version for each in reversed([*distributions()])}
        pins.write_text("".join(f"{name}=={version}\n" for name, version in versions.items() if name != "cosim"))
        subprocess.run([programs / "pip", "install", "-q", "-c", pins, source], env=user_environment(), check=True)
    return Installation(programs / "cosim", home / "kernel-cache")
