"""Reads the ``connections`` section."""

from __future__ import annotations

import re
from typing import Any

from cosim.errors import InputError
from cosim.flowsheet.plant import Plant
from cosim.scenario.reading.document import Document


def read_connections(document: Document, plant: Plant, connections: list[Any]) -> None:
    """Connects the streams and signals that the section lists as ``source -> target``."""
    for index, text in enumerate(connections):
        with document.at("connections", index):
            ends = re.fullmatch(r"\s*([^\s>]+?)\s*->\s*([^\s>]+)\s*", text) if isinstance(text, str) else None
            if not ends:
                raise InputError(f"write a connection as 'feed.outlet -> reactor.inlet', not {text!r}.")
            plant.connections.connect(ends[1], ends[2])
