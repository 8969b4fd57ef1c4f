import pytest

import cosim
from cosim.quantities.formula import Formula
from support import ATM


@pytest.mark.parametrize(
    ("written", "canonical"),
    [
        ("Heater.POWER", "heater.power"),
        ("heater.Outlet", "heater.outlet"),
        ("heater.outlet.molar_flow.water", "heater.outlet.molar_flow.H2O"),
        ("heater.outlet.mole_fraction.co2", "heater.outlet.mole_fraction.CO2"),
    ],
)
def test_a_name_is_found_in_any_case_and_by_a_species_common_name(plant_of, written, canonical):
    assert plant_of({"heater": "radiator"}).names.canonical_name(written) == canonical


def test_a_streams_properties_follow_from_what_is_stored(plant_of):
    plant = plant_of({"heater": "radiator"})
    temperature, fraction = (
        plant.names.signal(f"heater.outlet.{name}") for name in ("temperature", "mole_fraction.O2")
    )
    assert fraction.read() == 0
    plant.units["heater"].outlet = cosim.Stream.at({"O2": 1.0, "N2": 3.0}, 500.0, ATM)
    assert (temperature.read(), fraction.read()) == pytest.approx((500.0, 0.25))


def test_a_view_reads_its_own_array_through_the_scenarios_outputs(plant_of):
    plant = plant_of(
        {"heater": "radiator"}, outputs={"twice": Formula("2 * heater.power"), "more": Formula("3 * twice")}
    )
    signal, view = plant.names.signal("more"), plant.names.viewing(plant.values / 2)
    assert (signal.read(), view.rebound(signal).read()) == (60.0, 30.0)
    assert (signal.unit, signal.variables) == ("W", {"heater.power"})


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("heatr.power", "no unit 'heatr'.*heater"),
        ("heater.powr", "has no variable 'powr'.*power"),
        ("heater.stored", "is a profile"),
        ("hen", "defined by way of itself"),
    ],
)
def test_a_name_that_gives_no_number_is_explained(plant_of, name, message):
    plant = plant_of({"heater": "radiator"}, outputs={"hen": Formula("2 * egg"), "egg": Formula("hen / 2")})
    with pytest.raises(cosim.InputError, match=message):
        plant.names.signal(name)
