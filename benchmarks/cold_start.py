"""The commands as a user runs them: the cold start with an empty kernel cache and with a warm one, and the help."""

import tempfile
from pathlib import Path

from benchmarks.measuring import at_most, command, markdown, spread

REPEATS = 5


def table() -> str:
    with tempfile.TemporaryDirectory() as cache:
        first, *warm = (command("run", "cold-start", cache=Path(cache)) for _ in range(1 + REPEATS))
    span = first.summary["time"]
    memory = [run.megabytes for run in warm]
    rows = [
        ("Times real time, from reading the scenario", spread(span / run.summary["wall_time"] for run in warm), ""),
        ("Times real time, the whole command", spread(span / run.seconds for run in warm), ""),
        ("Peak memory, MB", spread(memory), at_most(memory, 300)),
        ("First run with an empty cache, s", spread([first.seconds]), ""),
        ("`cosim --help`, s", spread(command("--help", has_results=False).seconds for _ in range(2 * REPEATS)), ""),
    ]
    return markdown(["Measure", "Result", "Aim"], rows)
