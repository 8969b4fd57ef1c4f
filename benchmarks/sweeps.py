"""The efficiency map, and a sweep of cold starts, on one process and on two."""

import numpy as np

import cosim
from benchmarks.measuring import at_least, markdown, spread, timed

STARTS = {"sweep": {"each": "run", "vary": {"power": {"from": "650 W", "to": "1 kW", "points": 8}}}}


def swept(scenario: str, overrides: dict, workers: int) -> None:
    summary = cosim.sweep(scenario, overrides, workers=workers).summary
    assert not summary["failed"], summary["warnings"]


def paired(scenario: str, overrides: dict, pairs: int) -> np.ndarray:
    """Returns the times of a sweep, as [one process or two, pair]."""
    cosim.Simulation(scenario)  # compiles the kernels
    return np.transpose([[timed(swept, scenario, overrides, workers) for workers in (1, 2)] for _ in range(pairs)])


def table() -> str:
    maps, runs = paired("efficiency", {}, 1), paired("cold-start", STARTS, 3)
    rows = [
        [label, *map(spread, seconds), spread(seconds[0] / seconds[1], 3), aim]
        for label, seconds, aim in (
            ("`efficiency`, 50 by 50", maps, ""),
            ("`cold-start`, 8 runs of an hour", runs, at_least(runs[0] / runs[1], 1.7)),
        )
    ]
    return markdown(["Sweep", "One process, s", "Two, s", "Ratio", "Aim"], rows)
