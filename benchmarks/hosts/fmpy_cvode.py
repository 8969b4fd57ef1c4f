"""FMPy's CVode on the plant's Model Exchange FMU. The arguments are its tolerance, and the seconds that it may take."""

import sys
import time
from pathlib import Path

import fmpy
import numpy as np

from benchmarks.hosts.common import INPUTS, RECORDED, deliver


def main(tolerance: str, patience: str) -> None:
    inputs = np.genfromtxt(INPUTS, delimiter=",", names=True, deletechars="")
    description, rows, failure = fmpy.read_model_description("plant.fmu", validate=False), [], ""
    folder, started = fmpy.extract("plant.fmu", Path("plant").resolve()), time.perf_counter()

    def go_on(_: float, recorder: fmpy.simulation.Recorder) -> bool:
        rows[:] = recorder.rows
        return time.perf_counter() - started < float(patience)

    try:
        fmpy.simulate_fmu(
            str(folder),
            fmi_type="ModelExchange",
            model_description=description,
            validate=False,
            input=inputs,
            stop_time=inputs["time"][-1],
            output_interval=1.0,
            relative_tolerance=float(tolerance),
            output=RECORDED,
            record_events=False,
            step_finished=go_on,
        )
    except RuntimeError:
        failure = "fails"
    order = [variable.name for variable in description.modelVariables if variable.name in RECORDED]
    table = np.reshape(rows, (-1, 1 + len(RECORDED)))[:, [1 + order.index(name) for name in RECORDED]]
    deliver(time.perf_counter() - started, table, failure)


if __name__ == "__main__":
    main(*sys.argv[1:])
