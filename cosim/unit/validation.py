"""Checks nested data against a pydantic type, and words the findings for people."""

from __future__ import annotations

import functools
import typing
from collections.abc import Iterator, Mapping
from typing import Any

from cosim.errors import InputError, Problem, suggest

_NEEDS = {
    "dict_type": "a mapping of names to values",
    "model_type": "a mapping of names to values",
    "list_type": "a list",
    "tuple_type": "a list",
    "string_type": "text",
    "int_type": "a whole number",
    "int_parsing": "a whole number",
    "int_from_float": "a whole number",
    "bool_type": "true or false",
    "bool_parsing": "true or false",
}


def validated(annotation: Any, value: object) -> Any:
    """Returns a value as a pydantic type, or raises ``InputError``.

    Each problem's text is to follow the name of the entry that its key leads to.
    """
    import pydantic

    if annotation is int and isinstance(value, bool):
        raise InputError(f"needs a whole number, and got {value}.")
    try:
        return _adapter(annotation).validate_python(value)
    except pydantic.ValidationError as error:
        raise InputError(*(_problem(annotation, finding) for finding in error.errors())) from None


@functools.cache
def _adapter(annotation: Any) -> Any:
    import pydantic

    return pydantic.TypeAdapter(annotation)


def _problem(annotation: Any, finding: Mapping[str, Any]) -> Problem:
    key, got = tuple(finding["loc"]), finding["input"]
    match finding["type"]:
        case "extra_forbidden":
            message = f"is not known. {suggest(key[-1], _field_names(annotation))}"
        case "missing":
            message = "is missing. Add it."
        case "value_error":
            message = str(finding["ctx"]["error"])
        case "literal_error":
            message = f"cannot be '{got}'. Choose {finding['ctx']['expected']}."
        case known if known in _NEEDS:
            message = f"needs {_NEEDS[known]}, and got {'nothing' if got is None else repr(got)}."
        case _:
            message = f"is wrong: {finding['msg'].lower()}."
    return Problem(message, key)


def _field_names(annotation: Any) -> Iterator[str]:
    for name, field in getattr(annotation, "model_fields", {}).items():
        yield field.alias or name
    for argument in typing.get_args(annotation):
        yield from _field_names(argument)
