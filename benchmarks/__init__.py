"""Measures speed, memory and error. Each benchmark's ``table`` gives what the manual shows of it."""

import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
sys.path.append(str(ROOT / "tests"))  # the benchmarks use the tests' reference solvers
