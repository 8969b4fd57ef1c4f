import pytest
from hypothesis import given
from hypothesis import strategies as st

from cosim import Formula, InputError

VARIABLES = {
    "bed.temperature": (900.0, "K"),
    "power": (500.0, "W"),
    "feed.molar_flow.H2": (0.01, "mol/s"),
    "any": (2.0, None),
}


def evaluated(text):
    read, unit = Formula(text).bind(lambda name: ((lambda: VARIABLES[name][0]), VARIABLES[name][1]))
    return read(), unit


@pytest.mark.parametrize(
    ("text", "value", "unit"),
    [
        ("power / (242 kJ/mol * feed.molar_flow.H2)", 500 / 2420, "1"),
        ("bed.temperature > 600 degC and not power >= 1 kW", True, "1"),
        ("bed.temperature < -5 degC or power == 0", False, "1"),
        ("max(0, power - 1 kW, -2 W)", 0.0, "W"),
        ("abs(-power) * 2 h", 3.6e6, "J"),
        ("1e-3 if any > 1 else 10 %", 1e-3, "1"),
        ("(3 cm) ** 2", 9e-4, "m2"),
        ("any * power", 1000.0, None),
    ],
)
def test_a_formula_gives_its_value_and_its_unit(text, value, unit):
    assert evaluated(text) == (pytest.approx(value), unit)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("bed.temperature > 600", "is a temperature, but '600' is a plain number"),
        ("power + 3 bar", "is a power"),
        ("power +", "cannot read"),
        ("open('file')", "no function 'open'"),
        ("__import__('os').getcwd()", "cannot hold"),
        ("[x for x in power]", "cannot hold"),
        ("min(power)", "two values"),
        ("1 < any < 3", "one comparison at a time"),
    ],
)
def test_anything_but_arithmetic_in_fitting_units_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        evaluated(text)


@given(
    st.recursive(
        st.integers(1, 99).map(lambda n: (str(n), float(n))),
        lambda inner: st.tuples(inner, st.sampled_from("+-*"), inner).map(
            lambda t: (
                f"({t[0][0]} {t[1]} {t[2][0]})",
                {"+": t[0][1] + t[2][1], "-": t[0][1] - t[2][1], "*": t[0][1] * t[2][1]}[t[1]],
            )
        ),
    )
)
def test_arithmetic_agrees_with_python(case):
    assert evaluated(case[0])[0] == case[1]
