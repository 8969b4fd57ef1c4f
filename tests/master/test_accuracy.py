"""The schemes and the step control, against the exact solutions of two coupled masses."""

import numpy as np
import pytest

import cosim
from mechanics import OSCILLATOR, QUARTER_CAR, STIFF, Mass, RigidMass

SYSTEMS = pytest.mark.parametrize(("system", "step"), [(OSCILLATOR, 0.01), (QUARTER_CAR, 0.002)], ids=["two", "car"])
ORDERS = {"gauss-seidel": 1, "jacobi": 1, "iterative": 2}


@pytest.fixture(autouse=True)
def _masses(register):
    register(Mass, RigidMass)


@SYSTEMS
@pytest.mark.parametrize("scheme", ORDERS)
def test_each_scheme_has_its_order(system, step, scheme):
    coarse, fine = (system.error(cosim.run(system.scenario(step / n, scheme=scheme))) for n in (1, 2))
    assert np.log2(coarse / fine) == pytest.approx(ORDERS[scheme], abs=0.1)


@SYSTEMS
@pytest.mark.parametrize("scheme", [pytest.param(s, marks=pytest.mark.slow) if s == "iterative" else s for s in ORDERS])
def test_the_adaptive_error_falls_in_step_with_the_tolerance(system, step, scheme):
    tolerances = np.array([1e-2, 1e-3, 1e-4, 1e-5][: 4 if scheme == "iterative" else 3])
    errors = np.array([system.error(cosim.run(system.scenario(step, scheme=scheme, tolerance=t))) for t in tolerances])
    assert errors[:-1] / errors[1:] == pytest.approx(10, rel=0.2)
    assert (errors < tolerances).all()


@SYSTEMS
@pytest.mark.parametrize("tolerance", [None, 1e-2])
@pytest.mark.parametrize("scheme", ORDERS)
def test_verify_estimates_the_error(system, step, scheme, tolerance):
    results = cosim.run(system.scenario(step, scheme=scheme, tolerance=tolerance), verify=True)
    estimates = [
        results.summary["verification"]["errors"][f"{mass}.position"]["largest"] for mass in ("first", "second")
    ]
    assert estimates == pytest.approx(system.errors(results.table)[0], rel=0.1)


@pytest.mark.slow
@SYSTEMS
def test_verify_holds_at_a_tight_tolerance(system, step):
    results = cosim.run(system.scenario(step, scheme="iterative", tolerance=1e-5), verify=True)
    estimate = results.summary["verification"]["errors"]["first.position"]["largest"]
    assert estimate == pytest.approx(system.errors(results.table)[0][0], rel=0.1)


def test_the_iterative_scheme_solves_a_stiff_coupling_on_which_jacobi_diverges():
    jacobi, iterative = (cosim.run(STIFF.scenario(0.01, scheme=scheme)) for scheme in ("jacobi", "iterative"))
    assert STIFF.error(jacobi) > 1e20
    assert "has diverged. Try 'master: {scheme: iterative}'" in jacobi.summary["warnings"][0]
    assert STIFF.error(iterative) < 0.01
    assert (iterative.summary["steps"], iterative.summary["warnings"]) == (500, [])


def test_units_that_cannot_roll_back_have_every_step_accepted_and_a_note():
    loose, tight = (cosim.run(OSCILLATOR.scenario(0.01, "rigid_mass", tolerance=t)) for t in (1e-2, 1e-3))
    assert OSCILLATOR.error(tight) < OSCILLATOR.error(loose) / 5 < 1e-3
    assert tight.summary["master"]["rejected"] == 0
    assert "unit 'first' cannot roll back, so no step is undone" in tight.summary["warnings"][0]


def test_the_iterative_scheme_refuses_units_that_cannot_roll_back():
    with pytest.raises(cosim.InputError, match=r"unit 'first' cannot roll back\. Use gauss-seidel"):
        cosim.check(OSCILLATOR.scenario(0.01, "rigid_mass", scheme="iterative"))


def test_jacobis_result_does_not_depend_on_its_threads():
    one, two = (cosim.run(OSCILLATOR.scenario(0.02, scheme="jacobi", threads=n)).table for n in (1, 2))
    assert one.equals(two)


def test_the_bounds_of_an_adaptive_step_hold():
    results = cosim.run(QUARTER_CAR.scenario(0.002, tolerance=1e-2, min_step="2 ms", max_step="10 ms"))
    steps = np.diff(results.table["time"])[:-2]  # the last two share what is left
    assert (steps.min(), steps.max()) == pytest.approx((0.002, 0.01))
    assert "because 'master.min_step' allows none shorter" in results.summary["warnings"][0]
