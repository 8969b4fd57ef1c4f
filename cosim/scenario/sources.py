"""Lists the files that a scenario is read from, which no command that uses it may replace."""

from __future__ import annotations

import os
import re
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from cosim.master.checkpoint import FILE_NAME as CHECKPOINT
from cosim.scenario.reading.document import Document
from cosim.scenario.reading.reader import read_document
from cosim.scenario.scenario import Scenario, Source, load


def load_with_sources(
    source: Source | Document, overrides: Mapping[str, Any] | None = None, live: Collection[str] = ()
) -> tuple[Scenario, set[Path]]:
    """Loads a scenario, and returns with it its own files and the tables, FMUs and checkpoint that they name."""
    document = source if isinstance(source, Document) else read_document(source)
    scenario = load(document, overrides, live)
    labels = {re.sub(r":\d+$", "", origin.label) for origin in document.origins.values()}
    named = [*map(Path, filter(os.path.isfile, labels)), *document.files.values()]  # others are such as "--set x"
    for index, data in enumerate(scenario.fit.written.data if scenario.fit else ()):
        named.append(document.file(("fit", "data", index), data.table, keep=False))
    return scenario, set(map(file_meant_by, named))


def file_meant_by(path: Path) -> Path:
    """Returns the path, or for a folder of results its checkpoint."""
    return path / CHECKPOINT if path.is_dir() else path
