"""Finds the header of a table: its sheet or delimiter, and its row."""

from __future__ import annotations

import functools
import itertools
import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from cosim.errors import InputError, Problem, spelt_as, suggest
from cosim.scenario.reading.files import read_text
from cosim.scenario.tables.rows import DELIMITERS, MAX_BYTES, Row, check_quotes, delimited_rows, filled_rows
from cosim.scenario.tables.workbooks import Sheet, read_sheets
from cosim.thermo.species import species_name

MAX_TITLE_ROWS = 1000  # that are searched for the header
MAX_HEADER_LENGTH = 200  # characters of one cell
TIME = "time"

Wanted = Sequence[Sequence[str]]  # groups of columns; a table should have one or more of each group

_HEADER = re.compile(r"(.*?)(?:\[([^\]]*)\]|\(([^\[]*)\))?", re.DOTALL)


@dataclass(frozen=True)
class Layout:
    """A file's rows, divided at the header. A workbook has no delimiter."""

    above: list[Row]
    header: Row
    below: list[Row]
    delimiter: str
    hidden_sheet: str = ""  # its name, if the table was found on one that nobody asked for


@functools.lru_cache(maxsize=1000)
def name_and_unit(cell: str) -> tuple[str, str]:
    """Splits a header's cell into its name, in lower case, and the unit in its brackets."""
    match = _HEADER.fullmatch(" ".join(unicodedata.normalize("NFC", cell[:MAX_HEADER_LENGTH]).split()))
    assert match
    name, unit = match[1].strip().lower().replace("_", " "), (match[2] or match[3] or "").strip()
    return TIME if name in ("timestamp", "datetime", "date time") else name, "" if unit == "-" else unit


def find_layout(path: Path, wanted: Wanted, sheet: str | None) -> Layout:
    """Reads a file. Its header is the first row of several cells that names the most of the wanted columns."""
    if path.suffix.lower() in (".xls", ".ods", ".numbers"):
        raise InputError(f"cannot read '{path}'. Save it as .xlsx or .csv.")
    is_workbook = path.suffix.lower() in (".xlsx", ".xlsm")
    if layout := _in_workbook(path, wanted, sheet) if is_workbook else _in_text(path, wanted):
        return layout
    message = f"the table needs a header with a '{wanted[0][0]}' column, such as 'time [min],temperature [degC]'."
    raise InputError(Problem(message, place=f"{path}:1"))


def _best_header(rows: list[Row], wanted: Wanted) -> tuple[tuple[int, int], int]:
    """Returns how many groups and how many columns the best row names, and that row's index."""
    groups = [_meanings(group) for group in wanted]

    def score(cells: list[str]) -> tuple[int, int]:
        names = _meanings(cells) if len(cells) > 1 else set()
        return sum(bool(names & group) for group in groups), sum(len(names & group) for group in groups)

    scores = [score(cells) for _, cells in rows[:MAX_TITLE_ROWS]] or [(0, 0)]
    return max(scores), scores.index(max(scores))


def _meanings(cells: Iterable[str]) -> set[str]:
    """Returns the column names in these cells, with each species under its formula."""
    return {species_name(name_and_unit(cell)[0]) for cell in cells}


def _in_text(path: Path, wanted: Wanted) -> Layout | None:
    """Returns the layout of a text file under the delimiter that gives the best header, or None without a header."""
    text = read_text(path, MAX_BYTES)
    readers = {mark: filled_rows(path, delimited_rows(path, text, mark)) for mark in DELIMITERS}
    tops = {mark: list(itertools.islice(rows, MAX_TITLE_ROWS)) for mark, rows in readers.items()}
    headers = {mark: _best_header(top, wanted) for mark, top in tops.items()}
    delimiter = max(headers, key=lambda mark: headers[mark][0])
    (groups, _), index = headers[delimiter]
    if not groups:
        for mark, top in tops.items():  # a title's quote may have taken in the header
            check_quotes(path, top, mark)
        return None
    rows = [*tops[delimiter], *readers[delimiter]]
    check_quotes(path, rows, delimiter)
    return Layout(rows[:index], rows[index], rows[index + 1 :], delimiter)


def _in_workbook(path: Path, wanted: Wanted, name: str | None) -> Layout | None:
    """Returns the layout of the named sheet, or else of the one with the best header, or None without a header."""
    sheets = read_sheets(path)
    found = []
    for sheet in sheets if name is None else [_named(path, sheets, name)]:
        (groups, _), index = _best_header(sheet.rows, wanted)
        if groups:
            found.append(((groups, index + 1 < len(sheet.rows), not sheet.is_hidden), sheet, index))
    if not found:
        return None
    best, sheet, index = max(found, key=lambda each: each[0])
    candidates = [f"'{other.name}'" for rank, other, _ in found if rank == best]
    if len(candidates) > 1 and best[0] == len(wanted):
        raise InputError(
            f"in '{path}' the sheets {' and '.join(candidates)} have the columns alike. "
            f"Choose one beside 'table', as in sheet: {candidates[0]}."
        )
    hidden = sheet.name if sheet.is_hidden and name is None else ""
    return Layout(sheet.rows[:index], sheet.rows[index], sheet.rows[index + 1 :], "", hidden)


def _named(path: Path, sheets: list[Sheet], name: str) -> Sheet:
    """Returns the sheet of this name in any case, or else the visible one of this number."""
    by_name = {sheet.name.strip(): sheet for sheet in sheets}
    by_number = {str(number): sheet for number, sheet in enumerate((s for s in sheets if not s.is_hidden), 1)}
    if sheet := by_name.get(spelt_as(name.strip(), by_name)) or by_number.get(name):
        return sheet
    raise InputError(Problem(f"'{path}' has no sheet '{name}'. {suggest(name, by_name)}", ("sheet",)))
