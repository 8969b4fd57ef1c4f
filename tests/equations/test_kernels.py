import math
import subprocess
import sys
from pathlib import Path

import casadi
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cosim
from cosim.equations.cache import compiled
from cosim.equations.equation_unit import trace_all

NAMES = "exp log sqrt sin cos tan asin acos atan sinh cosh tanh asinh atanh erf floor ceil"
FUNCTIONS = [
    *(getattr(casadi, name) for name in NAMES.split()),
    lambda x: casadi.fabs(-x) * casadi.sign(-x),
    lambda x: casadi.fmin(x, 0.2) + casadi.fmax(x, 0.9),
    lambda x: casadi.if_else(casadi.logic_and(x > 0.1, x <= 0.2), x, 1 / x),
    lambda x: casadi.logic_or(x == 1, x != 2) + x**2.5 + 2**x + casadi.atan2(x, 2) + casadi.fmod(x, 0.25),
]


class Calculator(cosim.EquationUnit):
    x = cosim.Input(0.3, "1", "Argument")
    results = cosim.Output(0.0, "1", "Of each function", size=len(FUNCTIONS))
    in_loop = cosim.Output(0.0, "1", "Of each function, for x and for half of it", size=2 * len(FUNCTIONS))

    def equations(self, model):
        for index, function in enumerate(FUNCTIONS):
            model.output(self.results[index], function(self.x))
        with model.loop(2) as i:
            for index, function in enumerate(FUNCTIONS):
                model.output(self.in_loop[2 * index + i], function(self.x * model.numbers([1.0, 0.5])))


class Elementary(cosim.EquationUnit):
    """An output must be finite, so each result is also told by its kind: 1 finite, 2 infinite, 0 not a number."""

    function = cosim.Option("exp", "In CasADi")
    x = cosim.State(1.0, "1", "Arguments", size=501)
    value = cosim.Output(0.0, "1", "If it is finite", size=501)
    kind = cosim.Output(0.0, "1", "Of the result", size=501)

    def equations(self, model):
        with model.loop(501) as i:
            result = getattr(casadi, self.function)(self.x[i])
            is_finite = casadi.fabs(result) <= sys.float_info.max
            model.output(self.value[i], casadi.if_else(is_finite, result, 0))
            model.output(self.kind[i], is_finite + 2 * (casadi.fabs(result) > sys.float_info.max))


class Decay(cosim.EquationUnit):
    time_constant = cosim.Parameter(1.0, "s", "Of the decay")
    y = cosim.State(1.0, "1", "What is left")

    def equations(self, model):
        model.rate(self.y, -self.y / self.time_constant)


def test_generated_code_computes_what_casadi_does():
    unit = Calculator()
    unit.initialize(0.0)
    assert unit.results == pytest.approx([float(function(casadi.DM(0.3))) for function in FUNCTIONS], rel=1e-14)
    assert unit.in_loop == pytest.approx([float(f(casadi.DM(x))) for f in FUNCTIONS for x in (0.3, 0.15)], rel=1e-14)


@pytest.mark.parametrize("name", ["exp", "log"])
@given(st.floats(allow_nan=False) | st.floats(-760, 720) | st.sampled_from([0.0, 1.0, 2**0.5, 5e-324, 709.78, -745.1]))
def test_exp_and_log_of_many_cells_are_within_two_units_of_the_last_place(name, middle):
    unit = Elementary(function=name)
    with np.errstate(all="ignore"):
        unit.x = middle * (1 + np.sinh(np.linspace(-35, 35, 501)) / np.cosh(35))
        exact = getattr(np, name)(unit.x.astype(np.longdouble)).astype(float)
    unit.initialize(0.0)
    finite = np.isfinite(exact)
    assert unit.kind.tolist() == (finite + 2 * np.isinf(exact)).tolist()
    assert (np.abs(unit.value - exact)[finite] <= 2 * np.spacing(np.abs(exact[finite]))).all()


def test_only_structure_makes_a_new_kernel():
    bed = cosim.unit_types()["wgs"]
    default, resized, coarse = (
        compiled(bed(**values)._traced()) for values in ({}, {"catalyst_mass": 2.0}, {"cells": 5})
    )
    assert default == resized != coarse


def test_units_of_a_plant_share_their_trace_only_if_their_equations_are_the_same():
    class Scaled(Decay):
        def equations(self, model):
            model.rate(self.y, -self.factor * self.y)

    bed, slow, fast = cosim.unit_types()["wgs"], Scaled(), Scaled()
    slow.factor, fast.factor = 1.0, 2.0
    units = [bed(), bed(catalyst_mass=2.0), bed(friction="hicks"), bed(porosity=0.4), slow, fast]
    identities = [id(system) for system in trace_all(units)]
    assert [identities.index(each) for each in identities] == [0, 0, 2, 3, 4, 5]


def test_changed_equations_are_not_served_from_the_cache():
    class Faster(Decay):
        def equations(self, model):
            model.rate(self.y, -1.0000001 * self.y / self.time_constant)

    assert compiled(Faster()._traced()) != compiled(Decay()._traced())


def test_processes_share_a_cache_in_an_awkward_folder_with_no_compiler_on_the_path(tmp_path, monkeypatch):
    monkeypatch.setenv("COSIM_CACHE", str(tmp_path / "mi caché"))
    monkeypatch.setenv("PATH", "")
    script = "from test_kernels import Decay; unit = Decay(); unit.initialize(0); unit.step(0, 1); print(unit.y)"
    command = [sys.executable, "-c", script]
    racing = [subprocess.Popen(command, cwd=Path(__file__).parent, stdout=subprocess.PIPE) for _ in range(2)]
    assert [float(process.communicate()[0]) for process in racing] == pytest.approx([math.exp(-1)] * 2, rel=1e-3)
    (kernel,) = (tmp_path / "mi caché" / "kernels").glob("*/*")
    built = kernel.stat().st_mtime_ns
    subprocess.run(command, cwd=Path(__file__).parent, check=True, capture_output=True)
    assert [path.stat().st_mtime_ns for path in kernel.parent.iterdir()] == [built]

    kernel.write_bytes(kernel.read_bytes()[:5000])
    mended = subprocess.run(command, cwd=Path(__file__).parent, check=True, capture_output=True, text=True)
    assert "is damaged, and is built again" in mended.stderr
    assert float(mended.stdout) == pytest.approx(math.exp(-1), rel=1e-3)


def test_an_unusable_cache_names_its_cure_and_the_run_goes_on(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("COSIM_CACHE", str(tmp_path / "file"))
    unit = Decay()
    with pytest.warns(UserWarning, match="[Ss]et COSIM_CACHE"):
        unit.initialize(0.0)
    unit.step(0.0, 1.0)
    assert unit.y == pytest.approx(math.exp(-1), rel=1e-3)


def _outside_loop(unit, model):
    row = model.state("row", 0.0, 1.0, size=3)
    model.output(unit.shown, row[np.arange(3)])


def _residual_without_its_unknown(unit, model):
    model.residual(model.unknown("z", 0.0, 1.0), unit.y)
    model.output(unit.shown, 0.0)


@pytest.mark.parametrize(
    ("equations", "cause"),
    [
        (lambda unit, model: None, "never give 'shown'"),
        (lambda unit, model: model.rate(unit.time_constant, 1.0), r"rate\(\) needs a state"),
        (lambda unit, model: model.output(unit.y, 1.0), "needs a declared Output"),
        (lambda unit, model: model.output(unit.shown, unit.shown), "read the output"),
        (lambda unit, model: model.output(unit.shown, 1 if unit.y > 0 else 0), "raised"),
        (lambda unit, model: model.output(unit.shown, math.exp(unit.y)), "faulty"),
        (_outside_loop, "outside that loop"),
        (_residual_without_its_unknown, "does not depend on it"),
    ],
)
def test_faulty_equations_are_explained(equations, cause):
    faulty = type("Faulty", (Decay,), {"shown": cosim.Output(0.0, "1", "A result"), "equations": equations})
    with pytest.raises(cosim.InputError, match=cause):
        faulty().initialize(0.0)
