import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cosim
from cosim.master.recycle import Recycle
from support import MASTERS, SPECIES, atoms


def loop(step, flows=(1.0, 0.0, 2.0), order=1):
    """A hot feed is mixed with 60 % of a heater's outlet."""
    units = {
        "feed": {"type": "gas_source", "molar_flow": {"N2": 0.01, "H2": 0.002}, "temperature": 500},
        "mixer": {"type": "mixer"},
        "heater": {"type": "electric_heater", "power": 20},
        "splitter": {"type": "splitter", "fraction": 0.6},
    }
    return {
        "time": {"stop": 900, "step": step},
        "units": dict(list(units.items())[::order]),
        "connections": [
            "feed.outlet -> mixer.inlet",
            "mixer.outlet -> heater.inlet",
            "heater.outlet -> splitter.inlet",
            "splitter.branch -> mixer.side_inlet",
        ][::order],
        "inputs": {"feed.molar_flow.N2": {"steps": [[100.5 * i, 0.01 * flow] for i, flow in enumerate(flows)]}},
    }


@pytest.mark.parametrize("master", MASTERS)
@settings(max_examples=5)
@given(st.floats(0.7, 100), st.lists(st.sampled_from([0.0, 0.1, 1.0, 5.0]), min_size=1, max_size=4))
def test_a_recycle_conserves_atoms_and_energy_at_any_step(master, step, flows):
    results = cosim.run(loop(step, flows), {"master": master})
    assert results.summary["balance"]["elements"] < 1e-10
    assert results.summary["balance"]["energy"] < 1e-4
    assert results.table.filter(like="molar_flow").to_numpy().min() >= 0


def test_a_recycle_reaches_its_closed_form_and_delivers_all_that_was_sent():
    table = cosim.run(loop(1.0)).table
    assert table["heater.inlet.molar_flow.N2"].iloc[-1] == pytest.approx(0.02 / (1 - 0.6), rel=1e-5)
    durations = table["time"].diff()
    for quantity in ("molar_flow.N2", "enthalpy_flow"):
        sent, delivered = (
            (table[f"{port}.{quantity}"] * durations).sum() for port in ("splitter.branch", "mixer.side_inlet")
        )
        assert delivered == pytest.approx(sent, rel=1e-6)


@pytest.mark.parametrize("master", MASTERS[1:])
def test_every_master_reaches_a_recycles_closed_form(master):
    final = cosim.run(loop(1.0), {"master": master}).summary["final"]
    assert final["heater.inlet.molar_flow.N2"] == pytest.approx(0.02 / (1 - 0.6), rel=2e-3)


def test_the_order_in_the_file_does_not_matter():
    forward, backward = (cosim.run(loop(5.0, order=order)).table for order in (1, -1))
    assert forward.equals(backward[forward.columns])


def test_mean_flows_in_the_results_add_up_to_what_a_reactor_holds():
    scenario = {
        "time": {"stop": 50, "step": 7},
        "units": {
            "feed": {"type": "gas_source"},
            "bed": {"type": "equilibrium_reactor", "temperature": 1000, "volume": 1e-4},
        },
        "connections": ["feed.outlet -> bed.inlet"],
    }
    table = cosim.run(scenario).table
    fed, left = (
        {s: (table[f"bed.{port}.molar_flow.{s}"] * table["time"].diff()).sum() for s in SPECIES}
        for port in ("inlet", "outlet")
    )
    filling = 303975 * 1e-4 / (8.314462 * 1000)
    held = {name: filling * table[f"bed.outlet.mole_fraction.{name}"].iloc[-1] for name in SPECIES}
    assert atoms(fed) - atoms(left) == pytest.approx(atoms(held) - atoms({"N2": filling}), rel=0.005)


@given(st.lists(st.tuples(st.floats(0, 1), st.floats(300, 1300), st.floats(0.01, 3)), min_size=1, max_size=12))
def test_a_lagged_stream_is_never_negative_nor_absurdly_hot_or_cold(history):
    outlet, inlet = np.zeros(len(SPECIES) + 2), np.zeros(len(SPECIES) + 2)
    outlet[-1] = 3e5
    recycle = Recycle(outlet, inlet, nominal_step=1.0)
    for flow, temperature, step in history:
        recycle.deliver(step)
        delivered = cosim.Stream(dict(zip(SPECIES, inlet.tolist(), strict=False)), inlet[-2].item(), 3e5)
        assert inlet[: len(SPECIES)].min() >= 0
        assert 250 < delivered.temperature < 1600
        stream = cosim.Stream.at({"CO2": flow}, temperature, 3e5)
        outlet[SPECIES.index("CO2")], outlet[-2] = flow, stream.enthalpy_flow
        recycle.note_step()
        recycle.accept_step(step)


class Leaky(cosim.Unit):
    """Loses a share of its stream, and takes in heat that it may not declare."""

    inlet = cosim.Inlet("In")
    outlet = cosim.Outlet("Out")
    leak = cosim.Parameter(0.0, "1", "Share lost")
    hidden_heat = cosim.Parameter(0.0, "W", "Not declared")
    heat = cosim.Input(0.0, "W", "Declared", energy="in")

    def step(self, time, step_size):
        passed = self.inlet.scaled(1 - self.leak)
        self.outlet = cosim.Stream(
            passed.molar_flow, passed.enthalpy_flow + self.heat + self.hidden_heat, passed.pressure
        )


@pytest.mark.parametrize(
    ("values", "elements", "energy"),
    [({"heat": 50}, 0, 0), ({"leak": 0.01}, 0.01, 0), ({"hidden_heat": 28.83}, 0, 0.01)],
)
def test_the_audit_measures_a_leak_and_names_the_unit(register, values, elements, energy):
    register(Leaky)
    feed = {"type": "gas_source", "molar_flow": {"H2": 0.01}, "temperature": 298.15}  # 2858 W of heating value, plus RT
    scenario = {
        "time": {"stop": 10},
        "units": {"feed": feed, "pipe": {"type": "leaky", **values}},
        "connections": ["feed.outlet -> pipe.inlet"],
    }
    summary = cosim.run(scenario).summary
    for balance in (summary["balance"], summary["balance"]["plant"], summary["balance"]["by_unit"]["pipe"]):
        assert (balance["elements"], balance["energy"]) == pytest.approx((elements, energy), abs=1e-5)
    assert [warning.split(":")[0] for warning in summary["warnings"]] == ["pipe"] * bool(elements or energy)


def test_a_stream_that_runs_uphill_gets_a_warning():
    units = {"feed": {"type": "gas_source", "pressure": "1 atm"}, "pipe": {"type": "mixer"}}
    results = cosim.run({"time": {"stop": 2}, "units": units, "connections": ["feed.outlet -> pipe.inlet"]})
    assert any("without work" in warning for warning in results.summary["warnings"])
