"""OMSimulator's fixed-step master on the archive, with the inputs from a table. The argument is its processors."""

import subprocess
import sys
from pathlib import Path

import pandas as pd

from benchmarks.hosts.common import RECORDED, deliver, means


def main(processors: str) -> None:
    table = means()
    table.loc[len(table)] = table.iloc[-1]
    table.rename(columns=lambda name: name.replace(".", "_")).to_csv("table.csv")
    lines = [
        'oms_addSubModel("model.root.table", "table.csv")',
        *(f'oms_addConnection("model.root.table.{name.replace(".", "_")}", "model.root.{name}")' for name in table),
        'oms_setResultFile("model", "omsimulator.csv", 1000)',
        'oms_removeSignalsFromResults("model", ".*")',
        *(f'oms_addSignalsToResults("model", "model.root.{name}")' for name in RECORDED),
        f'oms_setStopTime("model", {len(table) - 1})',
        *(f'oms_{verb}("model")' for verb in ("instantiate", "initialize", "simulate", "terminate")),
    ]
    checked = [f"assert({line} < 2)" for line in lines]  # 1 is a warning
    Path("run.lua").write_text("\n".join(['oms_importFile("plant.ssp")', *checked]))
    options = ["--wallTime=true", f"--numProcs={processors}", "--emitEvents=false", "--tempDir=temporary"]
    subprocess.run(["OMSimulator", *options, "run.lua"], check=True)
    rows = pd.read_csv("omsimulator.csv", skipinitialspace=True).drop_duplicates("time", keep="last")
    clock = rows["model.root.$wallTime"]
    seconds = clock.iloc[-1] - clock.iloc[1]  # the first step also finds the order of the connections
    deliver(seconds, rows[[f"model.root.{name}" for name in RECORDED]].to_numpy())


if __name__ == "__main__":
    main(*sys.argv[1:])
