"""A plant of equation units as one system of differential equations, solved by SciPy's BDF with no master.

It shares the units' rates with the co-simulation. Their integrator, the means and all coupling are left out. Our
Jacobian only speeds up its Newton iteration, and cannot move its answer.
"""

import numpy as np
from scipy import sparse
from scipy.integrate import BDF

import cosim
from cosim.flowsheet.dae import PlantDae
from cosim.flowsheet.linear_solver import Factors
from cosim.scenario.scenario import load
from cosim.steady_state.residuals import Residuals


def replayed(results, **more):
    """``plant`` with its actuators on what they did in a run of a scenario that extends it."""
    hardware, controlled = load("plant").plant, load(results.summary["scenario"]).plant
    actuators = [
        n
        for n in controlled.connections.signals
        if n in hardware.layout.fields and n not in hardware.connections.signals
    ]
    times = results.table["time"].tolist()
    inputs = {name: {"ramps": list(zip(times, results.table[name].tolist(), strict=True))} for name in actuators}
    return {"extends": "plant", "time": {"stop": times[-1]}, "inputs": inputs, **more}


class Monolith:
    def __init__(self, scenario):
        execution = cosim.Simulation(scenario)._execution
        self.plant, self._coupling = execution.plant, execution.coupling
        self._dae = PlantDae(self.plant, 1.0)
        self._states = np.flatnonzero(self._dae.is_state)
        self._start = self._dae.variables()[self._states]
        self._instant = Residuals(self._coupling, 0.0, 1.0)

    def rates(self, time, states):
        self._coupling.apply_schedules(time)
        variables = self._dae.variables()
        variables[self._states] = states
        self._dae.place(variables)
        self._instant.update()
        return self._dae.rates()[self._states]

    def _jacobian(self, time, states):
        self.rates(time, states)
        whole, others = self._dae.jacobian(time), np.flatnonzero(~self._dae.is_state)
        of_states, of_others = whole[self._states], whole[others]
        driven = of_states[:, others].tocsc()
        used = np.flatnonzero(np.diff(driven.indptr))
        picks = np.zeros((len(others), len(used)))
        picks[used, range(len(used))] = 1.0
        through = sparse.csr_array(Factors(of_others[:, others].T).solve(picks).T) @ of_others[:, self._states]
        return sparse.csc_matrix(of_states[:, self._states] - driven[:, used] @ through)

    def solve(self, times, names, tolerance):
        """[time, name]"""
        sizes = self._dae.nominals()[self._states]
        solver = BDF(
            self.rates, times[0], self._start, times[-1], rtol=tolerance, atol=tolerance * sizes, jac=self._jacobian
        )
        readers, rows = [self.plant.names.signal(name).read for name in names], []
        for time in times:
            while solver.t < time:
                assert solver.step() is None
            self.rates(time, solver.dense_output()(time) if time > times[0] else self._start)
            rows.append([read() for read in readers])
        return np.array(rows)
