"""Reads the ``parameters`` section, and puts each ``$parameter`` in its place."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Collection
from typing import Any

from cosim.errors import InputError, Key, Problem, spelt_as, suggest
from cosim.scenario.reading.document import Document
from cosim.scenario.reading.parsing import MAX_DEPTH, MAX_ENTRIES
from cosim.steady_state.parameter_block import PARAMETERS, ParameterBlock, VariedParameter
from cosim.unit.variables import Declaration

_NAMES = (("sweep", "results"), ("optimize", "results"))  # they name columns, so no case may change them
_REFERENCE = re.compile(r"\$([A-Za-z_]\w*)")
UNRESOLVED = "<unresolved>"  # stands for a parameter that is missing; problems that merely follow from that are dropped


def varied_parameters(document: Document, names: Collection[str]) -> dict[str, Declaration]:
    """Returns a declaration for each of these names that is a parameter of the scenario and a single quantity."""
    numbers: dict[str, Declaration] = {}
    for name in names:
        with contextlib.suppress(InputError, KeyError):
            if name.isidentifier() and not hasattr(ParameterBlock, name):
                numbers[name] = VariedParameter(document.section("parameters")[name])
    return numbers


def substitute_parameters(document: Document, live: Collection[str] = ()) -> dict[str, list[Key]]:
    """Replaces each ``$name`` in the document by its value.

    In a formula, a ``live`` parameter becomes a variable of the parameter block instead. It returns the keys of the
    other places where each live parameter was put.
    """
    parameters = document.section("parameters")
    uses: dict[str, list[Key]] = {name: [] for name in live}
    place: Key = ()
    size = 0.0

    def value_of(name: str, key: Key, open_names: tuple[str, ...], in_text: bool) -> Any:
        if (name := spelt_as(name, parameters)) not in parameters:
            document.report(key, f"there is no parameter '{name}'. {suggest(name, parameters)}")
        elif name in open_names:
            document.report(key, f"the parameter '{name}' is defined by way of itself. Break the circle.")
        elif in_text and parameters[name] is None:
            document.report(("parameters", name), f"the parameter '{name}' is empty. Give it a value.")
        elif name in uses and (in_text or _is_formula(place)):
            return f"{PARAMETERS}.{name}"
        else:
            uses.get(name, []).append(place)
            return substituted(parameters[name], ("parameters", name), (*open_names, name), in_text)
        return UNRESOLVED

    def substituted(node: Any, key: Key, open_names: tuple[str, ...], in_text: bool = False) -> Any:
        nonlocal place, size
        place = place if open_names else key
        size += (1 + len(node) / 10 if isinstance(node, str) else 1) if open_names else 0
        if size > MAX_ENTRIES or len(open_names) > MAX_DEPTH:
            message = "its parameters make the scenario too large or too deep. Define fewer by way of others."
            raise InputError(Problem(message, place=document.origin(place).label))
        if isinstance(node, dict):
            return {name: substituted(child, (*key, name), open_names) for name, child in node.items()}
        if isinstance(node, list):
            return [substituted(child, (*key, index), open_names) for index, child in enumerate(node)]
        if not isinstance(node, str) or key == ("description",) or key[:2] in _NAMES:
            return node
        if whole := _REFERENCE.fullmatch(node.strip()):
            if whole[1] in parameters:  # a wrong value is mended where the parameter is given
                document.origins[key] = document.origin(("parameters", whole[1]))
            return value_of(whole[1], key, open_names, in_text)
        return _REFERENCE.sub(lambda match: f"({value_of(match[1], key, open_names, True)})", node)

    document.data = {
        name: node if name == "parameters" else substituted(node, (name,), ()) for name, node in document.data.items()
    }
    return uses


def _is_formula(key: Key) -> bool:
    """Tells whether the entry at this key is a formula."""
    return key[0] in ("outputs", "summary") or key[-1] in ("formula", "variable", "until", "maximize", "minimize")
