"""Finds scenario files and reads text as editors and spreadsheets save it."""

from __future__ import annotations

import contextlib
import functools
import importlib.util
from pathlib import Path

from cosim.decoding import decode
from cosim.errors import InputError, suggest


def bundled() -> dict[str, Path]:
    """The scenarios that ship with cosim, by name."""
    return {path.stem: path for path in sorted(_bundle().glob("*/*.yaml"), key=lambda path: path.stem)}


@functools.cache
def _bundle() -> Path:
    package = importlib.util.find_spec("cosim_scenarios")
    assert package and package.origin
    return Path(package.origin).resolve().parent


def relocated(path: Path) -> Path:
    """The path itself, or the present place of a bundled file that it names where release 1 kept them all together.

    The ``optimum.yaml`` of a bundled scenario names its tables in that way.
    """
    with contextlib.suppress(OSError, ValueError):
        if not path.exists() and path.resolve().parent == _bundle():
            return next((each for each in _bundle().glob("*/*") if each.name == path.name), path)
    return path


def find_scenario(name: str | Path, folder: Path = Path(), excluding: Path | None = None) -> Path:
    """A file in the folder, or else the bundled scenario of that name."""
    candidates = [relocated(folder / name), bundled().get(str(name)), folder / f"{name}.yaml"]
    for path in candidates:
        if path and _is_file(path) and (path is candidates[0] or path.resolve() != excluding):
            return path
    raise InputError(f"'{name}' is neither a file nor a bundled scenario. {suggest(name, bundled())}")


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except (OSError, ValueError):
        return False


def read_bytes(path: Path, most: int) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(most + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", error)
        raise InputError(f"cannot read '{path}' ({reason}). Check the name and the folder.") from None
    if len(data) > most:
        raise InputError(f"'{path}' is larger than {most / 1e6:g} MB. Put long series in a table, and thin them out.")
    return data


def read_text(path: Path, most_bytes: int) -> str:
    """Returns a file's text, with ordinary spaces in place of no-break ones."""
    return decode(read_bytes(path, most_bytes), path).replace("\N{NO-BREAK SPACE}", " ")
