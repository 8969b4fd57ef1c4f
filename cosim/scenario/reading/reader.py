"""Reads a scenario from a file or from nested data, and follows its chain of ``extends``."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from cosim.errors import InputError, Problem
from cosim.scenario.reading.document import Document, Origin
from cosim.scenario.reading.extending import extend
from cosim.scenario.reading.files import find_scenario, read_text
from cosim.scenario.reading.parsing import MAX_BYTES, MAX_DEPTH, PlainData, parse_yaml
from cosim.scenario.reading.ssp import read_ssp


def read_document(source: str | Path | Mapping[str, Any]) -> Document:
    """Reads a file, a bundled scenario or nested data, and lays it over whatever it extends."""
    if isinstance(source, Mapping):
        return _extended(_converted("scenario", source, "scenario", Path()), [])
    path = find_scenario(source)
    return _extended(_read_file(path), [path.resolve()])


def _read_file(path: Path) -> Document:
    data = read_ssp(path) if path.suffix.lower() == ".ssp" else parse_yaml(read_text(path, MAX_BYTES), str(path))
    if not isinstance(data, Mapping):
        raise InputError(Problem("a scenario is a mapping, with at least 'time' and 'units'.", place=f"{path}:1"))
    return _converted(path.stem, data, str(path), path.parent)


def _converted(name: str, data: Mapping[Any, Any], label: str, folder: Path) -> Document:
    """Returns parsed data as a document, with the origin of each entry."""
    document = Document(name, origins={(): Origin(f"{label}:1" if hasattr(data, "lc") else label, folder)})
    plain = PlainData(data, label, is_scenario=True)
    document.origins |= {key: Origin(f"{label}:{line}", folder) for key, line in plain.lines.items()}
    document.data = plain.data or {}
    for key, message in plain.problems:
        document.report(key, message)
    return document


def _extended(document: Document, chain: list[Path]) -> Document:
    """Returns the document laid over its base. ``chain`` holds the files that led to it, to detect a cycle."""
    base_name = document.data.pop("extends", None)
    if base_name is None:
        return document
    origin = document.origin(("extends",))
    try:
        path = find_scenario(str(base_name), origin.folder, excluding=chain[-1] if chain else None)
    except InputError as error:
        raise InputError(Problem(f"'extends': {error}", place=origin.label)) from None
    if path.resolve() in chain:
        raise InputError(Problem(f"'{base_name}' in the end extends itself. Break the circle.", place=origin.label))
    if len(chain) > MAX_DEPTH:
        raise InputError(Problem(f"more than {MAX_DEPTH} files extend one another. Merge some.", place=origin.label))
    base = _extended(_read_file(path), [*chain, path.resolve()])
    extend(base, document)
    return base
