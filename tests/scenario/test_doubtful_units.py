from pathlib import Path

import pytest

import cosim
from cosim.quantities.conversion import to_si
from cosim.quantities.doubts import collecting_doubts
from cosim.scenario.scenario import load


@pytest.mark.parametrize(
    ("text", "unit", "number", "reading"),
    [
        ("3 mpa", "Pa", 3e6, "'mpa' is read as 'MPa', with M for mega"),
        ("3 mPa", "Pa", 3e-3, "m for milli"),
        ("3 MBAR", "Pa", 300, "'MBAR' is read as 'mbar', with m for milli"),
        ("3 Mbar", "Pa", 3e11, "M for mega"),
        ("20 mS", "s", 0.02, "'mS' is read as 'ms'"),
        ("20 MS", "s", 0.02, "'MS' is read as 'ms'"),
        ("2 ML", "m3", 2000, "M for mega"),
        ("7000 gr/s", "kg/s", 0.45359237, "'gr' is read as grains"),
        ("1 ton/s", "kg/s", 907.18474, "US short tons"),
        ("1:30", "s", 5400, "hours and minutes"),
    ],
)
def test_an_ambiguous_unit_is_read_with_a_warning_that_says_how(text, unit, number, reading):
    with collecting_doubts() as doubts:
        assert to_si(text, unit) == pytest.approx(number)
    assert reading in doubts[text]


@pytest.mark.parametrize(
    ("text", "unit"),
    [("1 KW", "W"), ("3 MPa", "Pa"), ("3 Mpa", "Pa"), ("20 mS", "S"), ("1 mPa s", "Pa s"), ("1 MW", "W"), ("2 H", "s")],
)
def test_a_unit_with_one_reading_gets_no_warning(text, unit):
    with collecting_doubts() as doubts:
        to_si(text, unit)
    assert not doubts


def test_each_warning_is_given_once_with_its_own_file_and_line(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("feed.csv").write_text("Title\ntime [mS],pressure\n0,1 bar\n500,0.2 mpa\n1000,0.3 mpa\n")
    lines = [
        ("parameters: {pressure: 0.4 mpa}", "mpa"),
        ("time:", None),
        ("  stop: 1 s", None),
        ("  step: 100 mS", "mS"),
        ("units:", None),
        ("  other: {type: gas_source, pressure: $pressure}", None),
        ("  feed:", None),
        ("    type: gas_source", None),
        ("    molar_flow:", None),
        ("      H2: 1 g/h", None),
        ("      H2O: 1 gr/h", "gr"),
        ("inputs: {feed.pressure: {table: feed.csv}}", None),
        ("outputs:", None),
        ("  high: feed.pressure > 0.25  mpa", "mpa"),
        ("sweep: {vary: {other.pressure: [1 bar, 2 MPA]}}", "MPA"),
    ]
    Path("plant.yaml").write_text("\n".join(line for line, _ in lines))
    expected = {f"plant.yaml:{number}": unit for number, (_, unit) in enumerate(lines, 1) if unit}
    expected |= {"feed.csv:2": "mS", "feed.csv:4": "mpa", "--set other.molar_flow.N2": "gr"}
    warnings = load("plant.yaml", {"other.molar_flow.N2": "5 gr/h"}).warnings
    assert sorted(text.partition(": ")[0] for text in warnings) == sorted(expected)
    assert all(f"'{expected[text.partition(': ')[0]]}' is read" in text for text in warnings)


def test_the_warning_reaches_the_results():
    scenario = {"time": {"stop": 1}, "units": {"feed": {"type": "gas_source", "pressure": "0.2 mpa"}}}
    assert "'mpa' is read as 'MPa'" in cosim.run(scenario).summary["warnings"][0]
