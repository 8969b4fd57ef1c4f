"""cosim: co-simulation of fuel processors and fuel cells.

The names in ``__all__`` are the public interface. Each is imported on first use, which keeps the command line quick.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from cosim import thermo
    from cosim.authoring.conformance import assert_conforms, check_unit
    from cosim.authoring.editors import scenario_schema
    from cosim.authoring.scaffold import new_plugin
    from cosim.equations.equation_unit import EquationUnit
    from cosim.equations.equations import Equations
    from cosim.errors import InputError, SimulationError
    from cosim.fmi.export.command import export
    from cosim.master.local_plugins import register
    from cosim.master.schemes.scheme import Scheme
    from cosim.quantities.conversion import quantity
    from cosim.quantities.formula import Formula
    from cosim.results.findings import Findings
    from cosim.results.results import Results
    from cosim.studies.fit.command import fit
    from cosim.studies.linearize.linear_model import LinearModel
    from cosim.studies.optimize.command import optimize
    from cosim.studies.run.command import check, run
    from cosim.studies.run.compare import compare
    from cosim.studies.run.simulation import Simulation
    from cosim.studies.steady.command import steady
    from cosim.studies.sweep.command import sweep
    from cosim.thermo.maths import Expression
    from cosim.thermo.reactions import GasState, RateLaw, Reaction
    from cosim.thermo.stream import Stream
    from cosim.unit.heating import HeatingCurve
    from cosim.unit.registry import hookimpl, rate_laws, unit_types
    from cosim.unit.unit import Holdup, Remark, Unit
    from cosim.unit.variables import Inlet, Input, Option, Outlet, Output, Parameter, State

__all__ = [
    "EquationUnit",
    "Equations",
    "Expression",
    "Findings",
    "Formula",
    "GasState",
    "HeatingCurve",
    "Holdup",
    "Inlet",
    "Input",
    "InputError",
    "LinearModel",
    "Option",
    "Outlet",
    "Output",
    "Parameter",
    "RateLaw",
    "Reaction",
    "Remark",
    "Results",
    "Scheme",
    "Simulation",
    "SimulationError",
    "State",
    "Stream",
    "Unit",
    "assert_conforms",
    "check",
    "check_unit",
    "compare",
    "export",
    "fit",
    "hookimpl",
    "new_plugin",
    "optimize",
    "quantity",
    "rate_laws",
    "register",
    "run",
    "scenario_schema",
    "steady",
    "sweep",
    "thermo",
    "unit_types",
]

_MODULES = {
    "authoring.conformance": ("assert_conforms", "check_unit"),
    "authoring.editors": ("scenario_schema",),
    "authoring.scaffold": ("new_plugin",),
    "equations.equation_unit": ("EquationUnit",),
    "equations.equations": ("Equations",),
    "errors": ("InputError", "SimulationError"),
    "fmi.export.command": ("export",),
    "master.local_plugins": ("register",),
    "master.schemes.scheme": ("Scheme",),
    "results.findings": ("Findings",),
    "results.results": ("Results",),
    "studies.run.compare": ("compare",),
    "studies.fit.command": ("fit",),
    "studies.linearize.linear_model": ("LinearModel",),
    "studies.run.command": ("check", "run"),
    "studies.run.simulation": ("Simulation",),
    "studies.optimize.command": ("optimize",),
    "studies.steady.command": ("steady",),
    "studies.sweep.command": ("sweep",),
    "thermo.maths": ("Expression",),
    "thermo.reactions": ("GasState", "RateLaw", "Reaction"),
    "thermo.stream": ("Stream",),
    "quantities.formula": ("Formula",),
    "unit.heating": ("HeatingCurve",),
    "quantities.conversion": ("quantity",),
    "unit.registry": ("hookimpl", "rate_laws", "unit_types"),
    "unit.unit": ("Holdup", "Remark", "Unit"),
    "unit.variables": ("Inlet", "Input", "Option", "Outlet", "Output", "Parameter", "State"),
}


def __getattr__(name: str) -> Any:
    if name == "thermo":
        return importlib.import_module("cosim.thermo")
    for module, names in _MODULES.items():
        if name in names:
            globals()[name] = getattr(importlib.import_module(f"cosim.{module}"), name)
            return globals()[name]
    raise AttributeError(f"module 'cosim' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__
