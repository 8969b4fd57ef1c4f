"""Sensors, controllers and the sequencer against their closed forms."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cosim
from support import Integrator, started


def outputs(unit, count, step):
    readings = []
    for number in range(count):
        unit.step(number * step, step)
        readings.append(unit.output)
    return np.array(readings)


@given(st.floats(0, 5), st.floats(0.1, 5), st.sampled_from([0.1, 0.7, 2.0]))
def test_a_sensors_step_response_is_exact_at_any_step(delay, lag, step):
    sensor = started("sensor", delay=delay, lag=lag, input=2)
    sensor.input = 3.0
    times = step * np.arange(1, 13)
    assert outputs(sensor, 12, step) == pytest.approx(3 - np.exp(-np.maximum(times - delay, 0) / lag), abs=1e-7)


def test_sensor_noise_has_its_size_follows_its_seed_and_ignores_the_step():
    def noise(seed, count=2000, step=1.0):
        return outputs(started("sensor", unit="degC", input=300, noise="0.5 degC", seed=seed), count, step) - 300

    assert (noise(1).std(), noise(1).mean()) == pytest.approx((0.5, 0.0), abs=0.03)
    assert noise(1, 20, 0.5)[1::2].tolist() == noise(1, 10).tolist() != noise(2, 10).tolist()


def test_a_pi_loop_follows_its_closed_form(register):
    register(Integrator)
    scenario = {
        "time": {"stop": 5, "step": 0.002},
        "units": {
            "tank": {"type": "integrator"},
            "pi": {"type": "pi_controller", "setpoint": 1, "gain": 2, "integral_time": 2},
        },
        "connections": ["tank.total -> pi.measurement", "pi.output -> tank.input"],
    }
    table = cosim.run(scenario).table
    time = table["time"].to_numpy()
    assert table["tank.total"].to_numpy() == pytest.approx(1 + (time - 1) * np.exp(-time), abs=0.003)


def test_a_saturated_controller_leaves_its_limit_as_soon_as_the_error_turns():
    controller = started("pi_controller", setpoint=10, gain=1, integral_time=1, minimum=0, maximum=12)
    assert outputs(controller, 1000, 1.0).max() == 12
    controller.measurement = 10.5
    assert outputs(controller, 1, 1.0)[0] == pytest.approx(2 - 0.5 - 0.5 / 2)  # the mean over the step
    controller.enabled, controller.feedforward = 0.0, 4.0
    assert (outputs(controller, 1, 1.0)[0], controller.integral) == (4.0, 0.0)


def test_a_controllers_units_are_checked():
    with pytest.raises(cosim.InputError, match="'gain' needs"):
        started("pi_controller", input_unit="K", output_unit="W", gain="3 A/K")


def test_the_rate_limiter_gives_the_mean_of_its_ramp():
    limiter = started("rate_limiter", rise_rate=2, fall_rate=0.5)
    limiter.input = 3.0
    assert outputs(limiter, 3, 1.0) == pytest.approx([1.0, 2.75, 3.0])
    limiter.input = -math.inf
    assert outputs(limiter, 2, 1.0) == pytest.approx([2.75, 2.25])


def test_the_sequencer_waits_for_conditions_and_timers_and_keeps_its_signals(register):
    register(Integrator)
    phases = [
        {"name": "fill", "set": {"pump": 1}, "until": "tank.total >= 3", "for": "2 s"},
        {"name": "rest", "set": {"pump": 0, "target": "80 degC"}, "for": "4 s"},
        {"name": "empty", "set": {"pump": -1}},
    ]
    units = {"tank": {"type": "integrator"}, "plan": {"type": "sequencer", "phases": phases}}
    results = cosim.run({"time": {"stop": 10}, "units": units, "inputs": {"tank.input": {"formula": "plan.pump"}}})
    assert [(event["time"], event["text"]) for event in results.summary["events"]] == [
        (0, "fill"),
        (5, "rest"),
        (9, "empty"),
    ]
    final = results.summary["final"]
    assert (final["tank.total"], final["plan.target"], results.summary["units"]["plan.target"]) == (4.0, 353.15, "K")


@pytest.mark.parametrize(
    ("phases", "cause"),
    [
        ([{"name": "a"}, {"name": "b"}], "'a' never ends"),
        ([{"name": "a", "for": 1}], "no phase follows"),
        ([{"name": "a", "set": {"phase": 1}}], "cannot name a signal"),
        ([{"name": "a", "set": {"x": "1 K"}, "for": 1}, {"name": "b", "set": {"x": "1 W"}}], "one kind of unit"),
    ],
)
def test_a_sequence_that_cannot_work_is_refused(phases, cause):
    with pytest.raises(cosim.InputError, match=cause):
        started("sequencer", phases=phases)
