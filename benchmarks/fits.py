"""One steam-iron bed, and a fit of as many curves as Plou and others had."""

import itertools
import tempfile
from pathlib import Path

import cosim
from benchmarks import ROOT
from benchmarks.measuring import markdown, spread, timed
from validation import synthetic

TEMPERATURES, PRESSURES = (450, 500, 550, 600), (0.25, 0.375, 0.5, 0.625, 0.75)


def one_bed(solid: str, gas: str, duration: float) -> float:
    """Runs one bed under the master, with every variable recorded."""
    feed = {"type": "gas_source", "molar_flow": {gas: 9.3e-5, "N2": 9.3e-5}, "temperature": 773.15}
    scenario = {
        "time": {"stop": duration, "step": duration / 100},
        "units": {"feed": feed, "bed": {"type": "steam_iron", "initial_solid": solid}},
        "connections": ["feed.outlet -> bed.inlet"],
    }
    return timed(cosim.Simulation(scenario).advance, duration)


def table() -> str:
    rows = []
    for label, case in (("reduction of 5 h", ("Fe2O3", "H2", 18000)), ("oxidation of 30 min", ("Fe", "H2O", 1800))):
        seconds = [one_bed(*case) for _ in range(9)]
        rows.append([f"A steam-iron {label}, 40 cells", spread(seconds), "2 to 10 min"])
    pairs = list(itertools.product(TEMPERATURES, PRESSURES))
    reductions = list(itertools.product((450, 470, 490, 510, 530, 550, 570, 585, 600), PRESSURES))
    oxidations = [(*pair, cycle) for pair in pairs[::2] for cycle in range(1, 6)]
    with tempfile.TemporaryDirectory() as folder:
        synthetic.steam_iron(Path(folder), reductions, oxidations)
        scenario = Path(folder, "fit.yaml")
        scenario.write_text((ROOT / "scenarios" / "fits" / "fit-steam-iron.yaml").read_text())
        seconds = [timed(cosim.fit, scenario)]
    label = f"A fit of {len(reductions)} reductions and {len(oxidations)} oxidations"
    rows.append([label, spread(seconds), "a day a curve"])
    return markdown(["Work", "Seconds", "The source"], rows)
