"""Notices units that are read in one way but may have been meant in another."""

from __future__ import annotations

import contextlib
import functools
import re
from collections.abc import Iterator
from contextvars import ContextVar

from cosim.quantities.measures import is_unit

Doubts = dict[str, str]  # how a unit was read, by the quantity that was written with it

_collected: ContextVar[Doubts | None] = ContextVar("doubts", default=None)
_WORD = re.compile("[A-Za-z]+")
_MILLI_OR_MEGA = re.compile("(?i)m(pa|bar|s|m|l|g|mol)")
_UNLIKELY_MEGA = re.compile("M(bar|s|m|[lL]|g|mol|A|V)")
_FALSE_FRIENDS = {
    "grs?": "grains. For grams write 'g'",
    "tons?": "US short tons. For tonnes write 't'",
    "gal|gallons?": "US gallons. To be sure, write 'L'",
    "hp": "mechanical horsepower, not metric. To be sure, write 'kW'",
    "at": "technical atmospheres. For standard ones write 'atm'",
    "MBtu|MBTU": "a million Btu. For a thousand write 'kBtu'",
}


@contextlib.contextmanager
def collecting_doubts() -> Iterator[Doubts]:
    """Gathers the doubts about the quantities that are read within the block."""
    doubts: Doubts = {}
    token = _collected.set(doubts)
    try:
        yield doubts
    finally:
        _collected.reset(token)


def note_doubt(quantity: str, reading: str) -> None:
    """Hands a doubt to the innermost block that collects them, if there is one."""
    if reading and (doubts := _collected.get()) is not None:
        doubts.setdefault(quantity, reading)


@functools.lru_cache(maxsize=1000)
def doubtful_reading(typed: str, read: str) -> str:
    """Says how the typed unit was read, or nothing if there is no doubt. The two differ in letter case at most."""
    for word, meant in zip(_WORD.findall(typed), _WORD.findall(read), strict=True):
        size = "mega" if meant[0] == "M" else "milli"
        has_clear_prefix = word[0] == meant[0] and not (word.islower() or word.isupper() or is_unit(word))
        if word != meant and _MILLI_OR_MEGA.fullmatch(word) and not has_clear_prefix:
            return f"'{word}' is read as '{meant}', with {meant[0]} for {size}. If you mean that, write it so"
        if _UNLIKELY_MEGA.fullmatch(meant):
            return f"'{word}' is read with M for mega. For milli write 'm{meant[1:]}'"
        if read == "mPa":  # but mPa s is a usual viscosity
            return "'mPa' is read with m for milli. For mega write 'MPa'"
        for pattern, meaning in _FALSE_FRIENDS.items():
            if re.fullmatch(pattern, meant):
                return f"'{word}' is read as {meaning}"
    return ""
