"""Each part of the packed bed against a closed form or a separate calculation."""

import math

import cantera
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, optimize, special

import cosim
from cosim.physics.bed.collocation import sphere
from cosim.thermo import conductivity, gas, viscosity
from support import ATM, FEED, REFORMATE, air, settled

R, SIGMA = 8.314462618, 5.670374e-8
WARM = 500.0
DILUTE = {"CO": 3e-4, "H2O": 1e-3, "N2": 9e-3}


def first_order(constant, **values):
    """Returns a wide, isothermal bed at rest, in which CO reacts at ``constant`` m3/(kg s) times its concentration."""
    shift = {"equation": "CO + H2O = CO2 + H2", "basis": "mol/m3", "orders": {"H2O": 0}, "reversible": False}
    fixed = {"thermal": "isothermal", "temperature": WARM, "diameter": 0.1, "porosity": 0.4, "pellet_density": 1000}
    reactions = {"shift": {**shift, "rate_constant": constant}}
    return settled("wgs", {"inlet": (DILUTE, WARM)}, reactions=reactions, relative_tolerance=1e-6, **fixed, **values)


def remark(bed, label):
    return next(each for each in bed.remarks() if each.label.startswith(label))


def thiele(modulus):
    return 3 / modulus**2 * (modulus / math.tanh(modulus) - 1)


@given(st.integers(2, 12), st.floats(0.01, 1.0))
def test_collocation_gives_thieles_solution_up_to_the_modulus_that_the_report_allows(points, share):
    modulus, (weights, green) = share * (points / 1.5) ** 2, sphere(points)
    inside = np.linalg.solve(np.eye(points) + modulus**2 * green, np.ones(points))
    assert weights @ inside == pytest.approx(thiele(modulus), rel=0.02)


@pytest.mark.parametrize("modulus", [0.3, 2.0, 8.0])
def test_the_pellet_gives_thieles_effectiveness_and_weisz_and_praters_number(modulus):
    pore, radius = 1e-11, 1e-3  # so fine that only Knudsen's diffusion counts
    inside = 0.45 / 2.1 * 2 / 3 * pore * math.sqrt(8 * R * WARM / (math.pi * 0.02801))
    values = {"model": "pellet", "pellet_points": 6, "cells": 2, "pore_radius": pore, "particle_diameter": 2 * radius}
    bed = first_order(modulus**2 * inside / radius**2 / 1000, **values)
    assert bed["effectiveness_1"] == pytest.approx(thiele(modulus), rel=2e-3)
    assert remark(bed, "Weisz").value == pytest.approx(modulus**2, rel=2e-3)


def test_the_film_is_a_resistance_in_series_and_the_report_tells_when_it_matters():
    pellet, flux = 4e-3, sum(n * gas(s).molar_mass for s, n in DILUTE.items()) / (math.pi / 4 * 0.1**2)
    mixture = cantera.Solution("gri30.yaml")
    mixture.TPX = WARM, 3 * ATM, DILUTE
    free, mu = mixture.mix_diff_coeffs[mixture.species_index("CO")], mixture.viscosity
    sherwood = 0.357 / 0.4 * (flux * pellet / mu) ** 0.641 * (mu / mixture.density / free) ** (1 / 3)
    constant = sherwood * free / pellet * 6 / pellet / 1000  # as fast as the film
    film, plain = (
        first_order(constant, model=model, cells=2, particle_diameter=pellet, catalyst_mass=0.01)
        for model in ("film", "pseudo-homogeneous")
    )
    assert film["effectiveness_1"] == pytest.approx(0.5, abs=0.02)
    assert remark(plain, "Mears's number, for mass").value == pytest.approx(3, rel=0.08)
    assert "use 'model: film'" in remark(plain, "Mears's number, for mass").note
    assert "is modelled" in remark(film, "Mears's number, for mass").note


def test_a_burning_pellet_is_as_much_hotter_than_its_gas_as_mears_number_says():
    feed = {"H2": 0.01, "N2": 0.01, "CO": 2e-4, "O2": 1e-4}
    burning = {
        "burn": {
            "equation": "CO + 0.5 O2 = CO2",
            "rate_constant": 1e3,
            "activation_energy": "50 kJ/mol",
            "basis": "mol/m3",
        }
    }
    bed = settled(
        "prox",
        {"inlet": (feed, WARM)},
        reactions=burning,
        model="film",
        thermal="isothermal",
        temperature=WARM,
        cells=1,
    )
    rise = bed.catalyst_profile[0] - WARM
    assert rise > 1e-3
    assert remark(bed, "Mears's number, for heat").value == pytest.approx(3 * rise * 5e4 / (R * WARM**2), rel=0.02)


def test_dispersion_converges_to_danckwertss_solution_at_second_order():
    peclet, damkoehler, length, area = 4.0, 2.0, 0.1, math.pi / 4 * 0.1**2
    speed = sum(DILUTE.values()) * R * WARM / (3.003 * ATM) / area
    a = math.sqrt(1 + 4 * damkoehler / peclet)
    ends = (1 + a) ** 2 * math.exp(a * peclet / 2) - (1 - a) ** 2 * math.exp(-a * peclet / 2)
    values = {"axial_mixing": "dispersion", "dispersion_coefficient": speed * length / peclet, "length": length}
    coarse, fine = (
        first_order(damkoehler * speed / length / 600, cells=n, particle_diameter=5e-3, **values).outlet.molar_flow[
            "CO"
        ]
        / DILUTE["CO"]
        / (4 * a * math.exp(peclet / 2) / ends)
        - 1
        for n in (6, 12)
    )
    assert abs(fine) < 0.01
    assert coarse / fine == pytest.approx(4, rel=0.1)


def cooled_tube(feed, temperature, **values):
    """Returns a settled bed whose wall is so thick that it stays at 450 K."""
    wall = {"wall_thickness": 100, "insulation_conductivity": 1e-9}
    return settled(
        "wgs", {"inlet": (feed, temperature)}, axial_mixing="none", initial_temperature=450, **wall, **values
    )


@pytest.mark.slow
def test_two_dimensions_converge_to_bessels_solution():
    flow, radius, length, radial, film = 0.02, 0.02, 0.1, 0.5, 100.0
    biot, fourier = film * radius / radial, math.pi * radial * length / (flow * gas("N2").heat_capacity(455.0))
    lows, highs = [1e-9, *special.jn_zeros(1, 9)], special.jn_zeros(0, 10)
    roots = np.array(
        [
            optimize.brentq(lambda x: x * special.j1(x) - biot * special.j0(x), *ends)
            for ends in zip(lows, highs, strict=True)
        ]
    )
    mean = (4 * biot**2 / (roots**2 * (roots**2 + biot**2))) @ np.exp(-(roots**2) * fourier)
    centre = (2 * biot / ((roots**2 + biot**2) * special.j0(roots))) @ np.exp(-(roots**2) * fourier)
    values = {"length": length, "diameter": 2 * radius, "radial_conductivity": radial, "wall_coefficient": film}
    beds = [cooled_tube({"N2": flow}, 460.0, cells=n, rings=8, **values) for n in (20, 40)]
    coarse, fine = ((bed.outlet.temperature - 450) / 10 for bed in beds)
    assert abs(fine - mean) < 0.6 * abs(coarse - mean)
    assert 2 * fine - coarse == pytest.approx(mean, rel=0.01)  # upwinding is of first order
    assert (beds[1]["inner_profile"][-1] - 450) / 10 == pytest.approx(centre, rel=0.05)


def test_two_dimensions_become_one_where_the_bed_conducts_well():
    values = {"cells": 30, "length": 0.1, "wall_coefficient": 100}
    line, rings = (
        cooled_tube(REFORMATE, 470.0, **values, **more) for more in ({}, {"rings": 6, "radial_conductivity": 1e4})
    )
    assert line.peak_temperature > 480
    assert rings.bed_profile == pytest.approx(line.bed_profile, abs=0.02)
    assert rings.outlet.molar_flow["CO"] == pytest.approx(line.outlet.molar_flow["CO"], rel=1e-3)


def test_the_loose_packing_at_the_wall_lets_gas_by_and_the_wall_adds_its_friction():
    values = {"rings": 4, "cells": 8, "particle_diameter": 6e-3, "length": 0.3}
    even, loose = (first_order(1e-4, radial_porosity=flag, **values) for flag in (False, True))
    assert loose.mass == even.mass
    wall = 1 + 2 * 6e-3 / (3 * 0.1 * 0.6)  # Mehta and Hawley's factor, which counts twice in laminar flow
    assert loose.pressure_drop / even.pressure_drop == pytest.approx(wall**2, rel=0.05)
    assert 1.001 < loose.outlet.molar_flow["CO"] / even.outlet.molar_flow["CO"] < 2


FURNACE = {
    "cells": 1,
    "length": 0.1,
    "diameter": 0.02,
    "commercial_tube": True,
    "chamber": "tubular",
    "flue_gap": 0.01,
    "insulation": ["amorphous-silica", "calcium-silicate"],
    "insulation_thickness": 0.04,
    "insulation_thickness_2": 0.02,
    "wall_correlation": "leva-heating",
}
FLUE = {"H2O": 0.03, "CO2": 0.015, "N2": 0.1}


def test_a_furnace_loses_its_heat_through_each_layer_and_from_the_skin():
    bed = settled("reformer", {"inlet": (FEED, 900.0), "flue_inlet": (FLUE, 1200.0)}, 1e7, **FURNACE)
    bore = 0.02 + 2 * 0.01 * (0.1726 + 0.0549 * 2 - 0.0012 * 4) + 0.02
    lining, between, skin = (bed[name][0] for name in ("insulation_profile", "insulation_profile_2", "skin_profile"))

    def through(fit, hot, cold, inner, outer):
        return 0.2 * math.pi * integrate.quad(np.polynomial.Polynomial(fit), cold, hot)[0] / math.log(outer / inner)

    outside, excess = bore + 0.12, skin - 298.15
    convection = 2.3613 * (100 * outside) ** -0.2 * (0.9 * (skin + 298.15) - 459.67) ** -0.181 * excess**1.266
    assert [
        through([-0.05274, 2.43575e-4, -2.1587e-9], lining, between, bore, bore + 0.08),
        through([0.02641, 6.75945e-5, 5.78378e-8], between, skin, bore + 0.08, outside),
        0.1 * math.pi * outside * (convection + 0.9 * SIGMA * (skin**4 - 298.15**4)),
    ] == pytest.approx([bed.heat_loss] * 3, rel=1e-4)


def test_a_furnace_heats_its_tube_by_convection_and_by_the_gass_radiation():
    bed = settled("reformer", {"inlet": (FEED, 900.0), "flue_inlet": (FLUE, 1200.0)}, 1e7, **FURNACE)
    flue, tube, outside, gap = bed.flue_profile[0], bed.wall_profile[0], 0.025552, 0.01
    mass_flow, mu, k = (
        sum(n * gas(s).molar_mass for s, n in FLUE.items()),
        viscosity(FLUE, flue),
        conductivity(FLUE, flue),
    )
    prandtl = mu * sum(n * gas(s).heat_capacity(flue) for s, n in FLUE.items()) / mass_flow / k
    turbulent = 0.027 * (2 * mass_flow / (math.pi * (outside + gap) * mu)) ** 0.8 * prandtl**0.33
    convection = (turbulent**8 + 4.86**8) ** (1 / 8) * k / (2 * gap) * (flue - tube)
    radiation = bed.duty / (0.1 * math.pi * outside) - convection
    # Hottel's charts give 0.04 to 0.07 for these 0.017 atm m at 1150 K.
    assert 0.04 < radiation / (0.85 * SIGMA * (flue**4 - tube**4)) < 0.07


@pytest.mark.parametrize("chamber", ["jacket", "annular"])
def test_tubes_in_parallel_share_the_flows(chamber):
    def reformer(tubes):
        feed = {name: tubes * flow for name, flow in FEED.items()}
        inlets = {"inlet": (feed, 850.0), "flue_inlet": (air(0.05 * tubes), 1250.0)}
        return settled("reformer", inlets, tubes=tubes, chamber=chamber, length=0.1, cells=5)

    one, seven = reformer(1), reformer(7)
    assert (seven.duty, seven.heat_loss, seven.volume) == pytest.approx(
        (7 * one.duty, 7 * one.heat_loss, 7 * one.volume)
    )
    assert seven.pressure_drop == pytest.approx(one.pressure_drop)


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"length": 0.2, "catalyst_mass": 1}, "Give only one"),
        ({"radial_porosity": True}, "need 'rings'"),
        ({"insulation": "asbestos"}, "cannot be 'asbestos'"),
        ({"chamber": "annular", "bed_width": 1e-3}, "'bed_width' must be at least"),
        ({"commercial_tube": True, "wall_thickness": 1e-3}, "applies only when"),
        ({"kinetics": "francesconi", "k1": 1}, "Give E1, k2"),
    ],
)
def test_a_bed_that_cannot_be_is_refused(values, cause):
    with pytest.raises(cosim.InputError, match=cause):
        cosim.unit_types()["reformer"](**values)
