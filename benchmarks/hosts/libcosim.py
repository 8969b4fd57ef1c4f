"""libcosim's fixed-step master, which steps the FMUs side by side on all processors."""

import os
import time

import fmpy
import numpy as np
from libcosimpy.CosimEnums import CosimVariableType
from libcosimpy.CosimExecution import CosimExecution
from libcosimpy.CosimManipulator import CosimManipulator
from libcosimpy.CosimObserver import CosimObserver
from libcosimpy.CosimSlave import CosimLocalSlave

from benchmarks.hosts.common import RECORDED, deliver, means, unpacked


def main() -> None:
    (fmus, wires), table = unpacked(), means()
    execution, slaves, places = CosimExecution.from_step_size(step_size=1e9), [], {}
    for name, path in fmus.items():
        slaves.append(CosimLocalSlave(fmu_path=str(path), instance_name=name))
        index = execution.add_local_slave(slaves[-1])
        variables = fmpy.read_model_description(path, validate=False).modelVariables
        places |= {f"{name}.{variable.name}": (index, variable.valueReference) for variable in variables}
    for source, target in wires:
        execution.connect_real_variables(*places[source], *places[target])
    observer, manipulator = CosimObserver.create_time_series(len(table) + 1), CosimManipulator.create_override()
    execution.add_observer(observer)
    execution.add_manipulator(manipulator)
    for name in RECORDED:
        observer.start_time_series(*places[name], CosimVariableType.REAL)
    fed, last = [places[name] for name in table], [None] * table.shape[1]
    for steps, inputs in enumerate(table.to_numpy().tolist()):
        for (index, reference), value, before in zip(fed, inputs, last, strict=True):
            if value != before:
                manipulator.slave_real_values(index, [reference], [value])
        last = inputs
        if not execution.step(1):
            raise SystemExit(f"libcosim failed at {steps} s")
        if not steps:  # the first step also initialises
            started = time.perf_counter()
    seconds = time.perf_counter() - started
    columns = [observer.time_series_real_samples(*places[name], 0, len(table) + 1)[-1] for name in RECORDED]
    rows = np.transpose(columns)
    deliver(seconds, np.vstack([np.full(len(RECORDED), np.nan), rows]))  # it notes nothing at the start
    os._exit(0)  # its destructors need not run


if __name__ == "__main__":
    main()
