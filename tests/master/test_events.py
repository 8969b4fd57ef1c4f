"""What happens at instants: the start, samples, switches, failures and breaches of limits."""

import math
import threading

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cosim
from support import MASTERS, Gain, Integrator


class Fussy(cosim.Unit):
    """Cannot take a long step between 3 and 5 s, and spoils its state when it tries."""

    total = cosim.State(0.0, "s", "Time integrated")

    def step(self, time, step_size):
        self.total += step_size
        if 3 <= time < 5 and step_size > 0.3:
            raise RuntimeError("too long")


class Meeting(cosim.Unit):
    """Its step ends only if another one's is under way."""

    barrier = threading.Barrier(2, timeout=30)

    def step(self, time, step_size):
        self.barrier.wait()


@pytest.fixture(autouse=True)
def _toy_units(register):
    register(Gain, Integrator, Fussy, Meeting)


def algebraic_loop(formula, drive=1, **master):
    return {
        "time": {"stop": 3},
        "master": master,
        "units": {name: {"type": "gain"} for name in ("source", "a", "b")},
        "connections": ["a.output -> b.input"],
        "inputs": {"source.input": drive, "a.input": {"formula": formula}},
    }


@settings(max_examples=15)
@given(st.floats(-20, 20).filter(lambda gain: abs(gain - 1) > 0.05))
def test_an_algebraic_loop_is_solved_at_the_start_and_by_the_iterative_scheme_throughout(gain):
    drive = {"steps": [[0, 1], [1.5, 4]]}
    table = cosim.run(algebraic_loop(f"source.output + {gain:.6f} * b.output", drive, scheme="iterative")).table
    assert table["b.output"].to_numpy() == pytest.approx(table["source.input"] / (1 - round(gain, 6)), rel=1e-4)


@pytest.mark.parametrize("master", MASTERS)
def test_a_nonlinear_loop_is_consistent_in_the_first_row_under_any_master(master):
    first = cosim.run(algebraic_loop("1 + 1 / max(b.output, 0.1)", **master)).table.iloc[0]
    assert first[["a.input", "b.output"]].tolist() == pytest.approx([(1 + 5**0.5) / 2] * 2, rel=1e-9)


def test_a_loop_without_a_solution_is_reported_by_its_variables():
    with pytest.raises(cosim.SimulationError, match=r"at t = 0 s the loop through '[ab]\.output' does not converge"):
        cosim.run(algebraic_loop("1 + b.output"))


def test_extrapolation_does_not_upset_a_loop_that_a_fixed_step_solves():
    scenario = algebraic_loop("source.output - 0.8 * b.output", {"steps": [[1, 1.8]]}, tolerance=0.001)
    assert cosim.run(scenario).summary["final"]["b.output"] == pytest.approx(1.0, abs=0.002)


def test_a_loop_that_rings_at_any_step_ends_the_run_with_advice():
    scenario = algebraic_loop("source.output - b.output", {"steps": [[1, 2]]}, tolerance=0.001)
    with pytest.raises(cosim.SimulationError, match=r"'[ab].output' keeps jumping.*scheme: iterative"):
        cosim.run(scenario)


def test_jacobi_steps_units_at_the_same_time():
    units = {"one": {"type": "meeting"}, "two": {"type": "meeting"}}
    scenario = {"time": {"stop": 3}, "master": {"scheme": "jacobi", "threads": 2}, "units": units}
    assert cosim.run(scenario).summary["steps"] == 3


@pytest.mark.parametrize("master", MASTERS)
def test_a_failed_step_is_rolled_back_and_tried_shorter(master):
    bounded = {**master, "max_step": 1} if "tolerance" in master else master
    results = cosim.run({"time": {"stop": 8}, "master": bounded, "units": {"fussy": {"type": "fussy"}}})
    assert results.table["fussy.total"].to_numpy() == pytest.approx(results.table["time"].to_numpy())
    assert results.summary["master"]["failed"] > 0
    assert np.diff(results.table["time"])[-2:].max() > 0.5


@pytest.mark.parametrize("master", MASTERS)
@pytest.mark.parametrize("step", [0.1, 0.3, 1.0])
def test_a_sampled_controller_follows_its_difference_equation_at_any_step(master, step):
    scenario = {
        "time": {"stop": 3.5, "step": step, "output_interval": 0.7},
        "master": master,
        "units": {"tank": {"type": "integrator"}, "control": {"type": "gain", "gain": 0.5, "sample_period": "0.7 s"}},
        "connections": ["control.output -> tank.input"],
        "inputs": {"control.input": {"formula": "1 - tank.total"}},
    }
    assert cosim.run(scenario).table["tank.total"].to_numpy() == pytest.approx(1 - (1 - 0.35) ** np.arange(6))


def test_a_unit_with_streams_cannot_be_sampled():
    with pytest.raises(cosim.InputError, match="exchanges matter or energy"):
        cosim.check({"time": {"stop": 1}, "units": {"pipe": {"type": "mixer", "sample_period": 1}}})


@settings(max_examples=20)
@given(st.floats(0.3, 7), st.floats(0.1, 0.9), st.floats(0, 3), st.sampled_from(MASTERS))
def test_a_sequencers_switch_is_located_whatever_the_step(step, level, wait, master):
    phases = [{"name": "rise", "until": f"lag.output > {level}", "for": wait}, {"name": "count", "set": {"on": 1}}]
    scenario = {
        "time": {"stop": 20, "step": step},
        "master": master,
        "units": {
            "lag": {"type": "sensor", "lag": 4},
            "plan": {"type": "sequencer", "phases": phases},
            "timer": {"type": "integrator"},
        },
        "inputs": {"lag.input": {"steps": [[1, 1]]}, "timer.input": {"formula": "plan.on"}},
    }
    summary = cosim.run(scenario).summary
    exact = 1 - 4 * math.log(1 - level) + wait
    assert (summary["events"][1]["time"], 20 - summary["final"]["timer.total"]) == pytest.approx(
        (exact, exact), abs=2e-5
    )


def zigzag(limits):
    """It rises to 4 by 4 s, falls to -2 by 10 s, and rises to 5 by 17 s."""
    return {
        "time": {"stop": 17, "step": 0.9, "output_interval": 17},
        "units": {"sum": {"type": "integrator"}},
        "inputs": {"sum.input": {"steps": [[0, 1], [4, -1], [10, 1]]}},
        "limits": limits,
    }


def test_every_breach_is_listed_with_its_times_and_its_worst_value():
    breaches = cosim.run(zigzag({"sum.total": {"minimum": -1, "maximum": 3}})).summary["breaches"]
    assert [breach["side"] for breach in breaches] == ["maximum", "minimum", "maximum"]
    found = np.array([[breach[key] for key in ("start", "end", "worst", "worst_time")] for breach in breaches])
    assert found == pytest.approx(np.array([[3, 5, 4, 4], [9, 11, -2, 10], [15, 17, 5, 17]]))


def test_a_limit_counts_only_while_its_condition_holds():
    limits = {"late": {"variable": "2 * sum.total", "maximum": 6, "while": "sum.clock > 8 s"}}
    assert [(b["limit"], b["start"]) for b in cosim.run(zigzag(limits)).summary["breaches"]] == [("late", 15)]


@pytest.mark.parametrize(
    ("limit", "cause"),
    [
        ({}, "needs a minimum, a maximum or both"),
        ({"minimum": "5 s", "maximum": "1 s"}, "Swap them"),
        ({"maximum": "5 K"}, "the maximum of 'sum.clock' needs a time"),
        ({"maximun": 1}, "Did you mean 'maximum'"),
        ({"maximum": 1, "whilst": 1}, "Did you mean 'while'"),
        ({"maximum": 1, "unit": "kW"}, "cannot be shown in kW"),
    ],
)
def test_a_wrong_limit_is_refused(limit, cause):
    with pytest.raises(cosim.InputError, match=cause):
        cosim.check(zigzag({"sum.clock": limit}))


@pytest.mark.parametrize(
    ("master", "cause"),
    [
        ({"scheme": "jacoby"}, "jacobi"),
        ({"tolerance": 0}, "must be from 1e-10 to 0.5"),
        ({"max_step": 5}, "Give 'master.tolerance' too"),
        ({"tolerance": 0.01, "min_step": 2, "max_step": 1}, "Swap them"),
        ({"threads": 0}, "master.threads"),
    ],
)
def test_wrong_settings_are_refused(master, cause):
    with pytest.raises(cosim.InputError, match=cause):
        cosim.check({**zigzag({}), "master": master})
