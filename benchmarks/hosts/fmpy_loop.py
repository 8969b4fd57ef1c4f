"""A Gauss-Seidel loop over FMPy's FMUs, in cosim's order. One call sets a unit's inputs, and one reads its outputs."""

import sys
import time
from ctypes import POINTER, c_double, c_uint

import fmpy
import numpy as np

from benchmarks.hosts.common import RECORDED, deliver, means, unpacked


class Slave:
    """``wires`` lead from the names of a shared array, and the slave writes ``shown`` into that."""

    def __init__(self, name: str, path: str, wires: list[tuple[str, str]], shown: list[str]) -> None:
        description = fmpy.read_model_description(path, validate=False)
        known = {f"{name}.{variable.name}": variable.valueReference for variable in description.modelVariables}
        self.fmu = fmpy.instantiate_fmu(fmpy.extract(path, f"{path}.unpacked"), description, "CoSimulation")
        self.fmu.setupExperiment(startTime=0.0)
        self.fmu.enterInitializationMode()
        self.sources = np.array([shown.index(source) for source, target in wires if target in known], dtype=int)
        self.results = np.array([index for index, each in enumerate(shown) if each in known], dtype=int)
        self._inputs, self._set = self._buffer([known[target] for _, target in wires if target in known])
        self._outputs, self._get = self._buffer([known[shown[index]] for index in self.results])

    def _buffer(self, references: list[int]) -> tuple[np.ndarray, tuple]:
        numbers, count = np.zeros(len(references)), len(references)
        pointer = numbers.ctypes.data_as(POINTER(c_double))
        return numbers, (self.fmu.component, (c_uint * count)(*references), count, pointer)

    def receive(self, values: np.ndarray) -> None:
        self._inputs[:] = values[self.sources]
        self.fmu.fmi2SetReal(*self._set)

    def send(self, values: np.ndarray) -> None:
        self.fmu.fmi2GetReal(*self._get)
        values[self.results] = self._outputs


def main(order: list[str]) -> None:
    (fmus, wires), table = unpacked(), means()
    fed = [f"input of {name}" for name in table]
    shown = list(dict.fromkeys([*fed, *RECORDED, *(source for source, _ in wires)]))
    wires += zip(fed, table, strict=True)
    slaves = [Slave(name, str(fmus[name]), wires, shown) for name in [*order, *(fmus.keys() - order)]]
    values, recorded = np.zeros(len(shown)), slice(len(fed), len(fed) + len(RECORDED))
    for slave in slaves:
        slave.send(values)
    for slave in slaves:
        slave.receive(values)
        slave.send(values)
        slave.fmu.exitInitializationMode()
    rows, started = [values[recorded].copy()], time.perf_counter()
    for second, inputs in enumerate(table.to_numpy()):
        values[: len(fed)] = inputs
        for slave in slaves:
            slave.receive(values)
            slave.fmu.doStep(second, 1.0)
            slave.send(values)
        rows.append(values[recorded].copy())
    deliver(time.perf_counter() - started, rows)


if __name__ == "__main__":
    main(sys.argv[1:])
