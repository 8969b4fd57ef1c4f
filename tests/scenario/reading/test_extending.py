"""A scenario that extends another, however it spells the other's names."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import cosim
from cosim.scenario.reading.reader import read_document

BASE = """\
parameters: {pressure: 3 atm, T: 900 K}
time: {stop: 2 s}
units:
  feed: {type: gas_source, molar_flow: {H2: 1 mol/h, H2O: 2 mol/h}, pressure: $pressure}
  reactor: {type: equilibrium_reactor, temperature: $T, volume: 2 L}
connections: [feed.outlet -> reactor.inlet]
inputs: {feed.temperature: 510 K}
"""


@pytest.fixture(scope="module")
def base(tmp_path_factory):
    path = tmp_path_factory.mktemp("extending") / "base.yaml"
    path.write_text(BASE)
    return path


def child_of(base, text):
    (path := base.with_name("child.yaml")).write_text(f"extends: base.yaml\n{text}")
    return path


@given(st.randoms(), st.sampled_from(["H2O", "h2o", "water", "Water"]))
def test_a_child_replaces_and_removes_entries_in_any_case(base, random, water):
    def typed(name):
        return "".join(random.choice((letter.lower(), letter.upper())) for letter in name)

    document = read_document(
        {
            "extends": str(base),
            "parameters": {typed("pressure"): "2 atm"},
            "units": {
                typed("feed"): {typed("molar_flow"): {water: None}},
                typed("reactor"): {"type": typed("equilibrium_reactor"), typed("volume"): None},
            },
            "disconnect": [typed("reactor.inlet")],
            "inputs": {typed("feed.temperature"): "520 K"},
        }
    )
    assert document.data["units"]["reactor"].pop("type").lower() == "equilibrium_reactor"
    assert document.data == {
        "parameters": {"pressure": "2 atm", "T": "900 K"},
        "time": {"stop": "2 s"},
        "units": {
            "feed": {"type": "gas_source", "molar_flow": {"H2": "1 mol/h"}, "pressure": "$pressure"},
            "reactor": {"temperature": "$T"},
        },
        "connections": [],
        "inputs": {"feed.temperature": "520 K"},
    }
    assert (document.problems, document.warnings) == ([], [])


def test_a_wrong_value_under_a_name_in_another_case_has_its_own_line(base):
    child = child_of(base, "units:\n  Feed:\n    Molar_Flow:\n      water: 5 K\n  Reactor:\n    Volume: -1 L\n")
    with pytest.raises(cosim.InputError) as caught:
        cosim.check(child)
    assert [problem.place for problem in caught.value.problems] == [f"{child}:5", f"{child}:7"]


def test_symbols_that_differ_in_case_stay_apart_with_a_warning(base):
    child = child_of(base, "parameters:\n  t: 4 s\ntime: {stop: $t}\n")
    results = cosim.run(child)
    assert (results.summary["time"], results.summary["final"]["reactor.temperature"]) == (4, 900)
    (warning,) = results.summary["warnings"]
    assert warning.startswith(f"{child}:3: 't' is not the 'T'")


def test_a_null_that_removes_nothing_is_warned_of_with_its_line(base):
    child = child_of(base, "units:\n  reactor: {tempreature: null}\n")
    (warning,) = cosim.check(child)
    assert warning.startswith(f"{child}:3: ")
    assert "Did you mean 'temperature'?" in warning
