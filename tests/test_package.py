"""The package's public names, and the layout of its folders."""

import re
import subprocess
import sys
import tomllib
from collections import Counter
from pathlib import Path

import cosim

ROOT = Path(__file__).resolve().parents[1]
API_PAGE = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
MODULES = [*(ROOT / "cosim").rglob("*.py"), *(ROOT / "plugins" / "cosim_units").rglob("*.py")]


def test_importing_cosim_imports_no_heavy_library_until_a_name_is_used():
    heavy = "print(sorted({'casadi', 'numpy', 'pandas'} & set(sys.modules)))"
    script = f"import sys, cosim; {heavy}; cosim.Unit; {heavy}"
    before, after = subprocess.check_output([sys.executable, "-c", script], text=True).splitlines()
    assert before == "[]" and "numpy" in after


def test_every_public_name_loads_and_is_on_the_api_page():
    assert all(getattr(cosim, name) is not None for name in cosim.__all__)
    assert [name for name in cosim.__all__ if not re.search(rf"`{name}[`(]", API_PAGE)] == []


def test_the_stub_exports_to_editors_what_the_package_exports():
    stub = (ROOT / "cosim" / "__init__.pyi").read_text(encoding="utf-8")
    assert sorted(re.findall(r'"(\w+)",', stub)) == sorted(cosim.__all__)


def test_the_program_on_the_api_page_runs():
    (program,) = re.findall(r"```python\n(.*?)```", API_PAGE, re.DOTALL)
    exec(program, names := {})
    assert names["results"].summary["warnings"] == []
    assert 0 < names["simulation"].time < 120 and names["settled"].values["rise"] > 10


def test_no_folder_has_over_twenty_modules():
    counts = Counter(path.parent for path in MODULES if path.name != "__init__.py")
    assert {folder: count for folder, count in counts.items() if count > 20} == {}


def test_every_package_is_installed():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["tool"]["setuptools"]["packages"]
    found = {".".join(path.parent.relative_to(ROOT).parts).removeprefix("plugins.") for path in MODULES}
    assert set(listed) == found | {"cosim_scenarios"}
