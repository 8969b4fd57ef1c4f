import itertools

import pytest

import cosim
from support import Radiator


class Pipe(cosim.Unit):
    """Passes its stream on."""

    inlet = cosim.Inlet("In")
    outlet = cosim.Outlet("Out")
    fault = cosim.Option("none", "What is wrong with it")
    shown = cosim.State(0.0, "1", "A result")

    def initialize(self, time):
        self.steps, self.elapsed = itertools.count(), 0.0  # the first is no plain data, so it is not saved by default

    def step(self, time, step_size):
        self.outlet = self.inlet.scaled(0.999 if self.fault == "leaks" else 1.0)
        if self.fault == "forgets":
            self.shown = 1e-9 * next(self.steps)
        if self.fault == "hides":
            self.elapsed += step_size
        if self.fault == "counts":
            self.shown += 1
        if self.fault == "divides":
            self.shown = 1 / self.inlet.total_flow


@pytest.mark.parametrize(
    ("fault", "failed"),
    [
        ("none", set()),
        ("leaks", {"conservation"}),
        ("forgets", {"rollback"}),
        ("hides", {"rollback"}),
        ("counts", {"step size"}),
        ("divides", {"zero flow", "hot trip", "conservation"}),
    ],
)
def test_the_checks_find_what_is_wrong(fault, failed):
    outcomes = cosim.check_unit(Pipe, {"fault": fault}, skip=["FMU round trip"])
    assert {name for name, failure in outcomes.items() if failure} == failed


OTHER_CHECKS = ["declarations", "zero flow", "hot trip", "rollback", "conservation", "FMU round trip"]


@pytest.mark.parametrize("tolerance", [8e-5, 9e-5, 1e-4, 1.1e-4, 1.2e-4, 1e-3])
def test_the_integrators_own_error_is_not_taken_for_a_misused_step_size(tolerance):
    cosim.assert_conforms("reformer", {"relative_tolerance": tolerance}, skip=OTHER_CHECKS)


def test_an_equation_unit_that_misuses_the_step_size_fails_at_any_tolerance():
    class Hasty(cosim.unit_types()["electric_heater"]):
        def step(self, time, step_size):
            super().step(time, 0.1)

    assert "Does step() use step_size?" in cosim.check_unit(Hasty, {"power": 50}, skip=OTHER_CHECKS)["step size"]


def test_wrong_declarations_are_all_named_by_the_helper_for_tests():
    class Sloppy(Pipe):
        length = cosim.Parameter(-1.0, "cm", "", positive=True)

    with pytest.raises(AssertionError) as caught:
        cosim.assert_conforms(Sloppy)
    for part in (
        "needs a description",
        "'cm', which is no SI unit",
        "must be above 0",
        "docstring",
        "could not import",
    ):
        assert part in str(caught.value)


def test_the_round_trip_finds_a_unit_that_its_fmu_does_not_repeat(monkeypatch):
    cosim.assert_conforms(Radiator)
    step = Radiator.step

    def step_by_a_private_value(unit, time, step_size):
        step(unit, time, step_size * getattr(unit, "private", 1.0))

    monkeypatch.setattr(Radiator, "step", step_by_a_private_value)
    made = type(
        "Radiator", (Radiator,), {"private": 2.0, "__module__": "support", "__doc__": "Not the importable one."}
    )
    assert "in the unit and in its FMU" in cosim.check_unit(made)["FMU round trip"]
