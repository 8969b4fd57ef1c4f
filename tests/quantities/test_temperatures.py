"""Formulas, limits and reports tell an absolute temperature from a difference."""

import pint
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cosim
from cosim.report.display import breach_texts, headline
from cosim.report.series import plot_data
from cosim.results.records import record_of

HOT, COLD = 620.0, 410.0  # K
PINT = pint.UnitRegistry()


class Probe(cosim.Unit):
    """A plugin that does not say which of its temperatures is a difference."""

    rise = cosim.Output(0.0, "K", "Over the surroundings")
    lift = cosim.Output(0.0, "K", "Marked as a difference", difference=True)

    def update_outputs(self):
        self.rise = self.lift = 30.0

    def step(self, time, step_size):
        pass


def scenario(**sections):
    units = {"a": {"type": "gas_source", "temperature": HOT}, "b": {"type": "gas_source", "temperature": COLD}}
    return {"time": {"stop": 2}, **sections, "units": units | sections.get("units", {})}


def value(text):
    variables = {"hot": HOT, "cold": COLD, "flag": 1.0, "x": 0.25}
    read, _ = cosim.Formula(text).bind(lambda name: (lambda: variables[name], "K" if variables[name] > 1 else "1"))
    return read()


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("hot + 15 degC", 635),
        ("15 degC + hot", 635),
        ("hot + -15 degC", 605),
        ("hot + 18 degF", 630),
        ("hot + 5 K + 15 degC", 640),
        ("hot + 2 * 15 degC", 650),
        ("hot + flag * 15 degC", 635),
        ("hot - 25 degC", 620 - 298.15),
        ("hot - cold > 200 degC", True),
        ("hot - cold < 220 °C", True),
        ("hot - cold > 370 degF", True),
        ("cold > hot - 220 degC", True),
        ("cold > hot - 200 degC", False),
        ("hot > cold + 200 degC", True),
        ("abs(cold - hot) < 8 degC", False),
        ("abs(cold - 415 K) < 4 degC", False),
        ("abs(cold - 140 degC) < 4 degC", True),
        ("hot - cold > x * 800 degC", True),
        ("min(hot - cold, 12 degC)", 12),
        ("min(hot, 12 degC)", 285.15),
        ("(hot - cold) if not flag else 12 degC", 12),
        ("(hot + cold) / 2 > 240 degC", True),
        ("(hot + 100 degC) / 2", (620 + 373.15) / 2),
        ("x * hot + (1 - x) * 100 degC", 155 + 0.75 * 373.15),
        ("0.9 * 100 degC", 0.9 * 373.15),
        ("1 - 25 degC / hot", 1 - 298.15 / 620),
        ("3 W/K * (400 degC - hot)", 3 * 53.15),
        ("100 degC + 600 W / (20 W/K)", 403.15),
        ("hot + 600 W / (20 W/K) + 10 degC", 660),
    ],
)
def test_a_celsius_value_is_read_as_its_place_requires(text, expected):
    assert value(text) == pytest.approx(expected)


@given(st.floats(-150, 500).map(lambda x: round(x, 2)), st.sampled_from(["degC", "degF"]))
def test_both_readings_agree_with_pint(number, unit):
    absolute, difference = (PINT.Quantity(number, name).to("K").magnitude for name in (unit, f"delta_{unit}"))
    assert value(f"hot + {number} {unit}") == pytest.approx(HOT + difference)
    assert value(f"max(hot - cold, {number} {unit})") == pytest.approx(max(HOT - COLD, difference))
    assert value(f"max(cold, {number} {unit})") == pytest.approx(max(COLD, absolute))


def test_outputs_figures_and_limits_carry_a_difference_into_the_report():
    results = cosim.run(
        scenario(
            outputs={
                "gap": "a.temperature - b.outlet.temperature",
                "wide": "gap > 205 degC",
                "a_top": "b.temperature + gap",
            },
            summary={"largest": {"maximum": "gap", "unit": "degC"}, "last": {"final": "gap"}},
            limits={"gap": {"minimum": "-5 degC", "maximum": "200 degC"}, "loose": {"variable": "gap", "minimum": 20}},
        )
    )
    summary = results.summary
    assert [summary["final"][name] for name in ("gap", "wide", "a_top")] == pytest.approx([210, 1, HOT])
    assert (summary["units"]["gap"], summary["warnings"]) == ("K", [])
    assert breach_texts(results.summary) == ["gap was above its limit of 200 K from 0 s to 2 s, and reached 210 K"]
    assert headline(results.summary)[:2] == [("Largest", "210 Δ°C"), ("Last", "210 K")]
    series = plot_data(record_of(results))["runs"][0]["series"]
    assert (series["gap"]["unit"], series["a_top"]["unit"]) == ("K", "°C")


def test_a_formula_gives_an_input_the_kind_that_it_needs():
    units = {"cooler": {"type": "cooler"}, "meter": {"type": "sensor", "unit": "delta_degC", "lag": 0}}
    inputs = {
        "cooler.cooling_setpoint": {"formula": "b.temperature - 20 degC"},
        "meter.input": {"formula": "b.temperature - 20 degC"},
    }
    summary = cosim.run(
        scenario(
            units=units,
            inputs=inputs,
            connections=["b.outlet -> cooler.inlet"],
            outputs={"up": "meter.output > 100 degC"},
        )
    ).summary
    found = [summary["final"][name] for name in ("cooler.cooling_setpoint", "meter.output", "up")]
    assert found == pytest.approx([390, 410 - 293.15, 1])


def test_a_sequencer_and_a_sensor_read_differences():
    phases = [{"name": "wait", "until": "a.temperature - meter.output > 200 degC"}, {"name": "go"}]
    units = {"plan": {"type": "sequencer", "phases": phases}, "meter": {"type": "sensor", "unit": "degC"}}
    summary = cosim.run(scenario(units=units, connections=["b.temperature -> meter.input"])).summary
    assert (summary["final"]["plan.phase"], summary["warnings"]) == (1, [])


@pytest.mark.parametrize(
    ("formula", "expected", "is_doubtful"),
    [
        ("probe.lift + 25 degC", 328.15, False),
        ("probe.lift > 20 degC", 1, False),
        ("probe.rise + 25 degC", 328.15, True),
        ("a.temperature - probe.rise > 300 degC", 1, True),
        ("a.temperature - 200 K > 100 degC", 1, True),
        ("8.314 J/mol/K * 10 degC", 8.314 * 283.15, False),
        ("75 J/K * 10 degC", 75 * 283.15, True),
    ],
)
def test_where_a_reading_is_in_doubt_it_stays_absolute_with_a_warning(
    register, tmp_path, formula, expected, is_doubtful
):
    register(Probe)
    (path := tmp_path / "doubt.yaml").write_text(
        f"time: {{stop: 1}}\nunits: {{probe: {{type: probe}}, a: {{type: gas_source, temperature: {HOT}}}}}\n"
        f"outputs:\n  found: {formula}\n"
    )
    summary = cosim.run(path).summary
    assert summary["final"]["found"] == pytest.approx(expected)
    assert [f"{path}:4: " in text and "Write it in K" in text for text in summary["warnings"]] == [True] * is_doubtful


def test_a_difference_that_feeds_a_temperature_gets_a_warning():
    units = {"meter": {"type": "sensor", "unit": "K", "lag": 0}}
    summary = cosim.run(
        scenario(units=units, inputs={"meter.input": {"formula": "a.temperature - b.temperature"}})
    ).summary
    assert summary["final"]["meter.output"] == pytest.approx(210)
    assert ["delta_degC" in text for text in summary["warnings"]] == [True]


def test_studies_read_differences():
    outputs = {"gap": "a.temperature - b.temperature"}
    sweep = {"vary": {"margin": ["10 degC", "30 degC"]}, "results": ["gap", "target"]}
    swept = cosim.sweep(
        scenario(parameters={"margin": "5 degC"}, outputs=outputs | {"target": "b.temperature + $margin"}, sweep=sweep),
        workers=1,
    )
    assert swept.table["target"].tolist() == pytest.approx([420, 440])
    steady = cosim.steady(scenario(outputs=outputs, specifications={"a.temperature": {"until": "gap == 45 degC"}}))
    assert steady.values["a.temperature"] == pytest.approx(455)
    optimize = {
        "vary": {"a.temperature": {"from": "420 K", "to": "900 K"}},
        "minimize": "a.temperature",
        "subject_to": ["gap >= 60 degC"],
    }
    best = cosim.optimize(scenario(outputs=outputs, optimize=optimize))
    assert best.values["a.temperature"] == pytest.approx(470, abs=0.05)


def test_a_varied_parameter_that_is_a_difference_must_be_in_kelvin():
    sections = {
        "specifications": {"margin": {"until": "target == 450 K"}},
        "outputs": {"target": "b.temperature + $margin"},
    }
    assert cosim.steady(scenario(parameters={"margin": "5 K"}, **sections)).values["margin"] == pytest.approx(40)
    with pytest.raises(cosim.InputError, match="'margin' is varied, and is a temperature difference here"):
        cosim.steady(scenario(parameters={"margin": "5 degC"}, **sections))


def test_a_measured_difference_is_read_without_an_offset(tmp_path):
    (tmp_path / "rise.csv").write_text("inlet [K],gap [degC]\n400,100\n420,80\n450,50\n")
    fit = {
        "data": str(tmp_path / "rise.csv"),
        "conditions": {"inlet": "b.temperature"},
        "measured": {"gap": "gap"},
        "estimate": {"a.temperature": {"from": "450 K", "to": "900 K"}},
    }
    found = cosim.fit(scenario(outputs={"gap": "a.temperature - b.temperature"}, fit=fit, time=None), workers=1)
    assert found.values["a.temperature"] == pytest.approx(500, abs=0.01)
