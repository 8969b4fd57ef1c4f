"""Numbers and units as people type them, put into the form that float() and pint read."""

from __future__ import annotations

import functools
import re

from cosim.errors import InputError

NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")  # thousands, or three decimals
CLOCK = re.compile(r"(\d{1,6}):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?")

_FULL_WIDTH = {chr(ord(mark) + 0xFEE0): mark for mark in "0123456789+-.,"}
_MARKS = str.maketrans(
    {"\N{MINUS SIGN}": "-", "\N{MASCULINE ORDINAL INDICATOR}": "°", "\N{DEGREE CELSIUS}": "°C", **_FULL_WIDTH}
)
_DIGITS = re.compile(r"([-+]?[.,]?\d(?:\d|[.,]\d|['\s](?=\d{3}(?![\d/])))*\.?)([eE][-+]?\d+)?(.*)", re.DOTALL)
_SEVERAL_MARKS = re.compile(r"['\s]|[.,]\d*[.,]")
_THOUSANDS = re.compile(r"([-+]?[1-9]\d{0,2}([.,'\s])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?")
_SYNONYMS = {
    r"^C$|°\s*[Cc]\b|\b(?i:deg\.?\s*c|celsius)\b": "degC",
    r"^F$|°\s*[Ff]\b|\b(?i:deg\.?\s*f)\b": "degF",
    r"\b(?i:nm)(?:\^?3|³)(?=\s*/)|\bNm(?:\^?3|³)": "Nm3",
    r"\bN[Ll]\b": "NL",
    r"\bNm[Ll]\b": "NmL",
    r"\b(?i:slpm|slm|nlpm)\b": "NL/min",
    r"\b(?i:sccm)\b": "NmL/min",
    r"(?<=bar|psi)\s*\(([ag])\)|(?<=Pa)\s*\(([ag])\)": r"\1\2",
    r"\b(?i:min)\b": "min",  # pint reads Min as a million inches, and pa as a fraction of a second
    r"\b(?i:pa)\b": "Pa",
}
# No two differ in case alone, so mW and MW are not here.
_COMMON = "s ms sec h hr hours m cm mm kg g mol kmol mmol L mL bar mbar barg bara atm kPa MPa psi psig W kW J kJ kWh Wh"
_BY_LOWER_CASE = {name.lower(): name for name in (*_COMMON.split(), "A", "V", "K", "ohm", "ppm", "ppmv")}


def number_and_unit(text: str) -> tuple[float, str] | None:
    """Splits text into its number and its unit, or returns None if it does not start with a number.

    An error's text is to follow the name of the value.
    """
    text = plain_marks(text)
    if clock := CLOCK.fullmatch(text):
        return clock_seconds(clock), "s"
    if not (match := _DIGITS.fullmatch(text)):
        return None
    digits, exponent, unit = match[1], match[2] or "", match[3].strip()
    if "," in digits and GROUPED.fullmatch(digits) and not exponent:
        either, other = digits.replace(",", ""), digits.replace(",", ".")
        raise InputError(f"has a comma in '{text}' that may mark thousands or decimals. Write {either} or {other}.")
    if _SEVERAL_MARKS.search(digits):
        if not (grouped := _THOUSANDS.fullmatch(digits)):
            raise InputError(f"has a comma, point or space too many in '{text}'. Write it like 1234.5.")
        digits = f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or 0}"
    return float(digits.replace(",", ".") + exponent), _without_synonyms(unit)


def plain_marks(text: str) -> str:
    """Returns the text stripped, with the usual characters in place of typographic signs and digits."""
    return (text if text.isascii() else text.translate(_MARKS)).strip()


@functools.lru_cache(maxsize=1000)
def _without_synonyms(unit: str) -> str:
    for pattern, name in _SYNONYMS.items():
        unit = re.sub(pattern, name, unit)
    return unit


def clock_seconds(clock: re.Match[str]) -> float:
    """Returns the seconds in a match of ``CLOCK``."""
    return 3600 * int(clock[1]) + 60 * int(clock[2]) + float((clock[3] or "0").replace(",", "."))


@functools.lru_cache(maxsize=1000)
def in_usual_case(unit: str) -> str:
    """Returns a unit with its common symbols in their usual case, such as ``kW`` for ``KW``."""
    return re.sub("[A-Za-z]+", lambda word: _BY_LOWER_CASE.get(word[0].lower(), word[0]), unit)
