"""What the hosts share. Each works in a folder with ``plant.fmu``, ``plant.ssp`` and the inputs as tables."""

import json
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
from lxml import etree

BEDS = [f"{bed}.exit_temperature" for bed in ("reformer", "hts", "lts", "prox")]
RECORDED = [*BEDS, "stack.power"]
SCENARIO = "scenario.json"
INPUTS = "inputs.csv"  # at each second; between them they are linear
MEANS = "means.csv"  # over the second that starts at each time
RESULT = "result.json"


def deliver(seconds: float, rows: np.ndarray, failure: str = "") -> None:
    """``rows`` has the recorded variables at each second from the start, and ``seconds`` is the time of stepping."""
    Path(RESULT).write_text(json.dumps({"seconds": seconds, "rows": np.asarray(rows).tolist(), "failure": failure}))


def means() -> pd.DataFrame:
    return pd.read_csv(MEANS, index_col="time")


def unpacked() -> tuple[dict[str, Path], list[tuple[str, str]]]:
    """Unpacks the SSP archive. Returns each component's FMU, and the connections between full names."""
    with zipfile.ZipFile("plant.ssp") as archive:
        archive.extractall("ssp")
    structure = etree.parse("ssp/SystemStructure.ssd")
    fmus = {each.get("name"): Path("ssp", each.get("source")).resolve() for each in structure.iter("{*}Component")}
    wires = [
        tuple(f"{each.get(f'{end}Element')}.{each.get(f'{end}Connector')}" for end in ("start", "end"))
        for each in structure.iter("{*}Connection")
    ]
    return fmus, wires
