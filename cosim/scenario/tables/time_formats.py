"""Reads the ``time_format`` of a table, which may also stand in the header of its time column."""

from __future__ import annotations

import datetime
import re
from dataclasses import dataclass

from cosim.errors import InputError
from cosim.quantities.conversion import to_si

DAY = 86400.0  # s

_UNIX = re.compile(r"(?:unix|epoch|posix)(?:[-_ ]?time(?:stamp)?)?[-_ ]*[(\[]?(\w*)[)\]]?")
_SERIAL = re.compile(r"(?:excel|serial|spreadsheet)(?:[-_ ](?:serial|dates?|days?))*")
_TOKEN = re.compile(r"am/pm|(?<=s)[.,](?:0+|f+|s+)|min|y+|m+|d+|h+|s+|z+|.", re.DOTALL)
_SHORTHANDS = {"%F": "%Y-%m-%d", "%T": "%H:%M:%S", "%R": "%H:%M", "%D": "%m/%d/%y", "%-": "%"}


@dataclass(frozen=True)
class TimeFormat:
    """How times are written: as numbers of some ``tick``, in seconds, or as text with strftime ``codes``."""

    codes: str = ""
    tick: float | None = None
    has_epoch: bool = False  # its numbers are dates, and so count from the first row

    @property
    def date_order(self) -> str:
        """The order of day, month and year, such as ``dmy``; empty unless the codes have all three."""
        order = "".join(re.findall("%([dmyY])", self.codes)).lower()
        return order if len(order) == 3 else ""

    @property
    def has_date(self) -> bool:
        return bool(re.search("%[dmyYjbB]", self.codes))

    @property
    def starts_with_minutes(self) -> bool:
        return self.codes.startswith("%M")


def read_time_format(text: str) -> TimeFormat:
    """Reads strftime codes, a spreadsheet's pattern, ``unix``, ``serial`` or a unit of time.

    The message of an error is worded to follow the option's name.
    """
    word = text.strip().lower()
    if unix := _UNIX.fullmatch("unix" if text == "%s" else word):
        if tick := _seconds_in(unix[1] or "s"):
            return TimeFormat(tick=tick, has_epoch=True)
    elif _SERIAL.fullmatch(word):
        return TimeFormat(tick=DAY, has_epoch=True)
    elif re.fullmatch(r"iso[-_ ]?(8601)?", word):
        return TimeFormat("%Y-%m-%d")
    elif word.isalpha() and (tick := _seconds_in(word)):
        return TimeFormat(tick=tick)
    elif _are_valid(codes := _expanded(text.strip()) if "%" in text else _codes_of(word)) and codes.count("%") > 1:
        return TimeFormat(codes)
    raise InputError(
        f"cannot be '{text}'. Write it like 'yy-mm-dd hh:mm', 'mm:ss', '%d/%m/%Y %H:%M', unix, 'unix ms', serial or s."
    )


def _seconds_in(unit: str) -> float | None:
    """Returns the length of a unit of time in seconds, or None if the word is no such unit."""
    try:
        return to_si(f"1 {unit}", "s") if unit.isalpha() else None
    except InputError:
        return None


def _expanded(codes: str) -> str:
    """Writes out the codes that strftime has and strptime lacks."""
    return re.sub("%.", lambda code: _SHORTHANDS.get(code[0], code[0]), codes)


def _codes_of(pattern: str) -> str:
    """Translates a pattern such as ``dd.mm.yyyy hh:mm``. As in a spreadsheet, m beside hours or seconds is minutes."""
    tokens = _TOKEN.findall(re.sub(r"""['"\[\]]""", "", pattern))
    letters = "".join(token[0] if token[0].isalpha() else " " for token in tokens)
    codes = ""
    for index, token in enumerate(tokens):
        is_minute = token == "min" or letters[:index].rstrip().endswith("h") or letters[index + 1 :].lstrip()[:1] == "s"
        if token[0] in ".," and len(token) > 1:
            codes += f"{token[0]}%f"
        elif token[0] == "m":
            codes += "%M" if is_minute else {3: "%b", 4: "%B"}.get(len(token), "%m")
        elif token[0].isalnum():
            year, hour = "%Y" if len(token) > 2 else "%y", "%I" if "am/pm" in tokens else "%H"
            known = {"y": year, "d": "%d", "h": hour, "s": "%S", "z": "%z", "t": "T"}
            codes += "%p" if token == "am/pm" else known.get(token[0], "%?")
        else:
            codes += token
    return codes


def _are_valid(codes: str) -> bool:
    """Tells whether strptime reads back what these codes write."""
    try:
        datetime.datetime.strptime(datetime.datetime(2001, 2, 3, tzinfo=datetime.UTC).strftime(codes), codes)
    except (ValueError, re.error):
        return False
    return True
