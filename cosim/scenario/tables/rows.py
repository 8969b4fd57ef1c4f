"""Splits a CSV or TSV file into rows of text."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from cosim.errors import InputError, Problem

MAX_BYTES = 50_000_000
MAX_CELLS = 3_000_000
DELIMITERS = ",;\t"

Row = tuple[int, list[str]]  # with the line that it starts on

_LOOKS_LIKE_DATA = re.compile(r'\s*"?[-+]?\.?\d\S*(?: \S+)?\s*')


def filled_rows(path: Path, rows: Iterable[Row]) -> Iterator[Row]:
    """Leaves out the empty rows, and refuses a table with too many cells."""
    count = 0
    for line, cells in rows:
        if (count := count + max(len(cells), 1)) > MAX_CELLS:
            message = f"the table has more than {MAX_CELLS:,} cells. Keep fewer rows or columns."
            raise InputError(Problem(message, place=f"{path}:{line}"))
        if "".join(cells).strip():
            yield line, cells


def delimited_rows(path: Path, text: str, delimiter: str) -> Iterator[Row]:
    """Yields the rows of a text, or none if it does not hold this delimiter."""
    if text.count(delimiter) + text.count("\n") > MAX_CELLS:
        raise InputError(f"'{path}' has more than {MAX_CELLS:,} cells. Keep fewer rows or columns.")
    reader = csv.reader(io.StringIO(text) if delimiter in text else (), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        message = f"cannot read this row ({error}). Check its quotes."
        raise InputError(Problem(message, place=f"{path}:{line}")) from None


def check_quotes(path: Path, rows: Iterable[Row], delimiter: str) -> None:
    """Refuses a quoted cell that runs on over lines which look like rows. A note of several lines may stay."""
    for line, cells in rows:
        for cell in cells:
            if "\n" in cell and delimiter:
                enough = 1 if _count_data(cells) == 1 else 2
                later = (text.split(delimiter) for text in cell.split("\n")[1:])
                if any(len(fields) > 1 and _count_data(fields) >= enough for fields in later):
                    message = 'a quote (") opens in this row and takes in the rows below. Close it, or remove it.'
                    raise InputError(Problem(message, place=f"{path}:{line}"))


def _count_data(cells: list[str]) -> int:
    return sum(bool(_LOOKS_LIKE_DATA.fullmatch(cell)) for cell in cells)
