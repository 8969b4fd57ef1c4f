"""What a faster start costs: ``cold-start`` over its warm-up air and its power ramp."""

import cosim
from benchmarks.measuring import markdown

CASES = [(150, 4), (250, 4), (250, 7), (380, 4), (380, 7)]  # mol/h, W/s
ENERGIES = ("start_up_fuel_energy", "start_up_own_energy", "start_up_battery_energy")
HEADER = [
    *("`warm_up_air`, mol/h", "`ramp_rate`, W/s", "Rated power after, min", "Ethanol, kWh"),
    *("Battery, for the plant, kWh", "Battery, with the load, kWh", "Breaches"),
]


def table() -> str:
    rows = []
    for air, ramp in CASES:
        overrides = {"warm_up_air": f"{air} mol/h", "ramp_rate": f"{ramp} W/s", "time.stop": "40 min", "record": []}
        summary = cosim.run("cold-start", overrides).summary
        figures, breached = summary["figures"], sorted({breach["limit"] for breach in summary["breaches"]})
        energies = [f"{figures[name] / 3.6e6:.3f}" for name in ENERGIES]
        minutes = f"{figures['time_to_rated_power'] / 60:.1f}"
        rows.append([air, ramp, minutes, *energies, ", ".join(breached) or "none"])
    return markdown(HEADER, rows)
