"""Settles whether a point or a comma in a table's number marks decimals or thousands."""

from __future__ import annotations

import functools
import re
from collections import defaultdict

from cosim.errors import InputError
from cosim.quantities.spelling import GROUPED, plain_marks
from cosim.scenario.tables.rows import Row

_NAMES = {".": "point", ",": "comma"}
_OTHER = {".": ",", ",": "."}
_NUMBER = re.compile(r"([-+]?[.,]?\d(?:\d|[.,]\d|['\s](?=\d{3}))*)([eE][-+]?\d+)?(\s*[^\d\s.,:/-].*)?", re.DOTALL)
_NEGATIVE = re.compile(r"\(([\d.,' ]+)\)|([\d.,' ]*\d)-")  # as accountants write it
_MILLIONS = re.compile(r"[-+]?\d{1,3}([.,])\d{3}(?:\1\d{3})+")
_DECIMALS = re.compile(r"[-+]?(?:\d*|\d{1,3}(?:[.,'\s]\d{3})+)([.,])\d+")
_WITH_COMMA = re.compile(r"[-+]?\d*,\d+")
_HUNDREDS = re.compile(r"[-+]?[1-9]\d\d")


class Decimals:
    """Reads the numbers of one table. Only those like 1.200 are ambiguous, and the others may settle them."""

    def __init__(self, rows: list[Row], delimiter: str, decimal: str | None) -> None:
        self._rows, self._delimiter, self._decimal = rows, delimiter, decimal
        self._inferred = functools.cache(self._infer)

    def plain(self, text: str, column: int) -> str:
        """Returns a cell's text with a decimal point, and without any ambiguous mark of thousands.

        The message of an error is worded to follow the column's name.
        """
        if text.isdecimal() or not (number := self._number(text)):
            return text
        digits, rest = number[1], number.string[number.end(1) :]
        if GROUPED.fullmatch(digits) and not number[2]:
            mark = digits[-4]
            decimal = self._decimal or self._inferred(mark, column)
            if decimal is None:
                raise InputError(
                    f"has a {_NAMES[mark]} in '{text}' that may mark decimals or thousands. "
                    "Add 'decimal: point' or 'decimal: comma' beside 'table'."
                )
            return digits.replace(mark, "." if mark == decimal else "") + rest
        if self._decimal and _decimal_mark(number) == _OTHER[self._decimal]:
            raise InputError(f"is '{text}', but 'decimal' is {_NAMES[self._decimal]}. Correct one of the two.")
        return (digits.replace(",", ".") if _WITH_COMMA.fullmatch(digits) else digits) + rest

    def _number(self, text: str) -> re.Match[str] | None:
        """Splits a typed number into digits, exponent and unit. A workbook's own numbers need no reading."""
        text = plain_marks(text)
        if negative := _NEGATIVE.fullmatch(text):
            text = f"-{negative[1] or negative[2]}"
        number = _NUMBER.fullmatch(text)
        return None if number and number[2] and not self._delimiter else number

    @functools.cached_property
    def _evidence(self) -> tuple[dict[int, set[str]], set[int]]:
        """The decimal marks that each column shows beyond doubt, and the columns with whole numbers like 800."""
        marks, with_hundreds = defaultdict[int, set[str]](set), set[int]()
        for _, cells in self._rows:
            for column, cell in enumerate(cells):
                if (number := self._number(cell)) and len((number[3] or "").split()) < 2:  # not a note
                    if mark := _decimal_mark(number):
                        marks[column].add(mark)
                    elif _HUNDREDS.fullmatch(number[1]):
                        with_hundreds.add(column)
        return marks, with_hundreds

    def _infer(self, mark: str, column: int) -> str | None:
        """Returns the decimal mark of a column that holds a number like 1.200 or 1,200, if the table shows it."""
        marks, with_hundreds = self._evidence
        if own := marks.get(column):
            return next(iter(own)) if len(own) == 1 else None
        elsewhere, may_be_thousands = set[str]().union(*marks.values()), column in with_hundreds
        if elsewhere:
            is_settled = elsewhere == {mark} or (len(elsewhere) == 1 and may_be_thousands)
            return elsewhere.pop() if is_settled else None
        is_usual = (self._delimiter, mark) == (",", ".") or (
            (self._delimiter, mark) == (";", ",") and not may_be_thousands
        )
        return mark if is_usual else None


def _decimal_mark(number: re.Match[str]) -> str | None:
    """Returns the decimal mark that this number alone proves."""
    if millions := _MILLIONS.fullmatch(number[1]):
        return _OTHER[millions[1]]
    decimals = _DECIMALS.fullmatch(number[1])
    return decimals[1] if decimals and (number[2] or not GROUPED.fullmatch(number[1])) else None
