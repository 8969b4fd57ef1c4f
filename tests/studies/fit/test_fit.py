import json

import fmpy
import numpy as np
import pytest
from scipy import optimize, stats
from typer.testing import CliRunner

import cosim
from cosim.cli.main import app
from support import Gain, Integrator
from validation import synthetic

X = np.arange(1.0, 13.0)


class Scale(cosim.EquationUnit):
    gain = cosim.Parameter(1.0, "1", "Factor")
    input = cosim.Input(0.0, "1", "Signal")
    output = cosim.Output(0.0, "1", "Product")

    def equations(self, model):
        model.output(self.output, self.gain * self.input)


@pytest.fixture(autouse=True)
def units(register):
    register(Gain, Integrator, Scale)


def write(path, header, *columns):
    path.write_text("\n".join([header, *(",".join(map(str, row)) for row in zip(*columns, strict=True))]))
    return str(path)


def line(folder, y, x=X, **fit):
    """y = a x + b, at steady state."""
    return {
        "time": {"stop": 1},
        "units": {"a": {"type": "scale"}, "b": {"type": "scale", "input": 1}, "sum": {"type": "scale"}},
        "inputs": {"sum.input": {"formula": "a.output + b.output"}},
        "fit": {
            "data": write(folder / "line.csv", "x,y", x, y),
            "conditions": {"x": "a.input"},
            "measured": {"y": "sum.output"},
            "estimate": {"a.gain": {"from": -20, "to": 20}, "b.gain": {"from": -20, "to": 20}},
            **fit,
        },
    }


def noisy(seed, error=0.3):
    return 2 * X + 1 + np.random.default_rng(seed).normal(0, error, len(X))


def test_a_line_has_the_estimates_intervals_and_correlation_of_the_textbook(tmp_path):
    found, known = cosim.fit(line(tmp_path, noisy(0))), stats.linregress(X, noisy(0))
    for name, value, error in (("a", known.slope, known.stderr), ("b", known.intercept, known.intercept_stderr)):
        half = stats.t.ppf(0.975, len(X) - 2) * error
        assert found.summary["intervals"][f"{name}.gain"] == pytest.approx([value - half, value + half], abs=1e-5)
    assert found.summary["correlations"]["a.gain"]["b.gain"] == pytest.approx(-X.mean() / np.sqrt(np.mean(X**2)))
    squares = np.sum((known.slope * X + known.intercept - noisy(0)) ** 2)
    assert found.values["aic"] == pytest.approx(12 * np.log(2 * np.pi * np.e * squares / 12) + 6)


def test_a_given_error_sets_the_interval_and_missing_values_are_left_out(tmp_path):
    y, kept = ["", "n/a", *noisy(1)[2:]], X[2:]
    found = cosim.fit(line(tmp_path, y, measured={"y": {"variable": "sum.output", "error": 0.5}}))
    low, high = found.summary["intervals"]["a.gain"]
    assert high - low == pytest.approx(2 * 1.959964 * 0.5 / np.sqrt(np.sum((kept - kept.mean()) ** 2)), rel=1e-5)
    assert found.values["a.gain"] == pytest.approx(np.polyfit(kept, y[2:], 1)[0])
    assert len(found.table) == 10


@pytest.mark.slow
def test_errors_that_grow_with_the_value_are_found(tmp_path):
    x = np.geomspace(1, 300, 200)
    y = 2 * x * (1 + np.random.default_rng(0).normal(0, 0.05, len(x)))
    found = cosim.fit(line(tmp_path, y, x, variance="power-law"))
    assert found.summary["variances"]["y"]["gamma"] > 0.9
    assert found.summary["variances"]["y"]["omega"] == pytest.approx(0.05, rel=0.25)
    assert found.values["aic"] < cosim.fit(line(tmp_path, y, x)).values["aic"] - 100


@pytest.mark.parametrize("name", ["b.gain", "B.Gain"])
def test_a_value_is_held_at_its_bound_and_one_that_is_given_is_not_estimated(tmp_path, name):
    found = cosim.fit(line(tmp_path, noisy(0), estimate={"a.gain": {"from": 0, "to": 1.5}}))
    assert found.values["a.gain"] == pytest.approx(1.5, rel=1e-5)
    found = cosim.fit(line(tmp_path, noisy(0)), {name: 0})
    assert "b.gain" not in found.values
    assert found.values["a.gain"] == pytest.approx(X @ noisy(0) / (X @ X))


def test_what_the_data_cannot_tell_apart_is_named_and_gets_no_interval(tmp_path):
    bounds = {"from": 0.1, "to": 10}
    scenario = line(tmp_path, noisy(0), estimate=dict.fromkeys(("a.gain", "b.gain", "b.input", "c.gain"), bounds))
    scenario["units"]["c"] = {"type": "scale"}
    summary = cosim.fit(scenario).summary
    assert [text.split(";")[0] for text in summary["warnings"]] == [
        "'b.gain' and 'b.input' cannot be told apart by these data",
        "'c.gain' has no effect on these data",
    ]
    assert [name for name, interval in summary["intervals"].items() if interval] == ["a.gain"]


def test_more_starts_leave_a_local_optimum_and_the_seed_repeats_them(tmp_path):
    def found(starts):
        scenario = line(tmp_path, 0.1 * X + 4, estimate={"k": {"from": -2, "to": 2}}, starts=starts)
        scenario["parameters"] = {"k": -1.5}
        scenario["inputs"]["sum.input"] = {"formula": "0.1 * a.input + 3 * $k ** 2 - $k ** 4 + 0.5 * $k"}
        return cosim.fit(scenario).values["k"]

    best = optimize.minimize_scalar(lambda k: k**4 - 3 * k**2 - 0.5 * k, bounds=(0, 2), method="bounded").x
    assert found(1) < 0
    assert found(6) == found(6) == pytest.approx(best, abs=1e-3)


def test_rivals_are_ranked_and_a_needless_value_costs_its_two_points(tmp_path):
    noise = noisy(0) - np.polyval(np.polyfit(X, noisy(0), 1), X)  # what no line explains
    rivals = {
        "offset": {"estimate": {"b.gain": {"from": -5, "to": 5}}},
        "through zero": {"set": {"b.gain": 0}},
        "high": {"set": {"b.gain": 4}},
    }
    found = cosim.fit(line(tmp_path, 2 * X + noise, estimate={"a.gain": {"from": 0, "to": 5}}, rivals=rivals))
    assert [each["name"] for each in found.summary["rivals"]] == ["through zero", "offset", "high"]
    assert found.values["aic[offset]"] - found.values["aic"] == pytest.approx(2, abs=1e-4)


def tank(folder, seed, **fit):
    """A level that decays from two starts, by Euler's steps."""
    times, noise = np.tile([0.75, 1.5, 2.25, 3.0, 4.5], 2), np.random.default_rng(seed).normal(0, 0.02, 10)
    levels = np.repeat([1.0, 2.0], 5) * 0.95 ** (times / 0.25) + noise
    bounds = {"from": 0.1, "to": 5}
    return {
        "time": {"stop": 1, "step": 0.25},
        "units": {"tank": {"type": "integrator", "total": 1.5}, "leak": {"type": "gain", "gain": 0.6}},
        "inputs": {"leak.input": {"formula": "-tank.total"}},
        "connections": ["leak.output -> tank.input"],
        "fit": {
            "data": write(folder / "tank.csv", "experiment,time [s],level", "aaaaabbbbb", times, levels),
            "measured": {"level": "tank.total"},
            "estimate": {"leak.gain": {"from": 0.01, "to": 2, "log": True}, "tank.total": {**bounds, "each": True}},
            **fit,
        },
    }


@pytest.mark.parametrize("first_alone", [False, True])
def test_curves_share_one_value_and_each_has_another(tmp_path, first_alone):
    found = cosim.fit(tank(tmp_path, 0, first_alone=first_alone))
    times, levels = found.table["time"].to_numpy(), found.table["measured"].to_numpy()
    expected, _ = optimize.curve_fit(
        lambda t, k, a, b: np.repeat([a, b], 5) * (1 - 0.25 * k) ** (t / 0.25), times, levels, [0.2, 1, 2]
    )
    names = ("leak.gain", "tank.total[tank, a]", "tank.total[tank, b]")
    assert [found.values[name] for name in names] == pytest.approx(expected, rel=1e-3)
    assert len(found.summary["alone"]) == 2 * first_alone


@pytest.mark.slow
def test_the_intervals_cover_the_truth_19_times_in_20(tmp_path):
    intervals = [cosim.fit(tank(tmp_path, seed)).summary["intervals"] for seed in range(60)]
    for name, true in (("leak.gain", 0.2), ("tank.total[tank, b]", 2.0)):
        hits = sum(each[name][0] <= true <= each[name][1] for each in intervals)
        assert stats.binomtest(hits, 60, 0.95).pvalue > 0.01, (name, hits)


@pytest.mark.slow
def test_the_intervals_are_those_of_scipy_which_cover_the_truth_19_times_in_20_over_6000_seeds(tmp_path):
    """Hundreds of seeds are too few: in the first 600, both cover it 585 times."""

    def level(t, logarithm, a, b):
        return np.repeat([a, b], 5) * (1 - 0.25 * np.exp(logarithm)) ** (t / 0.25)

    times, hits = np.tile([0.75, 1.5, 2.25, 3.0, 4.5], 2), 0
    for seed in range(6000):
        measured = level(times, np.log(0.2), 1, 2) + np.random.default_rng(seed).normal(0, 0.02, 10)
        found, covariance = optimize.curve_fit(level, times, measured, [-1.6, 1, 2])
        low, high = np.exp(found[0] + np.array([-1, 1]) * stats.t.ppf(0.975, 7) * covariance[0, 0] ** 0.5)
        hits += low <= 0.2 <= high
        if seed % 60 == 0:
            ours = cosim.fit(tank(tmp_path, seed)).summary["intervals"]["leak.gain"]
            assert ours == pytest.approx([low, high], abs=0.01 * (high - low))
    assert stats.binomtest(int(hits), 6000, 0.95).pvalue > 0.01


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"estimate": {"a.gian": {"from": 0, "to": 1}}}, "Did you mean 'gain'"),
        ({"estimate": {"a.gain": 3}}, "needs bounds"),
        ({"estimate": {"a.gain": {"from": 0, "to": 1, "log": True}}}, "log"),
        ({"estimate": {}}, "what to 'estimate'"),
        ({"measured": {"z": "sum.output"}}, r"line\.csv:1.*'z'"),
        ({"measured": {"y": {"variable": "sum.output", "error": 0}}}, "must be above 0"),
        ({"conditions": {"x": "a.inptu"}}, r"line\.csv:2.*Did you mean 'input'"),
        ({"data": "absent.csv"}, "absent.csv"),
    ],
)
def test_a_wrong_fit_is_refused_with_its_cure(tmp_path, change, message):
    with pytest.raises(cosim.InputError, match=message):
        cosim.fit(line(tmp_path, noisy(0), **change))


def test_wrong_rows_are_named_and_too_few_are_refused(tmp_path):
    with pytest.raises(cosim.InputError, match=r"line\.csv:4.*high"):
        cosim.fit(line(tmp_path, [1, 2, "high"], X[:3]))
    with pytest.raises(cosim.InputError, match="2 measurements cannot give 2 values"):
        cosim.fit(line(tmp_path, [1, 2], X[:2]))


@pytest.mark.parametrize(
    ("name", "values", "best"),
    [
        ("bcs_500w", {"cell.preset": "bcs"}, 0.011556),
        ("sr_12", {"cell.preset": "sr-12", "cell.temperature": 323.15}, 1.007114),
    ],
)
def test_measured_polarisation_curves_are_fitted_as_well_as_published(measured_data, name, values, best):
    found = cosim.fit("fit-polarization", {"data": str(measured_data(f"{name}.csv")), **values})
    assert found.values["sum_of_squares"] < 1.005 * best
    assert "'cell.xi1', 'cell.xi2' and 'cell.xi3' cannot be told apart" in found.summary["warnings"][0]


def test_the_command_writes_a_scenario_that_runs_and_exports(tmp_path):
    result = CliRunner().invoke(app, ["fit", "fit-polarization", "--out", str(tmp_path), "--json"])
    row = cosim.fit("fit-polarization").table.iloc[5]
    assert 0.005 < stats.chi2.cdf(json.loads(result.stdout)["sum_of_squares"] / 0.05**2, 21 - 5) < 0.995
    final = cosim.run(tmp_path / "fitted.yaml", {"cell.current": 13}).summary["final"]
    assert final["voltage"] == pytest.approx(row["predicted"], rel=1e-9)
    cosim.export(tmp_path / "fitted.yaml", tmp_path / "cell.fmu", platforms=["linux64"])
    exported = fmpy.simulate_fmu(str(tmp_path / "cell.fmu"), stop_time=1, start_values={"cell.current": 13})
    assert exported["voltage"][-1] == pytest.approx(row["predicted"], rel=1e-9)


def assert_recovered(found, truth):
    for name, true in truth.items():
        low, high = found.summary["intervals"][name]
        assert abs(found.values[name] - true) < 0.75 * (high - low), name  # three standard errors
        assert found.values[name] == pytest.approx(true, rel=0.25)
    assert found.summary["warnings"] == []


@pytest.mark.thorough
def test_the_steam_iron_constants_are_recovered_by_two_processes_from_three_times_off():
    assert_recovered(cosim.fit("fit-steam-iron", workers=2), synthetic.STEAM_IRON)


@pytest.mark.thorough
def test_the_reformer_scheme_that_made_the_data_is_ranked_first():
    found = cosim.fit("fit-reformer", workers=1)
    assert_recovered(found, synthetic.REFORMER)
    assert found.values["aic[reforming]"] > found.values["aic[decomposition]"] + 10
