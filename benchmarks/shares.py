"""Where ``cosim run cold-start`` spends its time, from samples of its stack."""

import json
import signal
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path
from types import FrameType

INTERVAL = 5e-4  # s between samples
REPEATS = 3
BEDS, KERNELS = "The four beds' kernels", "The other 26 kernels"
# The first that matches a frame of the stack, as "file:function", takes the sample.
STEPPING = {
    KERNELS: ("kernel.py:advance", "kernel.py:update"),
    "Rows, with their streams' temperatures, and checkpoints": ("recorder.py:take_rows", "resuming.py:save_if_due"),
    "Formulas and signals": ("exchange.py:read", "recorder.py:evaluate"),
    "The 18 control units, in Python": ("exchange.py:step", "exchange.py:refresh"),
    "The master: streams, snapshots, events and the audit": ("command.py:_simulate",),
}
AROUND = {
    "Imports": ("<frozen importlib._bootstrap>:_find_and_load",),
    "Writing the results and the report": ("resuming.py:finish", "recording.py:record"),
}
REST = "Reading the scenario and tracing the equations"


def part_of(frame: FrameType | None) -> str:
    stack = {}
    while frame:
        stack[f"{frame.f_code.co_filename.rpartition('/')[2]}:{frame.f_code.co_name}"] = frame
        frame = frame.f_back
    parts = STEPPING if "command.py:_simulate" in stack else AROUND
    part = next((name for name, places in parts.items() if not stack.keys().isdisjoint(places)), REST)
    node = stack["exchange.py:step"].f_locals["self"] if part == KERNELS and "exchange.py:step" in stack else None
    return BEDS if node and node.unit.type_name in ("reformer", "wgs", "prox") else part


def sample(folder: str) -> None:
    """Each sample counts for the time since the last, which leaves out the sampling itself."""
    seconds, last = Counter[str](), time.perf_counter()

    def note(_: int, frame: FrameType | None) -> None:
        nonlocal last
        elapsed = time.perf_counter() - last
        seconds[part_of(frame)] += elapsed
        last = time.perf_counter()
        signal.setitimer(signal.ITIMER_REAL, INTERVAL)

    signal.signal(signal.SIGALRM, note)
    signal.setitimer(signal.ITIMER_REAL, INTERVAL)
    from cosim.cli.main import app

    app(["run", "cold-start", "--out", folder], standalone_mode=False)
    signal.signal(signal.SIGALRM, signal.SIG_IGN)
    Path(folder, "seconds.json").write_text(json.dumps(seconds))


def table() -> str:
    from benchmarks import ROOT
    from benchmarks.measuring import at_most, markdown, spread

    runs = []
    for _ in range(1 + REPEATS):
        with tempfile.TemporaryDirectory() as folder:
            subprocess.run([sys.executable, "-m", __name__, folder], cwd=ROOT, check=True, capture_output=True)
            runs.append(Counter(json.loads(Path(folder, "seconds.json").read_text())))
    del runs[0]  # which may have compiled
    stepping = [BEDS, *STEPPING]

    def shares(parts: list[str]) -> list[float]:
        return [100 * sum(run[part] for part in parts) / sum(run[part] for part in stepping) for run in runs]

    def row(label: str, parts: list[str], aim: str = "") -> list[str]:
        seconds = spread(sum(run[part] for part in parts) for run in runs)
        return [label, seconds, spread(shares(parts)) * (parts[0] in stepping), aim]

    outside = stepping[2:]
    rows = [row(part, [part]) for part in stepping]
    rows.append(row("**Stepping outside the kernels**", outside, at_most(shares(outside), 20)))
    rows += [row(part, [part]) for part in (*AROUND, REST)]
    return markdown(["Part", "Seconds", "% of stepping", "Aim"], rows)


if __name__ == "__main__":
    sample(sys.argv[1])
