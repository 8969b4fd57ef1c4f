"""Diffusivities against Cantera's kinetic theory."""

import cantera
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cosim.physics.diffusion import mixture_diffusivity
from support import ATM

R = 8.314462618


@given(st.sampled_from(["H2", "H2O", "CH4", "CO", "CO2", "O2"]), st.floats(400, 1100))
def test_diffusivities_are_near_canteras(name, temperature):
    mixture = cantera.Solution("gri30.yaml")
    mixture.TPX = temperature, ATM, {"N2": 1}
    expected = mixture.binary_diff_coeffs[mixture.species_index(name), mixture.species_index("N2")]
    assert mixture_diffusivity(name, {"N2": ATM / (R * temperature)}, temperature) == pytest.approx(expected, rel=0.15)
