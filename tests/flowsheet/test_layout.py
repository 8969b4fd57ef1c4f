import numpy as np
from hypothesis import given
from hypothesis import strategies as st

import cosim
from support import SPECIES


@given(st.lists(st.sampled_from(["gain", "integrator", "radiator", "junction"]), min_size=1, max_size=5))
def test_every_slot_belongs_to_exactly_one_field(plant_of, kinds):
    plant = plant_of({f"unit{number}": kind for number, kind in enumerate(kinds)})
    layout = plant.layout
    owners = sorted((slot, name) for name in layout.fields for slot in layout.slots_of(name))
    assert [slot for slot, _ in owners] == list(range(len(plant.values)))
    assert layout.names_at(np.arange(layout.size)) == [name for _, name in owners]


def test_units_and_the_plant_share_their_numbers(plant_of):
    plant = plant_of({"first": "gain", "heater": "radiator"})
    plant.units["heater"].power = 42.0
    plant.values[plant.layout.span("heater.stored")] = [3.0, 4.0]
    assert plant.values[plant.layout.slots["heater.power"]] == 42.0
    assert plant.units["heater"].stored.tolist() == [3.0, 4.0]


def test_a_stream_is_stored_as_flows_then_enthalpy_flow_then_pressure(plant_of):
    plant = plant_of({"first": "gain", "heater": "radiator"})
    plant.units["heater"].outlet = cosim.Stream({"CO": 0.5}, -7.0, 2e5)
    stored = plant.values[plant.layout.terminals["heater.outlet"].span]
    assert stored.tolist() == [*(0.5 * (name == "CO") for name in SPECIES), -7.0, 2e5]


def test_numbers_stored_by_name_outlive_a_change_of_layout(plant_of):
    old, new = plant_of({"gone": "gain", "heater": "radiator"}), plant_of({"heater": "radiator", "sum": "integrator"})
    old.units["heater"].stored = np.array([3.0, 4.0])
    new.values[:] = new.layout.from_names(old.layout.by_name(old.values))
    assert new.units["heater"].stored.tolist() == [3.0, 4.0]
    assert not new.values[new.layout.unit_span("sum")].any()
