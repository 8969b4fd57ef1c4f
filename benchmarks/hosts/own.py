"""cosim itself. The arguments are ``plant`` or its archive, and perhaps the master's tolerance."""

import json
import sys
import time
from pathlib import Path

import cosim
from benchmarks.hosts.common import RECORDED, SCENARIO, deliver


def main(plant: str, tolerance: str | None = None) -> None:
    scenario = json.loads(Path(SCENARIO).read_text()) | {"extends": plant}
    master = {"tolerance": float(tolerance)} if tolerance else {}
    simulation = cosim.Simulation(scenario, {"record": RECORDED, "master": master, "time.output_interval": 1})
    started = time.perf_counter()
    simulation.advance(scenario["time"]["stop"])
    seconds = time.perf_counter() - started
    deliver(seconds, simulation.results().table[RECORDED].to_numpy())


if __name__ == "__main__":
    main(*sys.argv[1:])
