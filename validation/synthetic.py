"""Makes the synthetic data of the bundled fits: ``python -m validation.synthetic``."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

import cosim

TITLE = "Synthetic data: simulated with seeded noise and not measured\n"
STEAM_IRON = {
    "bed.reduction_constant": 4.8e3,
    "bed.reduction_energy": 77e3,
    "bed.reduction_order": 1.1,
    "bed.oxidation_constant": 1.68,
    "bed.oxidation_order": 0.8,
    "bed.residual_activity": 0.165,
}
REFORMER = {"bed.k1": 3e5, "bed.k2": 4e6, "bed.k3": 2e6, "bed.k4": 3e3}


def _write(path: Path, header: str, rows: Iterable[Sequence[float]]) -> None:
    path.write_text(TITLE + header + "\n" + "".join(",".join(f"{x:.5g}" for x in row) + "\n" for row in rows))


def _without_fit(name: str) -> dict:
    """Returns a bundled scenario without its ``fit`` section, whose tables may not exist yet."""
    from cosim.scenario.reading.reader import read_document

    return {key: value for key, value in read_document(name).data.items() if key != "fit"}


def steam_iron(
    folder: Path,
    reductions: Iterable[tuple[float, float]],
    oxidations: Iterable[tuple[float, float, int]],
    seed: int = 0,
) -> None:
    """Writes the steam-iron bed's reduction and oxidation curves.

    A reduction is (degC, bar of hydrogen), and an oxidation (degC, bar of steam, number of the cycle).
    """
    noise, scenario = np.random.default_rng(seed), _without_fit("fit-steam-iron")

    def curve(celsius: float, step: float, values: dict) -> list[tuple[float, float]]:
        times = {"time.step": step, "time.stop": 60 * step, "time.output_interval": 3 * step}
        table = cosim.run(scenario, {**STEAM_IRON, **times, **values, "temperature": celsius + 273.15}).table[1:]
        return list(zip(table["time"] / 60, table["product"] + noise.normal(0, 0.002, len(table)), strict=True))

    rows = [(t, p, *point) for t, p in reductions for point in curve(t, 120, {"hydrogen": f"{p} bar"})]
    _write(folder / "reductions-synthetic.csv", "temperature [degC],hydrogen [bar],time [min],product", rows)
    fixed = {"hydrogen": "0 bar", "bed.initial_solid": "Fe"}
    rows = [
        (t, p, c, *point)
        for t, p, c in oxidations
        for point in curve(t, 20, {**fixed, "steam": f"{p} bar", "bed.cycle": c})
    ]
    _write(folder / "oxidations-synthetic.csv", "temperature [degC],steam [bar],cycle,time [min],product", rows)


def main(folder: Path) -> None:
    """Writes all the synthetic tables into a folder."""
    noise = np.random.default_rng(0)
    stack = {"cell.xi2": 3.05e-3, "cell.water_content": 16, "cell.concentration_coefficient": 0.08}
    sweep = {"sweep": {"vary": {"cell.current": [1, 2, 3.5, *range(5, 74, 4)]}}}
    table = cosim.sweep(_without_fit("fit-polarization") | sweep, stack, workers=1).table
    rows = zip(table["cell.current"], table["voltage"] + noise.normal(0, 0.05, len(table)), strict=True)
    _write(folder / "polarization-synthetic.csv", "current [A],voltage [V]", rows)

    oxidations = [(500, 0.25, 1), (500, 0.75, 1), (550, 0.5, 2), (450, 0.5, 5)]
    steam_iron(folder, [(450, 0.75), (500, 0.25), (550, 0.75), (600, 0.5)], oxidations)

    species, found = ("C2H5OH", "CH3CHO", "CH4", "CO", "CO2"), []
    for celsius, ethanol, ratio in itertools.product((500, 600, 700), (0.1, 0.4), (3, 6)):
        case = {"temperature": celsius + 273.15, "ethanol": f"{ethanol} mol/h", "water_ratio": ratio}
        values = cosim.steady(_without_fit("fit-reformer"), REFORMER | case).values
        found.append(
            (
                celsius,
                ethanol,
                ratio,
                *(values[f"bed.outlet.mole_fraction.{s}"] + noise.normal(0, 1e-3) for s in species),
            )
        )
    _write(
        folder / "reformer-synthetic.csv",
        f"temperature [degC],ethanol flow [mol/h],water ratio,{','.join(species)}",
        found,
    )


if __name__ == "__main__":
    main(Path(__file__).resolve().parents[1] / "scenarios" / "fits")
