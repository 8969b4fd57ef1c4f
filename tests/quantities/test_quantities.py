import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cosim import InputError, quantity
from cosim.quantities.conversion import from_si, to_si


@pytest.mark.parametrize(
    ("text", "unit", "expected"),
    [
        ("709 degC", "K", 982.15),
        ("709 °C", "K", 982.15),
        ("3 atm", "Pa", 303975.0),
        ("7.2 mol/h", "mol/s", 0.002),
        ("300 cm2", "m2", 0.03),
        ("300 cm^2", "m2", 0.03),
        ("1.5 A/cm2", "A/m2", 15000.0),
        ("178 µm", "m", 178e-6),
        ("10 ppm", "1", 1e-5),
        ("80 %", "1", 0.8),
        ("1e-5", "1", 1e-5),
        ("0.5s", "s", 0.5),
        ("2 W/(m K)", "W/(m K)", 2.0),
        (300, "K", 300.0),
        ("709C", "K", 982.15),
        ("709 deg c", "K", 982.15),
        ("709ºC", "K", 982.15),
        ("\N{MINUS SIGN}40 F", "K", 233.15),
        ("300 k", "K", 300.0),
        ("5 C", "A s", 5.0),
        ("3 bar", "Pa", 3e5),
        ("2 barg", "Pa", 301325.0),
        ("2 bar(g)", "Pa", 301325.0),
        ("3 BAR", "Pa", 3e5),
        ("1.5 KW", "W", 1500.0),
        ("5 Min", "s", 300.0),
        ("2 H", "s", 7200.0),
        ("1:30:15", "s", 5415.0),
        ("7,2 mol/h", "mol/s", 0.002),
        ("0,500 W", "W", 0.5),
        ("1,5e3", "W", 1500.0),
        ("1,000.5 W", "W", 1000.5),
        ("1.000,5 W", "W", 1000.5),
        ("1 000 W", "W", 1000.0),
        ("2 1/s", "1/s", 2.0),
    ],
)
def test_quantities_become_si(text, unit, expected):
    assert to_si(text, unit) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    ("text", "litres"), [("10.24 Nm3/h", 10240), ("1 Nm³/h", 1000), ("5 slpm", 300), ("5 SLPM", 300), ("100 sccm", 6)]
)
def test_a_normal_volume_is_at_0_degrees_and_one_atmosphere(text, litres):
    assert 3600 * to_si(text, "mol/s") == pytest.approx(litres / 22.41397, rel=1e-6)


def test_a_temperature_difference_has_no_offset():
    assert to_si("5 degC", "K", difference=True) == to_si(5, "K", difference=True) == 5.0


@pytest.mark.parametrize(
    ("value", "unit", "cause"),
    [
        (25, "K", "ambiguous"),
        ("300 cm", "m2", "needs an area, and '300 cm' is a length"),
        ("1,000 W", "W", "comma"),
        ("1,2,3 W", "W", "too many"),
        ("5 mw", "W", "not a known unit"),
        ("5 m3/h", "mol/s", "write Nm3/h"),
        ("5 kg/h", "mol/s", "Only a species"),
        ("1e308 MW", "W", "finite"),
        ("3 blips", "m", "not a known unit"),
        ("1 m**9**9**9", "m", "not a known unit"),
        (float("nan"), "m", "finite"),
        (10**400, "m", "finite"),
        (True, "1", "needs a number"),
        (None, "1", "nothing"),
    ],
)
def test_a_doubtful_quantity_is_refused_with_its_cause(value, unit, cause):
    with pytest.raises(InputError, match=cause):
        to_si(value, unit)


@given(st.floats(-1e6, 1e6), st.sampled_from(["degC", "bar", "mol/h", "kWh", "ppm", "min"]))
def test_display_undoes_reading(number, unit):
    assert from_si(quantity(f"{number!r} {unit}")[0], unit) == pytest.approx(number, abs=1e-9)


PIECES = [*"0129.,-e:/*^() %°C", "m", "kg", "degC", "barg", "Nm3", "dB", "**", "inf", "K", "1e99"]


@settings(max_examples=1000)
@given(st.text(max_size=12) | st.lists(st.sampled_from(PIECES), max_size=7).map("".join), st.sampled_from([None, "K"]))
def test_any_text_is_a_number_or_an_input_error(text, unit):
    try:
        assert math.isfinite(to_si(f"1{text}", unit)) and math.isfinite(quantity(f"1{text}")[0])
    except InputError as error:
        assert str(error)
