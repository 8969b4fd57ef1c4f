"""The benchmarks compare like with like, and write only their own tables."""

import sys
from types import SimpleNamespace

import numpy as np
import pytest

from benchmarks import ROOT, reformer
from benchmarks.__main__ import main, places
from benchmarks.measuring import at_least, at_most, spread
from benchmarks.numpy_model import NumpyModel


def test_the_numpy_peer_solves_the_kernels_equations():
    unit = reformer.new_reformer()
    _, (theirs, ours) = reformer.race(reformer.inputs(reformer.PARTS), NumpyModel(unit, 1e-6), unit)
    assert np.abs(ours - 700.0).max() > 5.0
    assert theirs == pytest.approx(ours, abs=0.01)


def test_each_benchmark_has_a_place_in_the_manual():
    modules = {path.stem for path in (ROOT / "benchmarks").glob("*.py") if "\ndef table(" in path.read_text("utf-8")}
    assert places(ROOT / "docs").keys() == modules


def test_a_benchmark_replaces_its_table_and_nothing_else(tmp_path, monkeypatch):
    text = "Before\n<!-- benchmark one -->\n{}\n<!-- end -->\nBetween\n<!-- benchmark two -->\nkept\n<!-- end -->\n"
    (tmp_path / "page.md").write_text(text.format("old\ntable"))
    monkeypatch.setitem(sys.modules, "benchmarks.one", SimpleNamespace(table=lambda: "new"))
    main(["one"], tmp_path)
    assert (tmp_path / "page.md").read_text() == text.format("new")
    with pytest.raises(SystemExit, match="Choose from one, two"):
        main(["three"], tmp_path)


def test_a_verdict_goes_by_the_median():
    numbers = [0.996, 1234.5, 3.0]
    assert spread(numbers) == "3.0 (1.0 to 1234)"
    assert (at_least(numbers, 3), at_least(numbers, 4)) == ("3: met", "4: missed")
    assert (at_most(numbers, 3), at_most(numbers, 2)) == ("3: met", "2: missed")
