"""A unit's equations, written out in full and handed to SUNDIALS through CasADi: the reference for our integrator.

It shares the traced equations with the kernel, and nothing else: not the Jacobian, the generated C or the solver.
"""

import casadi
import numpy as np

from cosim.equations.interface import kernel_of, system_of
from cosim.unit.interface import values_of


class Cvodes:
    """Steps the states of an initialised unit, restarting at each step, and reads its inputs from the unit."""

    def __init__(self, unit, step_size, tolerance):
        system, self._unit = system_of(unit), unit
        # Cell by cell, so that the sparse factorisation has little fill.
        unknowns = sorted(system.unknowns, key=lambda unknown: int(unknown.name.partition("[")[2][:-1] or 10**9))
        self.names = [unknown.name for unknown in unknowns]
        self._addresses = [unknown.address for unknown in unknowns]
        states, values = casadi.SX.sym("x", len(self.names)), casadi.SX.sym("p", system.value_count)
        symbol = dict(enumerate(casadi.vertsplit(values))) | dict(
            zip(self._addresses, casadi.vertsplit(states), strict=True)
        )

        symbol |= {address: number for number, address in system.numbers.items()}

        def summed(terms):
            totals = dict.fromkeys(self._addresses, 0)
            for term in terms:
                expressions = casadi.vertcat(*(expression for _, expression in term.additions))
                reads = system.reads(expressions)
                function = casadi.Function("term", [s for s, _ in reads], [casadi.cse(expressions)])
                for k in range(term.count):
                    results = function.call([symbol[np.broadcast_to(p.address, term.count)[k]] for _, p in reads])[0]
                    for (place, _), result in zip(term.additions, casadi.vertsplit(casadi.SX(results)), strict=True):
                        if (address := np.broadcast_to(place.address, term.count)[k]) in totals:
                            totals[address] += result
            return casadi.cse(casadi.SX(casadi.vertcat(*totals.values())))

        self.nominal = casadi.Function("nominal", [values], [summed(system.nominals)])(values_of(unit)).full().ravel()
        # In states over their nominal values, one absolute tolerance gives the same error weights as the kernel's.
        scaled = casadi.SX.sym("scaled", len(self.names))
        ode = casadi.substitute(summed(system.rates), states, scaled * self.nominal) / self.nominal
        self._problem = {"x": scaled, "p": values, "ode": ode}
        self._settings = {"linear_solver": "qr", "max_num_steps": 20_000, "disable_internal_warnings": True}
        self._step_size, self.states = step_size, self.states_of(unit)
        self.set_tolerance(tolerance)

    def set_tolerance(self, tolerance):
        settings = self._settings | {"reltol": tolerance, "abstol": tolerance}
        self.integrator = casadi.integrator("reference", "cvodes", self._problem, 0.0, self._step_size, settings)

    def compile(self, options):
        """Compiles the rates and the Jacobian once, for every tolerance that is set afterwards."""
        compiled = {}
        for name in ("daeF", "jacF"):
            function = self.integrator.get_function(name)
            symbols = function.sx_in()
            compiled[name] = casadi.Function(
                name, symbols, function.call(symbols), function.name_in(), function.name_out(), options
            )
        self._settings["cache"] = compiled

    def states_of(self, unit):
        return np.array([values_of(unit)[a] if a >= 0 else kernel_of(unit).memory[~a] for a in self._addresses])

    def step(self):
        self.states = (
            self.integrator(x0=self.states / self.nominal, p=values_of(self._unit))["xf"].full().ravel() * self.nominal
        )

    def indices(self, prefix):
        return [index for index, name in enumerate(self.names) if name.startswith(prefix)]
