import numpy as np
import pytest

import cosim
from cosim.flowsheet.dae import PlantDae
from cosim.flowsheet.plant import Plant
from support import Fragile


def test_the_jacobian_of_a_feedback_loop_gives_its_pole_without_a_master(plant_of):
    plant = plant_of({"gain": "gain", "sum": "integrator"}, "sum.total -> gain.input", "gain.output -> sum.input")
    plant.units["gain"].gain = -3.0
    dae = PlantDae(plant, 1.0)
    jacobian, total, others = dae.jacobian(0.0).toarray(), dae.names.index("sum.total"), ~dae.is_state
    response = -np.linalg.solve(jacobian[others][:, others], jacobian[others, total])
    assert jacobian[total, total] + jacobian[total, others] @ response == pytest.approx(-3.0, rel=1e-5)


def test_a_unit_that_fails_in_a_trial_step_is_named():
    class Driven(Fragile):
        input = cosim.Input(0.0, "1", "Something to differentiate by")

    with pytest.raises(cosim.SimulationError, match=r"unit 'seal' failed at t = 6 s.*the gasket blew"):
        PlantDae(Plant({"seal": Driven()}), 1.0).jacobian(6.0)
