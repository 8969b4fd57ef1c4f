import pytest

import cosim

UNITS = {"a": "radiator", "b": "radiator", "c": "radiator", "gain": "gain", "sum": "integrator"}


def test_ports_are_joined_by_a_stream_and_variables_by_a_signal(plant_of):
    plant = plant_of(UNITS, "a.outlet -> b.inlet", "sum.total -> gain.input")
    plant.units["sum"].total = 7.0
    assert [(outlet.name, inlet.name) for inlet, outlet in plant.connections.streams.items()] == [
        ("a.outlet", "b.inlet")
    ]
    assert {name: signal.read() for name, signal in plant.connections.signals.items()} == {"gain.input": 7.0}


def test_a_signal_from_a_constant_is_no_link_between_units(plant_of):
    plant = plant_of(UNITS, "gain.gain -> sum.input", "sum.total -> gain.input")
    assert plant.connections.signal_links() == [("sum.total", "gain.input")]


@pytest.mark.parametrize(
    ("connection", "message"),
    [
        ("c.outlet -> b.inlet", "already fed by 'a.outlet'.*mixer"),
        ("a.outlet -> c.inlet", "used twice.*splitter"),
        ("c.inlet -> a.inlet", "'c.inlet' is not an outlet"),
        ("gain.output -> c.inlet", "'gain.output' is not an outlet"),
        ("gain.output -> gain.input", "fed twice"),
        ("sum.total -> gain.gain", "not an input"),
        ("sum.total -> c.inlet.pressure", "part of a stream"),
        ("sum.clock -> a.power", "needs.*power.*time"),
    ],
)
def test_a_connection_that_does_not_fit_is_refused(plant_of, connection, message):
    plant = plant_of(UNITS, "a.outlet -> b.inlet", "sum.total -> gain.input")
    with pytest.raises(cosim.InputError, match=message):
        plant.connections.connect(*connection.split(" -> "))


def test_only_a_unit_without_matter_or_energy_can_be_sampled(plant_of):
    connections = plant_of(UNITS).connections
    connections.sample("gain", 2.0)
    with pytest.raises(cosim.InputError, match="cannot be sampled"):
        connections.sample("a", 2.0)
    assert connections.discrete_units() == {"gain"}
