"""What is remembered between runs changes no result."""

import os
import subprocess
import sys

SCRIPT = """
import sys, cosim
from cosim.thermo import gas, liquid, viscosity
print(cosim.quantity("3 barg"), cosim.quantity("20 degC"), cosim.quantity("5 W/(m2 K)"))
print(gas("CO").enthalpy(900.0), liquid("H2O").saturation_pressure(350.0), viscosity({"N2": 1.0}, 400.0))
print(sorted({"pint", "cantera"} & set(sys.modules)))
"""


def answers(cache):
    environment = {**os.environ, "COSIM_CACHE": str(cache)}
    output = subprocess.run([sys.executable, "-c", SCRIPT], env=environment, capture_output=True, text=True, check=True)
    *results, imported = output.stdout.splitlines()
    assert output.stderr == ""
    return results, imported


def test_a_second_run_gives_the_same_without_the_libraries_and_a_damaged_memo_is_passed_over(tmp_path):
    results, imported = answers(tmp_path)
    assert results[0].startswith("(401325.0, 'Pa') (293.15, 'K')") and imported == "['cantera', 'pint']"
    assert answers(tmp_path) == (results, "[]")
    for number, path in enumerate(sorted((tmp_path / "memos").iterdir())):
        path.write_bytes(path.read_bytes().replace(b"1", b"2") if number % 2 else path.read_bytes()[:70])
    assert answers(tmp_path) == (results, imported)
    (tmp_path / "file").touch()
    assert answers(tmp_path / "file") == (results, imported)
