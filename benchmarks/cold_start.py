"""The commands as a user runs them: the cold start with an empty kernel cache and with a warm one, and the help."""

import tempfile
from pathlib import Path

from benchmarks.measuring import at_least, at_most, command, markdown, spread

REPEATS = 5


def table() -> str:
    with tempfile.TemporaryDirectory() as cache:
        first, *warm = (command("run", "cold-start", cache=Path(cache)) for _ in range(1 + REPEATS))
    span = first.summary["time"]
    rows = [
        ("Times real time, from reading the scenario", [span / run.summary["wall_time"] for run in warm], 2000),
        ("Times real time, the whole command", [span / run.seconds for run in warm], 2000),
        ("Peak memory, MB", [run.megabytes for run in warm], 300),
        ("First run with an empty cache, s", [first.seconds], 30),
        ("`cosim --help`, s", [command("--help", has_results=False).seconds for _ in range(2 * REPEATS)], 0.3),
    ]
    return markdown(
        ["Measure", "Result", "Aim"],
        [
            (label, spread(numbers), (at_least if label.startswith("Times") else at_most)(numbers, aim))
            for label, numbers, aim in rows
        ],
    )
