import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cosim
from support import MASTERS, Fragile, Gain, Integrator


@pytest.fixture(autouse=True)
def _toy_units(register):
    register(Gain, Integrator, Fragile)


def integrate(time, drive, **more):
    return cosim.run(
        {"time": time, "units": {"sum": {"type": "integrator"}}, "inputs": {"sum.input": drive}, **more}
    ).table


@pytest.mark.parametrize("master", MASTERS)
@pytest.mark.parametrize(("step", "rows"), [(0.01, 101), (0.3, 5), (7.0, 2)])
def test_the_last_row_is_at_the_stop_time_and_no_unit_steps_past_it(step, rows, master):
    interval = {"output_interval": step} if "tolerance" in master else {}
    table = integrate({"stop": 1, "step": step, **interval}, 1, master=master)
    assert (len(table), table["time"].iloc[-1]) == (rows, 1.0)
    assert table["sum.clock"].max() == pytest.approx(1.0, abs=1e-15)


@pytest.mark.parametrize("master", MASTERS)
def test_a_start_value_runs_down_a_chain_in_the_first_row(master):
    units = {"c": {"type": "gain"}, "a": {"type": "gain"}, "z": {"type": "gain", "input": 5}}
    scenario = {
        "time": {"start": 0.2, "stop": 1},
        "units": units,
        "connections": ["a.output -> c.input", "z.output -> a.input"],
    }
    first = cosim.run(scenario, {"master": master}).table.iloc[0]
    assert first[["time", "z.output", "a.output", "c.output"]].tolist() == [0.2, 5, 5, 5]


def test_the_row_at_an_input_step_shows_the_new_input_and_what_follows_it_at_once():
    scenario = {
        "time": {"stop": 2},
        "units": {"a": {"type": "gain", "input": 1}, "b": {"type": "gain", "gain": 10}, "sum": {"type": "integrator"}},
        "connections": ["a.output -> b.input", "b.output -> sum.input"],
        "inputs": {"a.input": {"steps": [[1.06, 3]]}},
    }
    table = cosim.run(scenario).table.set_index("time")
    assert table.index.tolist() == [0, 1, 1.06, 2]
    assert table["b.output"].tolist() == [10, 10, 30, 30]
    assert table["sum.total"].tolist() == pytest.approx([0, 10, 10.6, 10.6 + 30 * 0.94])


@given(st.lists(st.tuples(st.floats(0, 10), st.floats(-5, 5)), min_size=1, max_size=6), st.floats(0.1, 4))
def test_a_ramp_is_integrated_exactly_at_any_step(points, step):
    points = sorted((round(time, 3), value) for time, value in points)
    times, values = zip((0, points[0][1]), *points, (10, points[-1][1]), strict=True)
    table = integrate({"stop": 10, "step": step}, {"ramps": points})
    assert table["sum.total"].iloc[-1] == pytest.approx(np.trapezoid(values, times), abs=1e-9)


@pytest.mark.parametrize("master", MASTERS)
@pytest.mark.parametrize("step", [1, 0.7, 4])
def test_the_output_interval_does_not_change_the_values(step, master):
    drive = {"ramps": [[0, 0], [13, 2], [13, -1], [40, 5]]}
    fine, coarse = (
        integrate({"stop": 45, "step": step, "output_interval": n}, drive, master=master).set_index("time")
        for n in (1, 10)
    )
    assert (fine.index.tolist(), coarse.index.tolist()) == (list(range(46)), [0, 10, 20, 30, 40, 45])
    assert fine.loc[coarse.index].equals(coarse)
    assert fine.loc[[6, 13], "sum.input"].tolist() == pytest.approx([12 / 13, -1])


def test_a_signal_loop_converges_at_first_order():
    def error(step):
        table = integrate({"stop": 1, "step": step}, {"formula": "1 - sum.total"})
        return abs(table["sum.total"].iloc[-1] - (1 - np.exp(-1)))

    assert error(0.02) / error(0.01) == pytest.approx(2.0, abs=0.05)


def test_a_signal_beyond_an_inputs_limit_is_held_there_with_a_warning():
    units = {"command": {"type": "gain", "input": 1.5}, "valve": {"type": "splitter"}}
    results = cosim.run({"time": {"stop": 1}, "units": units, "connections": ["command.output -> valve.fraction"]})
    assert results.summary["final"]["valve.position"] == 1.0
    assert any("held at 1" in warning for warning in results.summary["warnings"])


@pytest.mark.parametrize(
    ("how", "message"),
    [
        ("raises", "unit 'weak' failed at t = 5 s: ZeroDivisionError: the gasket blew"),
        ("nan", "unit 'weak' failed at t = 5 s: 'output' is not a finite number"),
        ("interrupt", "interrupted at t = 5 s"),
    ],
)
def test_a_failure_names_the_unit_at_fault_and_keeps_the_rows_so_far(how, message):
    units = {"weak": {"type": "fragile", "how": how}, "converter": {"type": "converter"}}
    with pytest.raises(cosim.SimulationError, match=message) as caught:
        cosim.run({"time": {"stop": 10}, "units": units, "connections": ["weak.output -> converter.input_power"]})
    results = caught.value.results
    assert results.table["time"].tolist() == [0, 1, 2, 3, 4, 5]
    assert np.isfinite(results.table.to_numpy()).all()
    assert results.summary["status"] == "failed"


def test_an_output_without_a_value_is_named_with_its_time():
    scenario = {"time": {"stop": 5}, "units": {"sum": {"type": "integrator", "input": 1}}}
    (warning,) = cosim.run(scenario | {"outputs": {"ratio": "1 / (sum.total - 2)"}}).summary["warnings"]
    assert warning.startswith("the output 'ratio', at t = 2 s: it has no value (division by zero)")


def test_summary_figures_follow_every_step():
    summary = {
        "peak": {"maximum": "sum.total"},
        "area": {"integral": "sum.input", "until": "sum.total >= 3"},
        "calm": {"settles": "sum.total < 2.5"},
        "never": {"settles": "sum.total > 1"},
    }
    scenario = {
        "time": {"stop": 10, "output_interval": 10},
        "units": {"sum": {"type": "integrator"}},
        "inputs": {"sum.input": {"steps": [[0, 1], [5, -1]]}},
        "summary": summary,
    }
    assert cosim.run(scenario).summary["figures"] == {"peak": 5, "area": 3, "calm": 8, "never": None}


def test_a_steady_start_is_the_end_of_a_long_run_but_keeps_the_batterys_charge():
    units = {"converter": {"type": "converter", "input_power": "1.2 kW"}, "battery": {"type": "battery", "load": 500}}
    first = cosim.run({"time": {"stop": 10, "step": 10}, "start": "steady", "units": units}).table.iloc[0]
    assert first["converter.temperature"] == pytest.approx(298.15 + 0.03 * 1200 / 3.0, abs=0.02)
    assert (first["time"], first["battery.state_of_charge"]) == (0.0, 0.8)


def test_a_plant_that_never_settles_says_what_moves():
    with pytest.raises(cosim.SimulationError, match=r"no steady state.*'sum\.(total|clock)' still moves"):
        integrate({"stop": 1}, 1, start="steady")
