"""Turns the sheets of an xlsx workbook into rows of text."""

from __future__ import annotations

import datetime
import functools
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cosim.errors import InputError
from cosim.scenario.reading.files import read_bytes
from cosim.scenario.tables.rows import MAX_BYTES, Row, filled_rows

_FORMAT_TOKEN = re.compile(r'"([^"]*)"|\\(.)|[_*].|\[[^\]]*\]|(.)', re.DOTALL)
_DAY_ZERO = datetime.datetime(1899, 12, 31)  # openpyxl gives a time of 24:00 as the day after this one


class UncomputedFormula(str):
    """The text of a formula whose value the workbook does not store."""

    coordinate: str


class LabelledNumber(str):
    """A number whose format shows some text after it, which may be its unit."""

    label: str


class TimeCell(str):
    """A time of day or a duration that the workbook stores as such."""

    seconds: float
    shows_seconds: bool


@dataclass(frozen=True)
class Sheet:
    """One sheet of a workbook, as rows of text."""

    name: str
    is_hidden: bool
    rows: list[Row]


def read_sheets(path: Path) -> list[Sheet]:
    """Returns the workbook's sheets in their order, without empty rows."""
    content = io.BytesIO(read_bytes(path, MAX_BYTES))
    try:
        with warnings.catch_warnings(action="ignore"):  # of styles and the like
            archive = zipfile.ZipFile(content)
            if sum(entry.file_size for entry in archive.infolist()) > MAX_BYTES:
                raise InputError(f"'{path}' unpacks to more than {MAX_BYTES / 1e6:g} MB. Save the table as .csv.")
            sheets = _sheets(path, content)
            if any(isinstance(cell, UncomputedFormula) for sheet in sheets for _, row in sheet.rows for cell in row):
                return _computed(path, content, sheets, _awaits_calculation(archive))
            return sheets
    except InputError:
        raise
    except Exception as error:  # of zipfile, the XML parser or openpyxl
        raise InputError(f"'{path}' is not a readable workbook ({error}). Save it again as .xlsx or .csv.") from None


def _worksheets(content: io.BytesIO, *, stored_values: bool) -> Iterator[Any]:
    import openpyxl

    for sheet in openpyxl.load_workbook(content, read_only=True, data_only=stored_values).worksheets:
        sheet.reset_dimensions()  # some programs state them wrongly
        yield sheet


def _sheets(path: Path, content: io.BytesIO) -> list[Sheet]:
    """Returns the sheets with every formula still uncomputed."""
    sheets = []
    for sheet in _worksheets(content, stored_values=False):
        rows = ((line, [_text(cell) for cell in row]) for line, row in enumerate(sheet.rows, 1))
        sheets.append(Sheet(sheet.title, sheet.sheet_state != "visible", list(filled_rows(path, rows))))
    return sheets


def _awaits_calculation(archive: zipfile.ZipFile) -> bool:
    """Tells whether the program that wrote the workbook asked for it to be calculated when it is opened."""
    parts = (name for name in archive.namelist() if name.endswith("workbook.xml"))
    return any(re.search(rb'fullCalcOnLoad="(1|true)"', archive.read(name)) for name in parts)


def _computed(path: Path, content: io.BytesIO, sheets: list[Sheet], awaits_calculation: bool) -> list[Sheet]:
    """Returns the sheets with the stored value of each formula that has one in its place."""
    stored = []
    for sheet, worksheet in zip(sheets, _worksheets(content, stored_values=True), strict=True):
        rows = dict(sheet.rows)
        for line, cells in enumerate(worksheet.rows, 1):
            for index, text in enumerate(rows.get(line, ())):
                cell = cells[index]
                if isinstance(text, UncomputedFormula) and (cell.value is not None or cell.data_type == "str"):
                    stored.append((rows[line], index, cell))
    if awaits_calculation and all(cell.value == 0 for *_, cell in stored):  # XlsxWriter stores 0 for every formula
        return sheets
    for row, index, cell in stored:
        row[index] = _text(cell)
    return [Sheet(sheet.name, sheet.is_hidden, list(filled_rows(path, sheet.rows))) for sheet in sheets]


def _text(cell: Any) -> str:
    """Returns a cell as text, in a subclass of ``str`` where the workbook knows more about it."""
    value, number_format = cell.value, cell.number_format or ""
    if cell.data_type == "f":
        formula = UncomputedFormula(getattr(value, "text", value))
        formula.coordinate = f"{cell.parent.title}!{cell.coordinate}"
        return formula
    if isinstance(value, datetime.datetime) and value.year == 1900 and not re.search("[dy]", _codes(number_format)[0]):
        value -= _DAY_ZERO
    if isinstance(value, datetime.time | datetime.timedelta):
        return _time(value, number_format)
    if isinstance(value, int | float) and not isinstance(value, bool):
        return _number(value, number_format)
    return "" if value is None else str(value)


def _time(value: datetime.time | datetime.timedelta, number_format: str) -> TimeCell:
    if isinstance(value, datetime.timedelta):
        cell = TimeCell(f"{value.total_seconds()!r}e0 s")
        cell.seconds = value.total_seconds()
    else:
        cell = TimeCell(value)
        cell.seconds = 3600 * value.hour + 60 * value.minute + value.second + value.microsecond / 1e6
    cell.shows_seconds = "s" in _codes(number_format)[0]
    return cell


def _number(value: float, number_format: str) -> str:
    """Returns a number as text. A float gets an exponent, which tells it from text whose point may mark thousands."""
    codes, label = _codes(number_format)
    text = repr(100 * value if "%" in codes else value)
    text += "e0" if isinstance(value, float) and "e" not in text else ""
    if "%" in codes:
        return f"{text} %"
    if not label or codes.rstrip().endswith(","):  # a last comma shows thousands, so the label is of another number
        return text
    number = LabelledNumber(text)
    number.label = label
    return number


@functools.lru_cache(maxsize=1000)
def _codes(number_format: str) -> tuple[str, str]:
    """Splits a number format's first section into its codes and the quoted or escaped text after its digits."""
    codes = label = ""
    for quoted, escaped, code in _FORMAT_TOKEN.findall(number_format):
        if code == ";":
            break
        codes += code.lower()
        label = "" if code.strip() else label + quoted + escaped + code
    return codes, label.strip()
