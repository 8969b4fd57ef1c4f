"""A unit's saved state as JSON data, and the part of it that a unit keeps in attributes of its own."""

from __future__ import annotations

import base64
import copy
import json
from collections import deque
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

import numpy as np

_PLAIN = (bool, int, float, str, type(None), np.generic, np.ndarray, tuple, list, deque, dict)
_FRAMEWORK = {
    "species",
    "_options",
    "_given_options",
    "_declarations",
    "_fields",
    "_slots",
    "_messages",
    "_values",
    "_cells",
    "settling",
}


def is_bare(unit: object, besides: Collection[str] = ()) -> bool:
    """Tells whether a unit has no attributes but those of every unit, and those in ``besides``."""
    return (_FRAMEWORK.union(besides) if besides else _FRAMEWORK).issuperset(vars(unit))


def plain_attributes(unit: object) -> dict[str, Any]:
    """Returns shallow copies of the numbers, arrays and containers that a unit's own code has set on it."""
    if is_bare(unit):
        return {}
    return {
        name: copy.copy(value)
        for name, value in vars(unit).items()
        if name not in _FRAMEWORK and isinstance(value, _PLAIN)
    }


def set_plain_attributes(unit: object, attributes: Mapping[str, Any]) -> None:
    """Restores the attributes that ``plain_attributes`` returned, and removes any that were set since."""
    for name in plain_attributes(unit).keys() - attributes.keys():
        if vars(unit)[name] is not None:
            delattr(unit, name)
    vars(unit).update({name: copy.copy(value) for name, value in attributes.items()})


def encoded(value: Any) -> Any:
    """Returns a value as JSON data. Types that JSON lacks are tagged, so that ``decoded`` restores them."""
    if isinstance(value, np.ndarray):
        return {"__array__": value.tolist(), "shape": value.shape, "type": value.dtype.name}
    if isinstance(value, bytes):
        return {"__bytes__": base64.b64encode(value).decode()}
    if isinstance(value, deque):
        return {"__deque__": encoded(list(value)), "most": value.maxlen}
    if isinstance(value, tuple):
        return {"__tuple__": encoded(list(value))}
    if isinstance(value, Mapping):
        if all(isinstance(key, str) for key in value):
            return {key: encoded(entry) for key, entry in value.items()}
        return {"__pairs__": encoded([list(pair) for pair in value.items()])}
    if isinstance(value, list):
        return [encoded(entry) for entry in value]
    return value.item() if isinstance(value, np.generic) else str(value) if isinstance(value, Path) else value


def decoded(text: str | bytes) -> Any:
    """Parses JSON text that holds the result of ``encoded``."""
    return json.loads(text, object_hook=_untagged)


def _untagged(data: dict[str, Any]) -> Any:
    match data:
        case {"__array__": numbers}:
            return np.array(numbers, dtype=data["type"]).reshape(data["shape"])
        case {"__bytes__": text}:
            return base64.b64decode(text)
        case {"__deque__": entries}:
            return deque(entries, data["most"])
        case {"__tuple__": entries}:
            return tuple(entries)
        case {"__pairs__": pairs}:
            return dict(pairs)
    return data
