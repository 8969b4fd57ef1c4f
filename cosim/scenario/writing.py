"""Writes a scenario out as one file, such as ``optimum.yaml`` or ``fitted.yaml``."""

from __future__ import annotations

import copy
import io
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.comments import CommentedMap, CommentedSeq

from cosim.scenario.overrides import apply_overrides
from cosim.scenario.reading.document import Document
from cosim.scenario.reading.keys import STUDIES
from cosim.scenario.scenario import load

MAX_INLINE_LENGTH = 80  # characters; a shorter entry is written on one line


def scenario_text(document: Document, values: Mapping[str, Any], description: str, folder: Path) -> str:
    """Returns the document as YAML, with these values set, with all that it extends, and without its studies.

    The files that it names are given relative to ``folder``.
    """
    own = copy.deepcopy(document)
    apply_overrides(own, values)
    for section in STUDIES:
        own.data.pop(section, None)
    if not own.data.get("time"):
        own.data["time"] = {"stop": "1 h", "step": "10 s"}
        own.data |= {"start": "steady"} if "specifications" in own.data else {}
    load(trial := copy.deepcopy(own))
    for key, path in trial.named_files.items():
        own.put(key, _relative_path(folder, path), own.origin(key))
    own.data.pop("description", None)
    yaml, text = YAML(), io.StringIO()
    yaml.width = 120
    yaml.indent(sequence=4, offset=2)
    yaml.dump({"description": description, **{name: _styled(part, 0) for name, part in own.data.items()}}, text)
    return text.getvalue()


def _relative_path(folder: Path, path: Path) -> str:
    try:
        return Path(os.path.relpath(path.resolve(), folder.resolve())).as_posix()
    except ValueError:  # on another drive
        return path.resolve().as_posix()


def _styled(node: Any, depth: int) -> Any:
    """Returns a copy of the data in which short entries are marked to be written on one line."""
    if not isinstance(node, dict | list):
        return str(node) if isinstance(node, Path) else node
    styled: Any = (
        CommentedMap({name: _styled(child, depth + 1) for name, child in node.items()})
        if isinstance(node, dict)
        else CommentedSeq(_styled(child, depth + 1) for child in node)
    )
    if depth and len(str(node)) < MAX_INLINE_LENGTH:
        styled.fa.set_flow_style()
    return styled
