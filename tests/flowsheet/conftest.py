import pytest

import cosim
from cosim.flowsheet.plant import Plant
from support import Gain, Integrator, Radiator


class Junction(cosim.Unit):
    """Has two inlets and two outlets, and is never stepped."""

    inlet = cosim.Inlet("Main feed")
    side = cosim.Inlet("Recycle")
    outlet = cosim.Outlet("Product")
    bleed = cosim.Outlet("Recycle")

    def step(self, time, step_size):
        raise NotImplementedError


@pytest.fixture(scope="session")
def plant_of():
    """Makes a plant from the names of its units' kinds, and from connections such as ``"a.output -> b.input"``."""
    kinds = {"gain": Gain, "integrator": Integrator, "radiator": Radiator, "junction": Junction}

    def make(units, *connections, outputs=None):
        plant = Plant({name: kinds[kind]() for name, kind in units.items()}, outputs)
        for connection in connections:
            plant.connections.connect(*connection.split(" -> "))
        return plant

    return make
