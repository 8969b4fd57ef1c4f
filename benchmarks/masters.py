"""Steps, time and error of each master on ``load-change``, from one steady state."""

import tempfile
import time
from pathlib import Path

import cosim
from benchmarks.measuring import figure, markdown

BEDS = [f"{bed}.exit_temperature" for bed in ("reformer", "hts", "lts", "prox")]
HEADER = [
    "Scheme",
    "Step or tolerance",
    "Steps (undone)",
    "Relative time",
    "Net power, W",
    "Bed outlets, K",
    "Flame, K",
]
CASES = [
    *(("gauss-seidel", step, None) for step in (2, 1, 0.5)),
    *(("gauss-seidel", 1, tolerance) for tolerance in (1e-2, 3e-3, 1e-3)),
    ("iterative", 1, None),
    ("iterative", 1, 3e-3),
    ("jacobi", 1, None),
]


def table() -> str:
    with tempfile.TemporaryDirectory() as folder:
        cosim.Simulation("load-change").save(state := Path(folder, "steady.json"))
        common = {"start": str(state), "record": ["net_power", "burner.fluid_temperature", *BEDS]}

        def run(scheme: str, step: float, tolerance: float | None) -> tuple[cosim.Results, float]:
            started, master = time.perf_counter(), {"scheme": scheme, "tolerance": tolerance}
            results = cosim.run("load-change", {**common, "time.step": step, "master": master})
            return results, time.perf_counter() - started

        exact = 2 * run("gauss-seidel", 1 / 8, None)[0].table - run("gauss-seidel", 1 / 4, None)[0].table
        runs = {case: run(*case) for case in CASES}
    rows = []
    for (scheme, step, tolerance), (results, seconds) in runs.items():
        errors, summary = (results.table - exact).abs().max(), results.summary
        worst = errors["net_power"], errors[BEDS].max(), errors["burner.fluid_temperature"]
        steps, relative = f"{summary['steps']} ({summary['master']['rejected']})", seconds / runs[CASES[1]][1]
        rows.append([scheme, tolerance or f"{step} s", steps, f"{relative:.1f}", *map(figure, worst)])
    return markdown(HEADER, rows)
