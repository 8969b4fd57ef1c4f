"""The command ``cosim new-plugin``, which writes a plugin's package from a template."""

from __future__ import annotations

import importlib.util
import keyword
import re
import string
from pathlib import Path

from cosim.errors import InputError
from cosim.results.guard import write_file
from cosim.unit.registry import unit_types

_FILES = {
    "project.toml": "pyproject.toml",
    "readme.md": "README.md",
    "unit.py": "{name}/__init__.py",
    "scenario.yaml": "scenario.yaml",
    "test.py": "tests/test_{name}.py",
}


def new_plugin(path: str | Path) -> str:
    """Writes an installable package with a unit, a scenario and tests into a new folder. Returns the unit's type.

    The package and the type are named after the folder.
    """
    folder = Path(path)
    name = re.sub(r"[-. ]+", "_", folder.name).lower()
    if not re.fullmatch(r"[a-z]([a-z\d_]*[a-z\d])?", name) or keyword.iskeyword(name):
        raise InputError(f"'{folder.name}' cannot name a package. Start with a letter, as in my-heater.")
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(f"'{folder}' is there already, and nothing was written. Choose another name.")
    if name in unit_types() or getattr(importlib.util.find_spec(name), "origin", None):
        raise InputError(f"'{name}' is taken by a unit type or a Python module. Choose another name.")
    words = {"name": name, "project": name.replace("_", "-"), "class": name.title().replace("_", "") + "Unit"}
    for template, target in _FILES.items():
        text = string.Template(Path(__file__).with_name("template").joinpath(f"{template}.in").read_text("utf-8"))
        write_file(folder / target.format(name=name), text.substitute(words).encode(), is_own=lambda _: False)
    return name
