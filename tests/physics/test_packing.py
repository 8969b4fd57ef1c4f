"""The friction laws, solved for the flow, against their published forms."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cosim.physics.packing import FRICTION_LAWS, superficial_velocity

FRICTION = {  # Francesconi's Table 4.2
    "ergun": lambda re: 150 / re + 1.75,
    "macdonald": lambda re: 180 / re + 1.8,
    "macdonald-rough": lambda re: 180 / re + 4,
    "handley-heggs": lambda re: 368 / re + 1.24,
    "tallmadge": lambda re: 150 / re + 4.2 * re ** (-1 / 6),
    "hicks": lambda re: max(150 / re, 6.8 * re**-0.2),
    "leva": lambda re: max(100 / re, 1.75 * re**-0.1),
}


@given(st.sampled_from(list(FRICTION_LAWS)), st.floats(-5, 2), st.floats(0.3, 0.6), st.sampled_from([-1, 1]))
def test_each_friction_law_gives_the_flow_that_its_pressure_drop_is_for(law, decades, void, sign):
    speed, pellet, density, mu = 10**decades, 2e-3, 1.5, 2e-5
    factor = FRICTION[law](density * speed * pellet / (mu * (1 - void)))
    gradient = sign * factor * density * speed**2 * (1 - void) / (pellet * void**3)
    assert superficial_velocity(law, gradient, void, 6 * (1 - void) / pellet, density, mu) == pytest.approx(
        sign * speed, rel=1e-4
    )
