"""Properties that the public building blocks have for any input."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

import cosim
from cosim.physics import ControlVolume, ThermalMass, first_order_lag, production_rates, smoothing
from support import ATM, atoms

AMOUNTS, POSITIVE = st.floats(-10, 10), st.floats(1e-3, 1e3)


@given(AMOUNTS, AMOUNTS)
def test_a_signed_product_is_positive_only_for_two_positive_amounts(a, b):
    expected = abs(a * b) * (1 if min(a, b) > 0 else -1)
    assert smoothing.signed_product(a, b) == pytest.approx(expected)


@given(POSITIVE, POSITIVE)
def test_the_smooth_maximum_is_at_most_nine_per_cent_above_the_maximum(a, b):
    assert 1 - 1e-12 < smoothing.smooth_maximum(a, b) / max(a, b) < 1.091


@given(POSITIVE, st.floats(-1, 2))
def test_a_regularised_power_is_the_power_far_above_its_trace_and_finite_at_zero(amount, exponent):
    assert smoothing.regularised_power(amount, exponent, 1e-8) == pytest.approx(amount**exponent, rel=1e-8)
    assert smoothing.regularised_power(0.0, exponent, 1e-8) == pytest.approx(1e-8**exponent, rel=1e-8)


@given(POSITIVE, POSITIVE)
def test_face_values_stay_within_the_bounds_of_their_limiters(before, own):
    assert 0 <= smoothing.face_amount(before, own, 1e-9) <= 2 * own
    assert abs(smoothing.face_temperature(before, own) - own) <= 10


@given(AMOUNTS, AMOUNTS)
def test_production_rates_conserve_atoms(first, second):
    reactions = [cosim.Reaction("CH4 + H2O = CO + 3 H2"), cosim.Reaction("CO + H2O = CO2 + H2")]
    rates = production_rates(reactions, [first, second])
    assert rates["H2"] == pytest.approx(3 * first + second)
    assert atoms(rates) == pytest.approx(0, abs=1e-12)


class Bench(cosim.EquationUnit):
    """Three stirred tanks in series, two solids in contact, and a lag."""

    inlet, outlet = cosim.Inlet("Feed"), cosim.Outlet("Product")
    command = cosim.Input(0.0, "1", "Command to the lag")
    position = cosim.Output(0.0, "1", "Output of the lag")
    tracer = cosim.Output(0.0, "1", "Mole fraction of oxygen in the last tank")
    difference = cosim.Output(0.0, "K", "Temperature difference between the solids", difference=True)

    def equations(self, model):
        tanks = ControlVolume(model, "tanks", volume=3e-3, pressure=ATM, start_temperature=300.0, cells=3)
        with model.loop(3) as i:
            cell, downstream = tanks.cell(i), tanks.downstream_cell(i)
            cell.balance()
            cell.flow_to(downstream, 1e-4 * (cell.pressure - downstream.pressure))
        tanks.discharge(self.outlet, tanks.feed(self.inlet))
        solids = ThermalMass(model, "solids", 200.0, 300.0, cells=2)
        solids.heat(10.0, 0)
        solids.conduct(5.0, 0, 1)
        model.output(self.tracer, tanks.last.gas["O2"] / tanks.last.total_gas)
        model.output(self.difference, solids.temperature[0] - solids.temperature[1])
        model.output(self.position, first_order_lag(model, "lag", self.command, 4.0, nominal=1.0))


@pytest.mark.parametrize("time", [3.0, 10.0, 25.0])
def test_tanks_in_series_solids_and_a_lag_follow_their_step_responses(time):
    bench, residence_time = Bench(relative_tolerance=1e-7), 10.0
    bench.inlet = cosim.Stream.at({"O2": ATM * 3e-3 / (8.314462618 * 300.0) / residence_time}, 300.0, ATM)
    bench.initialize(0.0)
    bench.command = 1.0
    bench.step(0.0, time)
    x = 3 * time / residence_time
    assert bench.tracer == pytest.approx(1 - math.exp(-x) * (1 + x + x**2 / 2), abs=3e-3)
    assert bench.difference == pytest.approx(-math.expm1(-time / 10), rel=1e-3)
    assert bench.position == pytest.approx(-math.expm1(-time / 4), rel=1e-4)
