"""cosim itself, on ``plant`` and not on its FMUs. The argument is the master's tolerance, if it is to have one."""

import json
import sys
import time
from pathlib import Path

import cosim
from benchmarks.hosts.common import RECORDED, SCENARIO, deliver


def main(tolerance: str | None = None) -> None:
    scenario = json.loads(Path(SCENARIO).read_text())
    master = {"tolerance": float(tolerance)} if tolerance else {}
    simulation = cosim.Simulation(scenario, {"record": RECORDED, "master": master, "time.output_interval": 1})
    started = time.perf_counter()
    simulation.advance(scenario["time"]["stop"])
    seconds = time.perf_counter() - started
    deliver(seconds, simulation.results().table[RECORDED].to_numpy())


if __name__ == "__main__":
    main(*sys.argv[1:])
