"""Reads a table's times: quantities, clock times or dates."""

from __future__ import annotations

import contextlib
import datetime
import re
from collections.abc import Hashable

from cosim.errors import InputError
from cosim.quantities.conversion import has_unit, to_si
from cosim.quantities.spelling import CLOCK, clock_seconds
from cosim.scenario.tables.dates import NAMED_MONTH, NUMERIC_DATE, date_orders, form_and_seconds, read_date
from cosim.scenario.tables.headers import TIME
from cosim.scenario.tables.rows import Row
from cosim.scenario.tables.table import Table
from cosim.scenario.tables.time_formats import DAY, TimeFormat, read_time_format
from cosim.scenario.tables.workbooks import TimeCell

HOUR = 3600.0  # s
DATE = "date"

# The forms that a time can have, as messages name them.
_NUMBER = "a number"
_CLOCK_TIME = "a clock time"
_DAY_NUMBER = "a date as a number"

_UNIX_TIMES = (5e8, 5e9)  # s: the years 1985 to 2128
_SERIAL_DAYS = (36526, 73051)  # a spreadsheet's numbers for the years 2000 to 2099
_HALF_DAY = re.compile(r"(?i)(.*?)\s*([ap])\.?m\.?")
_MINUTES_AND_SECONDS = re.compile(r"(\d{1,9}):([0-5]\d)([.,]\d+)?")
_PACKED_DATE = re.compile(
    r"(?:19|20)\d\d(?:0[1-9]|1[0-2])(?:0[1-9]|[12]\d|3[01])(?:(?:[01]\d|2[0-4])(?:[0-5]\d){0,2})?"
)


class Timeline:
    """Reads the times of a table's rows as seconds.

    Dates and clock times count from the first row of a series; clock times that start before 1:00, from 0:00.

    The run's ``start`` and ``stop`` tell whether large numbers are its own times or stand for dates.
    """

    def __init__(self, table: Table, start: float, stop: float) -> None:
        self._table, self._columns = table, [name for name in (DATE, TIME) if table.has(name)]
        self._series: dict[Hashable, tuple[str, float, float]] = {}  # its form, origin and last time
        self._unit = table.unit(self._columns[-1])
        cells = [table.cell(row, self._columns[-1]) for row in table.rows]
        self._given = table.options.time_format
        self._format = self._given or _in_header(self._unit) or self._of_numbers(cells, start, stop)
        order = self._format.date_order or (_in_header(table.unit(self._columns[0])) or TimeFormat()).date_order
        self._orders = [order] if order else date_orders(map(self._joined, table.rows))
        has_fractions = any((found := _MINUTES_AND_SECONDS.fullmatch(cell.strip())) and found[3] for cell in cells)
        self._minutes_first = self._format.starts_with_minutes or (has_fractions and not self._format.codes)
        # A spreadsheet stores a typed 1:30 as an hour and a half, and shows it as typed.
        stored = [cell for cell in cells if isinstance(cell, TimeCell)]
        is_typed = any(not cell.shows_seconds for cell in stored) and all(cell.seconds % 60 == 0 for cell in stored)
        self._stored_scale = 1 / 60 if self._minutes_first and is_typed else 1.0

    def read(self, row: Row, series: Hashable = None) -> float:
        """Returns a row's time in seconds. The rows of a series are to be read in their order."""
        form, seconds = self._form_and_seconds(row, self._series.get(series, ("",))[0])
        is_elapsed = form == _NUMBER or (form == _CLOCK_TIME and seconds < HOUR)
        first_form, origin, last = self._series.get(series, (form, 0.0 if is_elapsed else seconds, 0.0))
        if form != first_form:
            own = self._table.text(row, self._columns[-1])
            raise InputError(f"'{own}' is {form}, and the first time was {first_form}. Write all alike.")
        if form == _CLOCK_TIME and seconds - origin < last - DAY / 2:  # past midnight
            origin -= DAY
        self._series[series] = form, origin, seconds - origin
        # A spreadsheet's day numbers hold the time to a millisecond.
        return seconds if form == _NUMBER else round(seconds - origin, 3 if self._format.tick == DAY else 6)

    def _form_and_seconds(self, row: Row, first_form: str) -> tuple[str, float]:
        """Returns the form in which a row's time is written, and its seconds before any origin is subtracted."""
        own, cell = self._table.text(row, self._columns[-1]), self._table.cell(row, self._columns[-1])
        has_date_column = len(self._columns) > 1 and not self._minutes_first
        if isinstance(cell, TimeCell) and not (has_date_column and (":" in own or first_form.startswith("a date"))):
            is_clock = ":" in own or first_form == _CLOCK_TIME  # 24:00 is stored as a duration
            return _CLOCK_TIME if is_clock else _NUMBER, cell.seconds * self._stored_scale
        if self._format.has_date or (self._format.codes and ":" not in own):
            with contextlib.suppress(ValueError):
                return self._by_codes(self._joined(row))
        if NUMERIC_DATE.match(own) or NAMED_MONTH.search(own) or (":" in self._joined(row) and has_date_column):
            self._table.text(row, self._columns[0])  # refuses a formula without a value
            return read_date(self._joined(row), self._orders)
        if ":" in own:
            return _CLOCK_TIME, self._clock(own)
        if self._given and self._given.codes:
            raise InputError(f"the time '{own}' does not fit 'time_format'. Correct one of the two.")
        seconds = self._table.read(row, self._columns[-1], self._seconds, with_unit=not self._format.tick)
        return _DAY_NUMBER if self._format.has_epoch else _NUMBER, seconds

    def _seconds(self, text: str) -> float:
        """Reads a number of the format's ticks, unless it has a unit of its own."""
        return _in_seconds(text) * (self._format.tick if self._format.tick and not has_unit(text) else 1.0)

    def _joined(self, row: Row) -> str:
        """Returns the date and the time of a row as one text."""
        cells = [self._table.cell(row, name) for name in self._columns]
        date, time = cells[0].strip(), cells[-1].strip()
        if isinstance(cells[-1], TimeCell) and cells[-1].seconds == DAY:
            time = "24:00"
        is_whole = len(cells) == 1 or NUMERIC_DATE.match(time) or ":" not in time
        return time if is_whole and not self._is_split(time) else f"{date.removesuffix(' 00:00:00')} {time}"

    def _is_split(self, time: str) -> bool:
        """Tells whether a given format spans the two columns, as ``yyyymmdd hhmm`` does."""
        is_joined = self._given and self._given.has_date and " " in self._given.codes
        return bool(is_joined and len(self._columns) > 1 and " " not in time)

    def _by_codes(self, text: str) -> tuple[str, float]:
        """Returns the form and the seconds of a time that fits the format's strftime codes."""
        moment = datetime.datetime.strptime(text, self._format.codes)
        if self._format.has_date:
            return form_and_seconds(moment)
        return _CLOCK_TIME, HOUR * moment.hour + 60 * moment.minute + moment.second + moment.microsecond / 1e6

    def _clock(self, text: str) -> float:
        """Returns the seconds of a clock time, such as 14:05:30 or 2:05 pm."""
        if self._minutes_first and (short := _MINUTES_AND_SECONDS.fullmatch(text)):
            return 60 * int(short[1]) + float(short[2] + (short[3] or "").replace(",", "."))
        half = _HALF_DAY.fullmatch(text)
        if not (clock := CLOCK.fullmatch(half[1] if half else text)):
            raise InputError(f"cannot read the time '{text}'. Write it like 14:05:30.")
        if not clock[3] and not self._format.codes and self._unit.lower() in ("s", "min"):
            raise InputError(
                f"'{text}' may be hours or minutes. Add 'time_format: hh:mm' or 'time_format: mm:ss' beside 'table'."
            )
        return clock_seconds(clock) % (DAY / 2) + DAY / 2 * (half[2] in "pP") if half else clock_seconds(clock)

    def _of_numbers(self, cells: list[str], start: float, stop: float) -> TimeFormat:
        """Recognises Unix times, and refuses other numbers that may be dates."""
        try:
            first, last = (self._table.read(self._table.rows[end], self._columns[-1], _in_seconds) for end in (0, -1))
        except (InputError, IndexError):
            return TimeFormat()
        is_bare = not self._unit and not cells[0].strip()[-1].isalpha()
        if is_bare and stop < first and all(_PACKED_DATE.fullmatch(cell.strip()) for cell in cells):
            pattern = "yyyymmddhhmmss"[: len(cells[0].strip())]
            raise self._ambiguous(cells[0], "a date", pattern)
        if is_bare and _SERIAL_DAYS[0] <= first < _SERIAL_DAYS[1] and start < first / 2 and 0 < last - first <= 366:
            raise self._ambiguous(cells[0], "a spreadsheet's serial number of a day", "serial")
        for tick in (1.0, 1e-3, 1e-6, 1e-9) if is_bare else (1.0,):
            if _UNIX_TIMES[0] <= first * tick < _UNIX_TIMES[1] and stop < first / 2:
                return TimeFormat(tick=tick if is_bare else None, has_epoch=True)
        return TimeFormat()

    def _ambiguous(self, cell: str, meaning: str, time_format: str) -> InputError:
        return self._table.error(
            self._table.rows[0],
            f"the time '{cell.strip().removesuffix('e0')}' may be seconds or {meaning}. "
            f"Add 'time_format: s' or 'time_format: {time_format}' beside 'table'.",
        )


def _in_seconds(text: str) -> float:
    return to_si(text, "s")


def _in_header(unit: str) -> TimeFormat | None:
    """Returns the format that stands in place of a column's unit, as in ``time [mm:ss]``."""
    try:
        found = read_time_format(unit)
    except InputError:
        return None
    return found if found.codes or found.has_epoch else None
