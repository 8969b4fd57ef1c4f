"""Reactors that are designed with IPOPT."""

import numpy as np
import pytest

import cosim
from cosim.master.execution import no_progress
from cosim.scenario.reading.files import bundled
from cosim.scenario.reading.reader import read_document
from cosim.scenario.scenario import load
from cosim.scenario.starting import prepared_solver

DESIGNS = [name for name in bundled() if name.startswith(("lts-", "prox-", "reformer-", "train"))]
DESIGNS = [name for name in DESIGNS if "sweep" not in read_document(name).data]


@pytest.mark.parametrize(
    "name", [name if name == "lts-design" else pytest.param(name, marks=pytest.mark.slow) for name in DESIGNS]
)
def test_an_optimum_run_in_time_settles_on_what_was_promised(tmp_path, name):
    findings = cosim.optimize(name, out=tmp_path)
    assert (findings.summary["status"], findings.summary["method"], findings.summary["warnings"]) == (
        "done",
        "ipopt",
        [],
    )
    summary = cosim.run(tmp_path / "optimum.yaml").summary
    promised = {key: findings.values[key] for key in summary["presentation"]["outputs"] if key in findings.values}
    assert {key: summary["final"][key] for key in promised} == pytest.approx(promised, rel=1e-3)
    assert {"co", "hydrogen"} & promised.keys()
    assert summary["balance"]["elements"] < 1e-8


def test_the_smallest_shift_bed_is_the_thesiss_and_the_report_says_what_binds(tmp_path):
    findings = cosim.optimize("lts-design", {"outlet_co": "1 %"}, out=tmp_path)
    summary, page = findings.summary, (tmp_path / "report.html").read_text(encoding="utf-8")
    assert findings.values["bed_volume"] == pytest.approx(339e-6, rel=0.06)
    assert [each["state"] for each in summary["constraints"]] == ["binding", "slack", *["binding"] * 3, "slack"]
    assert summary["bounds"] == {"lts.particle_diameter": "lower"}
    assert max(summary["profiles"]["lts.catalyst_profile"]) == pytest.approx(523.15, abs=0.01)
    assert all(text in page for text in ("Volume of the bed", "Weisz and Prater", "effectiveness"))


def test_an_infeasible_design_names_the_limits_in_conflict_and_leaves_no_optimum(tmp_path):
    conflict = r"infeasible.* meets 'co <= 0.3 %' together with 'feed.temperature >= 150 degC'"
    with pytest.raises(cosim.SimulationError, match=conflict) as caught:
        cosim.optimize("lts-design", {"outlet_co": "0.3 %"}, out=tmp_path)
    assert 0.0034 < caught.value.results.values["co"] < 0.0039  # with the thesis's two equilibrium constants
    assert {path.name for path in tmp_path.iterdir()} == {"results.csv", "summary.json", "report.html"}


def test_the_derivatives_are_those_of_finite_differences():
    names = ["lts.length", "lts.diameter", "lts.particle_diameter", "feed.temperature", "lts.pressure", "power"]
    scenario = load("lts-design", live=names)
    solver, plant, design_variables = (
        prepared_solver(scenario, no_progress),
        scenario.plant,
        [scenario.design_variables[n] for n in names],
    )

    def steady():
        solver.solve(no_progress)
        return np.array([plant.names.signal("co").read(), *plant.values[plant.layout.span("lts.catalyst_profile")]])

    base, sensitivity = steady(), solver.sensitivity(design_variables)
    exact = np.vstack([sensitivity.of_signal(plant.names.signal("co")), sensitivity.of_profile("lts.catalyst_profile")])
    for design_variable, slopes in zip(design_variables, exact.T, strict=True):
        value, ends = design_variable.value, []
        for factor in (1 + 1e-5, 1 - 1e-5, 1):
            design_variable.set(value * factor)
            ends.append(steady())
        assert slopes * value / base == pytest.approx((ends[0] - ends[1]) / 2e-5 / base, rel=1e-4, abs=1e-5)


def test_a_sweep_finds_an_optimum_for_each_case_and_records_an_infeasible_one():
    sweep = {"sweep.each": "optimum", "sweep.cases": [{"lts.activity": a, "power": "1 kW"} for a in (0.5, 1e-6)]}
    table = cosim.sweep("lts-design", {**sweep, "optimize.most_cases": 30}, workers=1).table
    assert table["bed_volume"][0] == pytest.approx(833.5e-6, rel=0.05)
    assert "infeasible" in table["message"][1]


@pytest.mark.slow
def test_the_joint_train_is_smaller_than_the_one_designed_unit_by_unit():
    assert cosim.optimize("train").values["volume"] < cosim.optimize("train-by-unit").values["volume"]


@pytest.mark.slow
def test_the_optimum_converges_with_the_grid():
    coarse, usual, fine = (cosim.optimize("lts-design", {"lts.cells": n}).values["bed_volume"] for n in (75, 150, 300))
    assert (coarse - usual) / (usual - fine) == pytest.approx(2, rel=0.15)
    assert usual == pytest.approx(2 * fine - usual, rel=0.01)


@pytest.mark.slow
@pytest.mark.parametrize(
    "guess", [("200 cm", "2 cm", "5 mm"), ("3 cm", "40 cm", "0.5 mm"), ("100 cm", "30 cm", "8 mm")]
)
def test_the_optimum_does_not_depend_on_the_guess(guess):
    units = {"lts": dict(zip(("length", "diameter", "particle_diameter"), guess, strict=True))}
    far = cosim.optimize({"extends": "lts-design", "units": units})
    assert far.values["bed_volume"] == pytest.approx(cosim.optimize("lts-design").values["bed_volume"], rel=1e-3)
