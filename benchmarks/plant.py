"""``plant`` through a cold start, on recorded inputs: cosim against other tools on its FMUs."""

import functools
import json
import math
import os
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

import cosim
from benchmarks import ROOT
from benchmarks.hosts.common import BEDS, INPUTS, MEANS, RECORDED, RESULT, SCENARIO
from benchmarks.measuring import at_least, figure, markdown, spread
from monolith import Monolith, replayed

SPAN = 3600  # s
PAIRS = 5  # of timed runs
IMPORTING = "cosim, importing the FMUs"
PATIENCE = 4  # times our own time, for a solver of the whole plant


@dataclass(frozen=True)
class Outcome:
    """The result of one tool's run of the plant."""

    seconds: float
    rows: np.ndarray  # [second, recorded]
    failure: str


def hosted(folder: Path, host: str, *arguments: object) -> None:
    line = [sys.executable, "-m", f"benchmarks.hosts.{host}", *map(str, arguments)]
    environment = {**os.environ, "PYTHONPATH": str(ROOT)}
    done = subprocess.run(line, cwd=folder, env=environment, capture_output=True, text=True, check=False)
    if done.returncode:
        raise RuntimeError(f"{host} failed:\n{done.stdout[-2000:]}{done.stderr[-2000:]}")


def outcome(folder: Path, host: str, *arguments: object) -> Outcome:
    (folder / RESULT).unlink(missing_ok=True)
    hosted(folder, host, *arguments)
    result = json.loads((folder / RESULT).read_text())
    return Outcome(result["seconds"], np.reshape(result["rows"], (-1, len(RECORDED))), result["failure"])


def prepare(folder: Path) -> np.ndarray:
    """Writes all that the hosts need, and returns the reference."""
    scenario = replayed(cosim.run("cold-start", {"time.stop": SPAN, "time.output_interval": 1}))
    (folder / SCENARIO).write_text(json.dumps(scenario))
    inputs = pd.DataFrame({name: dict(fed["ramps"]) for name, fed in scenario["inputs"].items()}).rename_axis("time")
    inputs.to_csv(folder / INPUTS)
    ((inputs + inputs.shift(-1)) / 2).iloc[:-1].to_csv(folder / MEANS)
    cosim.export("plant", folder / "plant.fmu", platforms=["linux64"])
    with ThreadPoolExecutor() as pool:
        building = pool.submit(hosted, folder, "openmodelica")
        cosim.export("plant", folder / "plant.ssp", platforms=["linux64"])
        reference = Monolith(scenario).solve(inputs.index.to_numpy(), RECORDED, tolerance=1e-6)
        building.result()
    return reference


def errors(found: Outcome, reference: np.ndarray) -> list[str]:
    worst = np.abs(found.rows - reference)[1:].max(axis=0)
    return [figure(worst[: len(BEDS)].max()), figure(worst[-1])]


def separate(folder: Path, reference: np.ndarray) -> str:
    order = cosim.Simulation("plant")._execution.coupling.nodes
    peers = {
        IMPORTING: ("own", "plant.ssp"),
        "An FMPy loop": ("fmpy_loop", *order),
        "libcosim": ("libcosim",),
        "OMSimulator, one processor": ("omsimulator", 1),
        "OMSimulator, all processors": ("omsimulator", 0),
    }
    own, rounds = [], []
    for _ in range(PAIRS):
        own.append(outcome(folder, "own", "plant"))
        rounds.append({name: outcome(folder, *host) for name, host in peers.items()})
    rows = [["cosim, on its own units", *errors(own[0], reference), spread(each.seconds for each in own), "", ""]]
    for name in peers:
        theirs, cells = [found[name] for found in rounds], []
        for ours in (own, [found[IMPORTING] for found in rounds]):
            ratios = [peer.seconds / each.seconds for peer, each in zip(theirs, ours, strict=True)]
            cells.append(f"{spread(ratios)}; {at_least(ratios, 1)}" * (name != IMPORTING))
        rows.append([name, *errors(theirs[0], reference), spread(each.seconds for each in theirs), *cells])
    ratios_to = ["Ratio to our own units", "Ratio to our import"]
    return markdown(["Separate FMUs", "Bed outlets, K", "Stack power, W", "Seconds", *ratios_to], rows)


def compared(theirs: Outcome, ours: Outcome, reference: np.ndarray) -> list[object]:
    """Returns a peer's cells. Only a peer that finishes has errors, a ratio and a verdict."""
    reached, seconds = max(len(theirs.rows) - 1, 0), figure(theirs.seconds)
    if theirs.failure or reached < len(reference) - 1:
        return [reached, "", "", seconds, theirs.failure or "stopped", "no comparison"]
    ratio = theirs.seconds / ours.seconds
    return [reached, *errors(theirs, reference), seconds, figure(ratio), at_least([ratio], 3)]


def whole(folder: Path, reference: np.ndarray) -> str:
    """Tabulates how far each peer gets with the plant's Model Exchange FMU."""
    run = functools.partial(outcome, folder)
    peers = {f"FMPy's CVode at {t:.0e}": ("fmpy_cvode", t) for t in (1e-3, 1e-4, 1e-5)}
    peers |= {f"OpenModelica's {s} at 1e-03": ("openmodelica", s, 1e-3) for s in ("dassl", "ida", "cvode")}
    own, rows = [], []
    for name, host in peers.items():
        own.append(ours := run("own", "plant", 1e-3))
        theirs = run(*host, math.ceil(PATIENCE * ours.seconds))
        rows.append([name, *compared(theirs, ours, reference)])
    seconds = spread(each.seconds for each in own)
    rows.insert(0, ["cosim at 1e-03", SPAN, *errors(own[0], reference), seconds, "", ""])
    return markdown(["One FMU", "Reaches, s", "Bed outlets, K", "Stack power, W", "Seconds", "Ratio", "Target"], rows)


def table() -> str:
    with tempfile.TemporaryDirectory() as name:
        reference = prepare(folder := Path(name))
        return f"{separate(folder, reference)}\n\n{whole(folder, reference)}"
