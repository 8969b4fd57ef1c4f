"""OpenModelica on the plant's Model Exchange FMU. Without arguments it builds the model. With a solver, its tolerance
and the seconds that it may take, it runs that."""

import contextlib
import os
import subprocess
import sys
import time
from pathlib import Path

import fmpy
import numpy as np
import pandas as pd

from benchmarks.hosts.common import INPUTS, RECORDED, deliver

FOLDER, SHOWN = Path("openmodelica"), [name.replace(".", "_") for name in RECORDED]
BUILD = """
setCommandLineOptions("--allowNonStandardModelica=reinitInAlgorithms");
loadString("package Modelica package Blocks package Interfaces
  connector RealInput = input Real; connector RealOutput = output Real;
end Interfaces; end Blocks; end Modelica;");
loadFile(importFMU("../plant.fmu"));
buildModel(plant_me_FMU, stopTime={stop}, numberOfIntervals={stop}, outputFormat="csv", variableFilter="{shown}");
getErrorString();
"""


def build() -> None:
    FOLDER.mkdir()
    table = pd.read_csv(INPUTS)
    for variable in fmpy.read_model_description("plant.fmu", validate=False).modelVariables:
        if variable.causality == "input" and variable.name not in table:
            table[variable.name] = float(variable.start)
    table.rename(columns=lambda name: name.replace(".", "_")).to_csv(FOLDER / INPUTS, index=False)
    (FOLDER / "build.mos").write_text(BUILD.format(stop=len(table) - 1, shown="|".join(SHOWN)))
    subprocess.run(["omc", "build.mos"], cwd=FOLDER, check=True)


def run(solver: str, tolerance: str, patience: str) -> None:
    """Its rows go to a terminal, where they are not buffered, so that none is lost when its time is up."""
    reader, writer = os.openpty()
    options = [f"-s={solver}", f"-override=tolerance={tolerance}", f"-alarm={patience}", f"-csvInput={INPUTS}"]
    line = ["./plant_me_FMU", *options, "-noEventEmit", f"-r={os.ttyname(writer)}"]
    process, lines = subprocess.Popen(line, cwd=FOLDER, pass_fds=[writer]), []
    os.close(writer)
    with os.fdopen(reader) as terminal, contextlib.suppress(OSError):  # which is how a terminal ends
        header, started = terminal.readline().strip().replace('"', "").split(","), time.perf_counter()
        lines += (line.split(",") for line in terminal)
    seconds, status = time.perf_counter() - started, process.wait()
    rows = pd.DataFrame(np.array(lines, dtype=float).reshape(-1, len(header)), columns=header).drop_duplicates("time")
    failed = status and seconds < float(patience) - 5
    deliver(seconds, rows.loc[rows["time"] % 1 == 0, SHOWN].to_numpy(), "fails" if failed else "")


if __name__ == "__main__":
    run(*sys.argv[1:]) if sys.argv[1:] else build()
