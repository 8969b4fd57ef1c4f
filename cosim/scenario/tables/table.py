"""Reads a table's columns, units and cells."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from cosim.errors import InputError, Problem, suggest
from cosim.quantities.conversion import has_unit, quantity, split
from cosim.quantities.doubts import collecting_doubts
from cosim.scenario.tables.decimals import Decimals
from cosim.scenario.tables.headers import Wanted, find_layout, name_and_unit
from cosim.scenario.tables.rows import Row
from cosim.scenario.tables.time_formats import TimeFormat, read_time_format
from cosim.scenario.tables.workbooks import LabelledNumber, UncomputedFormula
from cosim.thermo.species import species_name

MAX_PROBLEMS = 10  # wrong rows that are reported before reading stops
MAX_LINES_LISTED = 5  # in a warning of rows that are left out
MAX_ROWS_FROM_UNITS = 3  # how far above the header a row of units may stand
MISSING = ("", "-", "nan", "na", "n/a", "#n/a")  # the cells that mean "no value"

_SUMMARY = re.compile(r"(?i)(?:grand )?(?:totals?|sum|mean|average):?")
_NUMBER = re.compile(r"[-+]?[.,]?\d[\d.,:eE+-]*")

Result = TypeVar("Result")


@dataclass(frozen=True)
class TableOptions:
    """The options that settle a table which can be read in two ways. ``decimal`` is the mark itself."""

    sheet: str | None = None
    decimal: str | None = None
    time_format: TimeFormat | None = None


class Table:
    """A CSV, TSV or xlsx table, whose cells are read by the names of their columns.

    ``warnings`` grows as the rows are read, and each warning starts with its file and line.
    """

    def __init__(self, path: Path, wanted: Wanted, options: TableOptions, optional: Iterable[str] = ()) -> None:
        self.path, self.options = path, options
        self.warnings: list[str] = []
        layout = find_layout(path, wanted, options.sheet)
        self.header, self.rows = layout.header, layout.below
        self._names = [name_and_unit(cell)[0] for cell in self.header[1]]
        self._units = [name_and_unit(cell)[1] for cell in self.header[1]]
        self._indices: dict[str, int | None] = {}
        self._doubts: set[tuple[int, str]] = set()
        present = [column for group in wanted for column in group if self.has(column)]
        self.require(*present)
        used = sorted({self._index(column) for column in (*present, *filter(self.has, optional))})
        self._unit_rows = [self.header] * len(self._names)
        if layout.hidden_sheet:
            self.warn(self.header, f"only the hidden sheet '{layout.hidden_sheet}' has the columns, so it is read")
        self._take_units_below(used)
        self._take_units_above(layout.above, used)
        self._leave_out_other_rows(layout.above, used)
        self._decimals = Decimals(self.rows, layout.delimiter, options.decimal)

    def _take_units_below(self, used: list[int]) -> None:
        """Takes the first row below the header as the columns' units, if that is what it holds."""
        cells = _cells(self.rows[0], used) if self.rows else []
        if cells and all(map(_is_unit_or_blank, cells)):
            others = [cell.strip() for cell in self.rows[0][1]]
            if any(map(_is_unit, others)) and not any(_NUMBER.fullmatch(cell) for cell in others if cell != "1"):
                self._take_units(self.rows.pop(0))

    def _take_units_above(self, above: list[Row], used: list[int]) -> None:
        """Takes the columns' units from a row just above the header, and warns where that is ambiguous."""
        for row in reversed(above[-MAX_ROWS_FROM_UNITS:]):
            cells = _cells(row, used)
            units = [cell for index, cell in zip(used, cells, strict=True) if not self._units[index] and _is_unit(cell)]
            is_title = not any(cells[1:]) and cells[0].istitle() and len(cells[0]) > 2  # such as Day
            if not units or len(row[1]) < 2:
                continue
            if all(map(_is_unit_or_blank, cells)) and not is_title:
                self._take_units(row)
                if sum(map(bool, cells)) == 1:  # it may be a title
                    self.warn(row, f"'{units[0]}' is read as the unit of the column below it")
            elif _is_unit(cells[0]) and not is_title:
                raise self.error(row, "only some cells of this row are units. Put units in the header: 'time [min]'.")
            else:
                self.warn(row, f"'{units[0]}' is not read as a unit. If it is one, put it in the header, in brackets")

    def _take_units(self, row: Row) -> None:
        for index, cell in enumerate(_cells(row, range(len(self._names)))):
            unit = _unbracketed(cell)
            if not self._units[index] and unit not in ("", "-"):
                self._units[index], self._unit_rows[index] = unit, row
            elif _is_unit(unit) and unit.lower() != self._units[index].lower():
                self.warn(row, f"'{self._names[index]}' is read in '{self._units[index]}', and not in '{unit}'")

    def _leave_out_other_rows(self, above: list[Row], used: list[int]) -> None:
        """Leaves out, with warnings, the numbers above the header, the comments, and a last row of totals."""
        numbers = [row for row in above if len(row[1]) > 1 and all(map(_NUMBER.fullmatch, _cells(row, used)))]
        self.warn_of_rows(numbers, "it stands above the header")
        comments = [row for row in self.rows if row[1][0].startswith("# ") and not self._is_data(row, used)]
        self.warn_of_rows(comments, "it is a comment")
        lines = {line for line, _ in comments}
        self.rows = [row for row in self.rows if row[0] not in lines]
        labels = [next(filter(None, map(str.strip, cells))) for _, cells in self.rows[-2:]]
        if len(set(labels)) == 2 and _SUMMARY.fullmatch(labels[1]):
            self.warn_of_rows([self.rows.pop()], f"it is headed '{labels[1]}'")

    @staticmethod
    def _is_data(row: Row, used: list[int]) -> bool:
        return all(map(_NUMBER.match, _cells(row, used)))

    def _find(self, column: str) -> int | None:
        """Returns the index of a column, which may go by another name of the same species."""
        if column not in self._indices:
            name = name_and_unit(column)[0]
            alike = (index for index, own in enumerate(self._names) if species_name(own) == species_name(name))
            self._indices[column] = self._names.index(name) if name in self._names else next(alike, None)
        return self._indices[column]

    def _index(self, column: str) -> int:
        if (index := self._find(column)) is None:
            raise InputError(f"the table '{self.path}' has no column '{column}'. {suggest(column, self._names)}")
        return index

    def unit(self, column: str) -> str:
        return self._units[self._index(column)]

    def has(self, column: str) -> bool:
        return self._find(column) is not None

    def require(self, *columns: str) -> None:
        """Raises ``InputError`` unless the table has each of these columns exactly once."""
        for column in columns:
            if self._names.count(name := self._names[self._index(column)]) > 1:
                raise self.error(self.header, f"the column '{name}' is there twice. Rename one.")

    def place(self, row: Row) -> str:
        """Returns the file and line of a row."""
        return f"{self.path}:{row[0]}"

    def error(self, row: Row, message: str) -> InputError:
        return InputError(Problem(message, place=self.place(row)))

    def warn(self, row: Row, message: str) -> None:
        self.warnings.append(f"{self.place(row)}: {message}")

    def warn_of_rows(self, rows: list[Row], reason: str) -> None:
        """Gives one warning for all the rows that are left out for the same reason."""
        if rows:
            lines = ", ".join(str(line) for line, _ in rows[1 : 1 + MAX_LINES_LISTED])
            further = f" and {len(rows) - 1 - MAX_LINES_LISTED} more" * (len(rows) > 1 + MAX_LINES_LISTED)
            others = f". So is line {lines}" if len(rows) == 2 else f". So are lines {lines}{further}" * bool(lines)
            self.warn(rows[0], f"this row is left out, because {reason}{others}")

    def cell(self, row: Row, column: str) -> str:
        """Returns a cell as it was loaded, with what a workbook knows of it."""
        index = self._index(column)
        return row[1][index] if index < len(row[1]) else ""

    def text(self, row: Row, column: str) -> str:
        """Returns a cell's stripped text, and refuses a formula that has no stored value."""
        if isinstance(cell := self.cell(row, column), UncomputedFormula):
            raise InputError(
                f"the cell {cell.coordinate} has a formula but no stored value. "
                "Open the workbook in a spreadsheet program, recalculate it and save it."
            )
        return cell.strip()

    def read(self, row: Row, column: str, parse: Callable[[str], Result], *, with_unit: bool = True) -> Result:
        """Returns a cell as ``parse`` reads it. A cell without a unit gets that of its header or its number format."""
        index, text, cell = self._index(column), self.text(row, column), self.cell(row, column)
        unit = self._units[index] or (cell.label if isinstance(cell, LabelledNumber) and _is_unit(cell.label) else "")
        try:
            text = self._decimals.plain(text, index)
            has_own_unit = has_unit(text or None)
            with collecting_doubts() as doubts:
                result = parse(f"{text} {unit}".strip() if with_unit and not has_own_unit else text)
        except InputError as error:
            raise InputError(f"'{self._names[index]}' {error}") from None
        for reading in doubts.values():
            if (index, reading) not in self._doubts:
                self._doubts.add((index, reading))
                source = row if has_own_unit or not self._units[index] else self._unit_rows[index]
                self.warn(source, f"in the column '{self._names[index]}', {reading}")
        return result

    def condition(self, row: Row, column: str) -> str:
        """Returns a cell that holds a word or a quantity."""
        text = self.text(row, column)
        is_word = text[:1].isalpha() and text.lower() not in MISSING and not self.unit(column)
        return text if is_word else self.read(row, column, _quantity_text)

    def each_row(self, read: Callable[[Row], Result]) -> list[Result]:
        """Returns what ``read`` makes of every row, or raises one ``InputError`` with the lines of the wrong rows."""
        results, problems = [], []
        for row in self.rows:
            try:
                if any(cell.strip() and not isinstance(cell, UncomputedFormula) for cell in row[1][len(self._names) :]):
                    raise InputError(
                        "this row has more cells than the header. With decimal commas, separate cells by ';'."
                    )
                results.append(read(row))
            except InputError as error:
                problems.append(Problem(str(error), place=self.place(row)))
                if len(problems) == MAX_PROBLEMS or "beside 'table'" in str(error):  # one option settles every row
                    break
        if not self.rows:
            raise self.error(self.header, "no row follows the header. Add one.")
        if problems:
            raise InputError(*problems)
        return results


def _quantity_text(text: str) -> str:
    """Returns the text as it is, once any ambiguity of its unit has been noted."""
    split(text)
    return text


def _cells(row: Row, indices: Iterable[int]) -> list[str]:
    return [row[1][index].strip() if index < len(row[1]) else "" for index in indices]


def _unbracketed(cell: str) -> str:
    return cell[1:-1].strip() if cell[:1] + cell[-1:] in ("[]", "()") else cell


def _is_unit_or_blank(cell: str) -> bool:
    return _unbracketed(cell) in ("", "-") or _is_unit(cell)


def _is_unit(cell: str) -> bool:
    """Tells whether a cell is a unit or a format of times, in brackets or not."""
    text = _unbracketed(cell)
    if text.lower() in MISSING or (text[0].isdigit() and not text.startswith("1/")):
        return False
    for read in (lambda: quantity(f"1 {text}")[1], lambda: read_time_format(text)):
        try:
            with collecting_doubts():  # they belong to the cells that are read in this unit
                return bool(read())
        except InputError:
            continue
    return False
