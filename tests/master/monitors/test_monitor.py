"""Valid ranges, impossible states, uphill flow, runaway loops, and the intervals of warnings."""

import json
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cosim
from cosim.authoring.reference import sections
from cosim.master.monitors.warning_log import MAX_INTERVALS, WarningLog
from support import MASTERS, Integrator


class Gauge(cosim.Unit):
    """Shows its input, which it is made for from 1 to 4, and complains while that is negative."""

    input = cosim.Input(2.0, "1", "Signal")
    reading = cosim.Output(2.0, "1", "The same", valid=(1.0, 4.0))

    def update_outputs(self):
        self.reading = self.input

    def step(self, time, step_size):
        self.update_outputs()
        if self.input < 0:
            self.warn("it is negative")


class Slab(cosim.Unit):
    """Cools by 50 K a second."""

    temperature = cosim.State(290.0, "K", "Of the slab")
    unmarked = cosim.Output(0.0, "K", "A difference that is not declared as one")

    def step(self, time, step_size):
        self.temperature -= 50 * step_size
        self.unmarked = -5.0


def source(temperature="25 degC", pressure="1 atm", **flows):
    return {"type": "gas_source", "temperature": temperature, "pressure": pressure, "molar_flow": flows or {"N2": 0.01}}


def intervals(summary):
    return {(each["source"], each["text"]): each["intervals"] for each in summary["warning_intervals"]}


def both_warnings(scenario):
    """The warnings of a short run and of the steady state, which must be about the same things."""
    in_time = cosim.run({"time": {"stop": 3}, **scenario}).summary["warnings"]
    steady = cosim.steady(scenario).summary["warnings"]
    assert [text.split(",")[0].split(":")[0] for text in in_time] == [
        text.split(",")[0].split(":")[0] for text in steady
    ]
    return steady


STEPS = {"steps": [[3, 7], [5, 2], [700, -1], [703, 2]]}


@pytest.mark.parametrize("master", MASTERS, ids=str)
def test_each_warning_has_all_its_intervals_whatever_the_master_and_the_rows(register, master):
    register(Gauge)
    time = {"stop": 1200, "output_interval": 400}
    scenario = {"time": time, "master": master, "units": {"g": {"type": "gauge"}}, "inputs": {"g.input": STEPS}}
    summary = cosim.run(scenario).summary
    outside = "'reading' is outside the range of its model, 1 to 4 (reaching 7)"
    assert summary["warnings"] == [
        f"g, from t = 3 to 5 s and from t = 700 to 703 s: {outside}",
        "g, from t = 700 to 703 s: it is negative",
    ]
    assert list(intervals(summary).values()) == [[[3, 5], [700, 703]], [[700, 703]]]


def test_a_resumed_run_has_the_warnings_of_an_unbroken_one(register, tmp_path):
    register(Gauge)
    scenario = {"time": {"stop": 800}, "units": {"g": {"type": "gauge"}}, "inputs": {"g.input": STEPS}}
    cosim.run(scenario, {"time.stop": 701}, out=tmp_path)
    resumed, unbroken = cosim.run(scenario, out=tmp_path, resume=True), cosim.run(scenario)
    assert intervals(resumed.summary) == intervals(unbroken.summary) != {}


@given(st.lists(st.booleans(), min_size=1, max_size=60))
def test_the_intervals_cover_the_steps_that_warned_and_no_others(held):
    log = WarningLog()
    for step in np.flatnonzero(held).tolist():
        log.add("unit", "text", step, step + 1)
    spans = [span for warning in log for span in warning.intervals]
    assert [any(start < step + 0.5 < end for start, end in spans) for step in range(len(held))] == held
    assert len(spans) == sum(now and not before for before, now in zip([False, *held], held, strict=False))


def test_many_brief_warnings_do_not_hide_a_long_one():
    log = WarningLog()
    for start in range(0, 6000, 2):
        log.add(
            "unit", "text", start + 500 * (start > 3000), start + (400 if start == 3000 else 1) + 500 * (start > 3000)
        )
    (warning,) = log
    assert len(warning.intervals) == MAX_INTERVALS
    assert any(start <= 3000 and end >= 3400 for start, end in warning.intervals)
    assert " to 3400 s" in str(warning) and len(str(warning)) < 200


def test_a_later_starvation_is_not_masked_by_that_of_the_start():
    units = {
        "fuel": source("70 degC", "3 atm", H2="45 mol/h", H2O="4 mol/h"),
        "air": source("70 degC", "3 atm", O2="40 mol/h", N2="150 mol/h"),
        "stack": {"type": "pemfc"},
    }
    summary = cosim.run(
        {
            "time": {"stop": 90},
            "units": units,
            "connections": ["fuel.outlet -> stack.anode_inlet", "air.outlet -> stack.cathode_inlet"],
            "inputs": {"air.molar_flow.O2": {"steps": [[40, "3 mol/h"], [65, "40 mol/h"]]}},
        }
    ).summary
    ((at_start, later),) = intervals(summary).values()
    assert (at_start[0], later) == (0, pytest.approx([40, 65], abs=1))
    assert at_start[1] < 5


@pytest.mark.parametrize(
    ("unit", "words"),
    [
        (
            {
                "type": "converter",
                "rated_power": "10 kW",
                "input_power": "12 kW",
                "mass": "1 g",
                "cooling_conductance": 1.0,
            },
            "-40 to 125 degC",
        ),
        ({"type": "polarization", "temperature": "130 degC"}, "0 to 100 degC (reaching 130 degC)"),
        ({"type": "liquid_feed", "temperature": "-4 degC"}, "freezing is not modelled"),
        (source("-15 degC", N2=0.01, H2O=0.001), "freezing is not modelled"),
        (source("200 degC", "30 bar", H2O=0.01), "(reaching 200 degC)"),
        (source(pressure="80 bar"), "ideal gas, which holds up to 50 bar (reaching 80 bar)"),
    ],
)
def test_leaving_a_range_warns_in_a_run_and_in_a_steady_state(unit, words):
    (warning,) = both_warnings({"units": {"u": unit}})
    assert words in warning


@pytest.mark.parametrize(
    "unit",
    [
        source("-60 degC"),
        source("0 degC", H2O=0.01),
        source("25 degC", "80 bar", H2O=0.01),
        source("400 degC", "30 bar", H2O=0.01),
    ],
)
def test_cold_gas_and_pressed_liquid_are_within_range(unit):
    assert both_warnings({"units": {"u": unit}}) == []


def chilled(heat):
    units = {"gas": source(), "chiller": {"type": "ideal_heater", "heat": heat}}
    return {"time": {"stop": 5}, "units": units, "connections": ["gas.outlet -> chiller.inlet"]}


def test_a_gas_below_its_data_warns_and_one_below_absolute_zero_fails():
    (warning,) = both_warnings(chilled("-40 W"))  # 0.01 mol/s of nitrogen lose 137 K
    assert "outside the range of the gas properties" in warning and "(reaching -11" in warning
    for study in (cosim.run, cosim.steady):
        with pytest.raises(cosim.SimulationError, match=r"unit 'chiller'.* K, which is impossible"):
            study(chilled("-100 W"))
    sweep = {"vary": {"chiller.heat": ["-1 W", "-40 W", "-100 W"]}, "results": ["chiller.duty"]}
    table = cosim.sweep(chilled("0 W") | {"sweep": sweep}, workers=1).table
    assert table["status"].tolist() == ["done", "done", "failed"]
    assert [bool(text) for text in table["message"]] == [False, True, True]


def test_a_plugin_fails_when_it_reaches_absolute_zero_and_keeps_its_rows(register):
    register(Slab)
    with pytest.raises(cosim.SimulationError, match="unit 's' failed at t = 6 s: 'temperature' is -10 K") as error:
        cosim.run({"time": {"stop": 20}, "units": {"s": {"type": "slab"}}})
    assert error.value.results.table["s.temperature"].tolist() == [290, 240, 190, 140, 90, 40]


def test_a_stream_with_less_enthalpy_than_at_absolute_zero_fails(register):
    class Leak(cosim.Unit):
        outlet = cosim.Outlet("Nitrogen")

        def step(self, time, step_size):
            self.outlet = cosim.Stream({"N2": 1.0}, -3000.0 * (time + 1))

    register(Leak)
    with pytest.raises(cosim.SimulationError, match="t = 5 s: 'outlet' would be below absolute zero"):
        cosim.run({"time": {"stop": 9}, "units": {"leak": {"type": "leak"}}})


def test_short_spells_of_an_impossible_stream_are_a_warning_with_their_intervals(register):
    class Trickle(cosim.Unit):
        outlet = cosim.Outlet("Nitrogen")

        def step(self, time, step_size):
            self.outlet = cosim.Stream({"N2": 3e-6}, -0.04 if time in (1, 2, 6, 7) else 0.0)

    register(Trickle)
    summary = cosim.run({"time": {"stop": 9}, "units": {"trickle": {"type": "trickle"}}}).summary
    assert summary["status"] == "done"
    (warning,) = (each for each in summary["warning_intervals"] if "range of the gas properties" in each["text"])
    assert [list(each) for each in warning["intervals"]] == [[1, 3], [6, 8]]


@pytest.mark.parametrize("name", [name for name in cosim.unit_types() if name != "fmu"])
def test_every_unit_with_a_stream_or_a_temperature_of_its_own_states_a_range(name):
    listed = sections(cosim.unit_types()[name])
    temperatures = [row for title in ("Inputs", "Outputs") for row in listed.get(title, ()) if row[1].endswith("K")]
    is_ideal = name.startswith("ideal_") or name in ("gas_source", "air_feed", "liquid_feed", "equilibrium_reactor")
    own = [row for row in listed.get("Valid ranges", ()) if row[0] != "outlets"]
    assert bool(own) or is_ideal or not temperatures
    assert ("outlets" in [row[0] for row in listed.get("Valid ranges", ())]) == ("Outlets" in listed)


@pytest.mark.parametrize(
    ("unit", "port", "others"),
    [
        ({"type": "electric_heater", "pressure": "2 bar"}, "inlet", []),
        ({"type": "heat_exchanger", "pressure": "1 atm", "hot_pressure": "2 bar"}, "hot_inlet", ["cold_inlet"]),
        ({"type": "valve", "bore": "0.3 mm"}, "inlet", []),
        (
            {
                "type": "wgs",
                "thermal": "isothermal",
                "pressure": "1 atm",
                "diameter": "1 cm",
                "particle_diameter": "0.4 mm",
            },
            "inlet",
            [],
        ),
    ],
)
def test_each_port_that_is_fed_uphill_gets_a_warning(unit, port, others):
    feeds = {name: source() for name in (port, *others)}
    scenario = {"units": {"u": unit, **feeds}, "connections": [f"{name}.outlet -> u.{name}" for name in feeds]}
    (warning,) = both_warnings(scenario)
    assert warning.startswith(f"u: the stream at '{port}' enters a higher pressure without work")


def test_uphill_flow_is_found_at_any_time_but_not_through_a_compressor():
    summary = cosim.run(
        {
            "time": {"stop": 30},
            "units": {
                "a": source(pressure="3 atm"),
                "b": source(),
                "cooler": {"type": "cooler"},
                "c": {"type": "compressor"},
            },
            "connections": ["a.outlet -> cooler.inlet", "b.outlet -> c.inlet"],
            "inputs": {"a.pressure": {"steps": [[10, "2 atm"], [14, "3 atm"]]}},
        }
    ).summary
    assert [(source, spans) for (source, _), spans in intervals(summary).items()] == [("cooler", [[10, 14]])]


@pytest.mark.parametrize(("purge", "runs_away"), [(0.0, True), (0.1, False)])
def test_a_loop_without_an_exit_is_named(purge, runs_away):
    units = {
        "gas": source(),
        "join": {"type": "mixer", "pressure": "1 atm", "volume": "0.5 L"},
        "vent": {"type": "splitter", "fraction": purge},
    }
    connections = ["gas.outlet -> join.inlet", "join.outlet -> vent.inlet", "vent.outlet -> join.side_inlet"]
    warnings = cosim.run({"time": {"stop": 40, "step": 0.1}, "units": units, "connections": connections}).summary[
        "warnings"
    ]
    assert [text.startswith("the loop through join, vent, from t = ") for text in warnings] == [True] * runs_away


def test_formulas_without_a_value_never_end_a_run(register, tmp_path):
    register(Integrator)
    ratio = "6 / i.input"
    scenario = {
        "time": {"stop": 6},
        "units": {"i": {"type": "integrator"}},
        "inputs": {"i.input": {"steps": [[2, 3], [4, 2]]}},
        "outputs": {"ratio": ratio, "never": "1 / (0 * i.input)"},
        "summary": {kind: {kind: ratio} for kind in ("final", "maximum", "integral")} | {"lost": {"final": "never"}},
        "limits": {"ratio": {"maximum": 2.5}},
    }
    cosim.run(scenario, {"time.stop": 3}, out=tmp_path)
    summary = cosim.run(scenario, out=tmp_path, resume=True).summary
    assert summary["figures"] == {"final": 3, "maximum": 3, "integral": 10, "lost": None}
    assert [(breach["start"], breach["end"]) for breach in summary["breaches"]] == [(4.5, 6)]
    assert {source: spans for (source, _), spans in intervals(summary).items()} == {
        "the output 'ratio'": [[0, 1]],
        "the output 'never'": [[0, 6]],
        "the figure 'maximum'": [[0, 2]],
        "the figure 'integral'": [[0, 2]],
        "the limit 'ratio'": [[0, 2]],
    }
    assert any(text.startswith("the figure 'lost' has no value") for text in summary["warnings"])
    expected = [math.nan, math.nan, 2, 2, 3, 3, 3]
    assert cosim.Results.read(tmp_path).table["ratio"].tolist() == pytest.approx(expected, nan_ok=True)
    assert (tmp_path / "results.csv").read_text().splitlines()[1].startswith("0.0,,,")
    verified = cosim.run(scenario, out=tmp_path, verify=True).summary
    assert verified["verification"]["errors"]["ratio"]["largest"] == 0
    json.loads((tmp_path / "summary.json").read_text(), parse_constant=pytest.fail)
    cosim.compare([tmp_path, tmp_path], tmp_path / "both.html")


def test_a_steady_state_leaves_out_what_has_no_value():
    scenario = {
        "units": {"a": source()},
        "outputs": {"ratio": "1 / a.molar_flow.H2"},
        "limits": {"ratio": {"maximum": 1}},
    }
    findings = cosim.steady(scenario)
    assert ("ratio" in findings.values, findings.summary["final"]["ratio"]) == (False, None)
    assert [text.split(":")[0] for text in findings.summary["warnings"]] == ["the output 'ratio'", "the limit 'ratio'"]


def test_a_sweep_tells_the_warnings_that_only_some_cases_have(register, tmp_path):
    register(Integrator)
    (table := tmp_path / "input.csv").write_text("time,input\n0,1\n10,2\n")
    scenario = {
        "time": {"stop": 10},
        "units": {"i": {"type": "integrator"}},
        "inputs": {"i.input": {"table": str(table)}},
        "sweep": {"each": "run", "vary": {"time.stop": [5, 20]}, "results": ["i.total"]},
    }
    covered, beyond = cosim.sweep(scenario, workers=1).table["message"]
    assert covered == "" and beyond.startswith(table.as_posix())
