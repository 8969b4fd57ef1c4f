"""A table gives the values that its author meant, or a message that names the cause and the option that settles it."""

import datetime
import itertools
import zipfile
from pathlib import Path

import jsonschema
import openpyxl
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import cosim
from cosim.authoring.editors import scenario_schema
from cosim.scenario.scenario import load


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def saved(table):
    """Text becomes a CSV file, and a workbook an xlsx file."""
    if isinstance(table, openpyxl.Workbook):
        table.save("load.xlsx")
        return "load.xlsx"
    if table.endswith(".xlsx"):
        return table
    Path("load.csv").write_bytes(table.encode())
    return "load.csv"


def scheduled(table, /, time=None, target="battery.load", **options):
    units = {"battery": {"type": "battery"}, "split": {"type": "splitter"}}
    inputs = {target: {"table": saved(table), "column": "power", **options}}
    scenario = load({"time": time or {"stop": 60}, "units": units, "inputs": inputs})
    return scenario.plant.connections.schedules[target].points, [
        text for text in scenario.warnings if text.startswith("load.")
    ]


def times(table, **options):
    return [time for time, _ in scheduled(table, **options)[0]]


def values(table, **options):
    return [value for _, value in scheduled(table, **options)[0]]


def with_times(header, *cells):
    return f"{header};power\n" + "".join(f"{cell};1\n" for cell in cells)


def workbook(*rows, formats=None, **further_sheets):
    book = openpyxl.Workbook()
    for name, own in {"Sheet": rows, **further_sheets}.items():
        sheet = book[name] if name in book else book.create_sheet(name)
        for row in own:
            sheet.append(row)
    for cells, number_format in (formats or {}).items():
        for (cell,) in book.active[cells]:
            cell.number_format = number_format
    return book


def fitted(table, **options):
    fit = {
        "data": [{"table": saved(table), **options}],
        "conditions": {"current": "cell.current"},
        "measured": {"voltage": "cell.voltage"},
        "estimate": {"cell.xi1": {"from": "-1.2 V", "to": "-0.85 V"}},
    }
    scenario = load({"units": {"cell": {"type": "polarization"}}, "fit": fit})
    return scenario.fit.experiments, scenario.warnings


@pytest.mark.parametrize(
    ("text", "line"),
    [
        ('time,power,note\n0,1,\n30,2,"kettle\n60,3,\n', 3),
        ('time;power;note\n0;1;"a pipe of\n30;2;\n60;3;2"\n90;4;\n', 2),
        ('"Monday\ntime,power\n0,1\n60,2\n', 1),
        ('time,power,"note\n0,1\n60,2\n', 1),
    ],
)
def test_a_quote_that_takes_in_later_rows_is_refused_with_its_line(text, line):
    with pytest.raises(cosim.InputError, match=f"load.csv:{line}: a quote"):
        scheduled(text)


def test_a_note_may_have_several_lines_and_inch_marks():
    assert values('time,power,note\n0,1,"one,\n2,5 bar reached"\n30,2,a 2" pipe\n60,3,"the" end\n') == [1, 2, 3]


@pytest.mark.parametrize(
    ("start", "stop", "expected"),
    [
        (10, 50, []),
        (20, 30, []),
        (0, 50, ["load.csv:2: the table does not cover the run: it starts at 10 s, and the run at 0 s"]),
        (10, 51, ["load.csv:3: the table does not cover the run: it ends at 50 s, and the run at 51 s"]),
        (0, 60, ["load.csv:2: ", "load.csv:3: "]),
    ],
)
def test_a_table_that_does_not_cover_the_run_is_warned_of(start, stop, expected):
    _, warnings = scheduled("time,power\n10,1\n50,2\n", {"start": start, "stop": stop})
    assert [text[: len(beginning)] for text, beginning in zip(warnings, expected, strict=True)] == expected


@pytest.mark.parametrize(
    ("header", "cells", "time_format", "expected"),
    [
        ("time", ["1700000000", "1700000090.5"], None, [0, 90.5]),
        ("timestamp", ["1700000000000", "1700000090500"], None, [0, 90.5]),
        ("time [ms]", ["1700000000000", "1700000090500"], None, [0, 90.5]),
        ("time [s]", ["1700000000", "1700000090"], None, [0, 90]),
        ("time", ["1000", "1090"], "unix", [0, 90]),
        ("time", ["1000", "1090"], "%s", [0, 90]),
        ("time", ["1000", "1500"], "Unix ms", [0, 0.5]),
        ("time", ["1700000000", "1700000090"], "s", [1700000000, 1700000090]),
        ("time", ["1", "2"], "minutes", [60, 120]),
        ("time", ["45100.5", "45100.5006944444"], "serial", [0, 60]),
        ("time", ["20240229", "20240301"], "yyyymmdd", [0, 86400]),
        ("time", ["24-06-09 23:59", "24-06-10 00:01"], "yy-mm-dd hh:mm", [0, 120]),
        ("time", ["24-06-09 23:59", "24-06-10 00:01"], "YY-MM-DD", [0, 120]),
        ("time", ["24-06-09 23:59", "24-06-10 00:01"], "%y-%m-%d %H:%M", [0, 120]),
        ("time [yy-mm-dd hh:mm]", ["24-06-09 23:59", "24-06-10 00:01"], None, [0, 120]),
        ("time", ["24-06-09 23:59", "24-06-09 24:00"], None, [0, 60]),
        ("time", ["09.06.24 23:59", "10.06.24 00:01"], None, [0, 120]),
        ("time", ["20/06/24 23:59", "21/06/24 00:01"], None, [0, 120]),
        ("time", ["01/02/2024", "02/02/2024"], "dd/mm/yyyy", [0, 86400]),
        ("time", ["01/02/2024", "02/02/2024"], "mdy", [0, 31 * 86400]),
        ("time", ["1/2/2024 11:59 AM", "1/2/2024 1:00 PM"], "m/d/yyyy h:mm AM/PM", [0, 3660]),
        ("time", ["2024-02-29T23:59:59.5", "2024-03-01T00:00:01.0"], "yyyy-MM-dd'T'HH:mm:ss.SSS", [0, 1.5]),
        ("date;time", ["24-06-09;23:59", "24-06-10;00:01"], "yy-mm-dd hh:mm", [0, 120]),
        ("date;time", ["20240609;2359", "20240610;0001"], "%Y%m%d %H%M", [0, 120]),
        ("date;time", ["2024-06-09;23:00", "2024-06-09;24:00", "2024-06-10;01:00"], None, [0, 3600, 7200]),
        ("time", ["2024-06-09 23:00", "2024-06-09 24:00:00"], None, [0, 3600]),
        ("time", ["23:00", "24:00", "01:00"], None, [0, 3600, 7200]),
        ("time", ["8h00", "8h30"], "%Hh%M", [0, 1800]),
        ("time", ["00:00.0", "01:00.5", "75:00"], None, [0, 60.5, 4500]),
        ("time [min]", ["0:30", "1:30"], "mm:ss", [30, 90]),
        ("time [min]", ["0:30", "1:30"], "hh:mm", [1800, 5400]),
        ("time [mm:ss]", ["00:00:30", "59:30", "1:00:30"], None, [30, 3570, 3630]),
    ],
)
def test_times_are_read_as_they_were_meant(header, cells, time_format, expected):
    assert times(with_times(header, *cells), time_format=time_format) == expected


def test_unix_times_stay_as_they_are_if_the_run_counts_in_them():
    time = {"start": 1700000000, "stop": 1700000060}
    assert scheduled(with_times("time", 1700000000, 1700000060), time) == ([(1700000000, 1), (1700000060, 1)], [])


@pytest.mark.parametrize(
    ("cells", "options"),
    [
        (["24-06-09 23:59", "24-06-10 00:01"], ["dd-mm-yy", "yy-mm-dd"]),
        (["01/02/2024", "02/02/2024"], ["dd/mm/yyyy", "mm/dd/yyyy"]),
        (["45100.5", "45100.75"], ["s", "serial"]),
        (["2024060923", "2024061001"], ["s", "yyyymmddhh"]),
    ],
)
def test_times_with_two_readings_are_refused_with_formats_that_work(cells, options):
    with pytest.raises(cosim.InputError, match=r"load\.csv:2: ") as caught:
        scheduled(with_times("time", *cells))
    assert all(f"'time_format: {option}'" in str(caught.value) for option in options)
    first, second = (times(with_times("time", *cells), time_format=option) for option in options)
    assert first != second


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (with_times("time", "01/31/2024"), {"time_format": "%d/%m/%Y"}, "load.csv:2: cannot read the date"),
        (with_times("time", "90"), {"time_format": "mm:ss"}, "load.csv:2: the time '90' does not fit"),
        (with_times("time", "90"), {"time_format": "soon"}, "time_format' cannot be 'soon'"),
        (with_times("time [m]", "1", "2"), {}, "'time' needs a time"),
        ("time;power\n0;1.5\n", {"decimal": "comma"}, "load.csv:2: 'power' is '1.5', but 'decimal' is comma"),
        ("time;power\n0;1.5\n", {"decimal": "colon"}, "decimal' cannot be 'colon'"),
    ],
)
def test_a_wrong_option_is_refused(text, options, message):
    with pytest.raises(cosim.InputError, match=message):
        scheduled(text, **options)


PATTERNS = {
    "yy-mm-dd hh:mm:ss": "%y-%m-%d %H:%M:%S",
    "dd.mm.yy hh:mm:ss": "%d.%m.%y %H:%M:%S",
    "dd/mm/yyyy hh:mm:ss": "%d/%m/%Y %H:%M:%S",
    "mm/dd/yy hh:mm:ss am/pm": "%m/%d/%y %I:%M:%S %p",
    "dd mmm yyyy hh:mm:ss": "%d %b %Y %H:%M:%S",
}


@given(
    st.datetimes(datetime.datetime(2001, 1, 1), datetime.datetime(2040, 1, 1)),
    st.lists(st.integers(0, 200_000), min_size=1, max_size=4),
    st.sampled_from(list(PATTERNS.items())),
)
def test_dates_come_back_with_their_format_and_are_never_misread_without(first, gaps, pattern):
    elapsed = [0, *itertools.accumulate(gaps)]
    text = with_times("time", *((first + datetime.timedelta(seconds=each)).strftime(pattern[1]) for each in elapsed))
    assert times(text, time_format=pattern[0]) == times(text, time_format=pattern[1]) == elapsed
    try:
        assert times(text) == elapsed
    except cosim.InputError as error:
        assert "time_format" in str(error)


@pytest.mark.parametrize("delimiter", ";\t")
@pytest.mark.parametrize(
    ("cell", "decimal", "expected"),
    [("2.750", ",", 2750), ("2.750", "Comma", 2750), ("2.750", ".", 2.75), ("2,750 W", "point", 2750)],
)
def test_a_mark_that_may_separate_thousands_is_refused_until_decimal_settles_it(delimiter, cell, decimal, expected):
    text = f"time;power\n0;640\n60;{cell}\n".replace(";", delimiter)
    with pytest.raises(cosim.InputError, match=r"load\.csv:3: .*'decimal: point' or 'decimal: comma'"):
        scheduled(text)
    assert values(text, decimal=decimal) == [640, expected]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("time,power\n0,640\n60,2.750\n", [640, 2.75]),
        ("time;power\n0;1,250\n60;2,750\n", [1.25, 2.75]),
        ("time;power\n0;0.640\n60;2.750\n", [0.64, 2.75]),
        ("time\tpower\n0.0\t1.250\n60.0\t2.750\n", [1.25, 2.75]),
        ("time;power\n0;640,5\n60;2.750\n", [640.5, 2750]),
        ("time;power\n0;1.000.000\n60;2.750\n", [1e6, 2750]),
        ('time,power\n0,"1,000.5"\n60,"2,750"\n', [1000.5, 2750]),
    ],
)
def test_other_cells_may_settle_the_mark(text, expected):
    assert values(text) == expected


@given(
    st.lists(st.integers(0, 10**7), min_size=1, max_size=5),
    st.integers(0, 4),
    st.sampled_from([("", "."), ("", ","), (",", "."), (".", ","), ("\N{NO-BREAK SPACE}", ","), ("'", ".")]),
    st.sampled_from(";\t"),
)
def test_numbers_come_back_with_their_decimal_mark_and_are_never_misread_without(numbers, places, marks, delimiter):
    expected = [number / 10**places for number in numbers]
    cells = [f"{number:,.{places}f}".translate({ord(","): marks[0], ord("."): marks[1]}) for number in expected]
    text = f"time{delimiter}power\n" + "".join(f"{row}{delimiter}{cell}\n" for row, cell in enumerate(cells))
    assert values(text, decimal=marks[1]) == expected
    assume((delimiter, marks) != (";", (",", ".")))  # there a comma is taken for decimals, as spreadsheets have it
    try:
        assert values(text) == expected
    except cosim.InputError as error:
        assert "'decimal: " in str(error)


@pytest.mark.parametrize(
    "head",
    [
        "h,kW,\ntime,power,note",
        "Log\n[h],[kW],remarks\n\ntime,power,note",
        "time,power,note\nh,kW,free text",
        "time [h],power,note\n,(kW),",
    ],
)
def test_units_may_stand_above_or_below_the_header(head):
    assert scheduled(f"{head}\n0,1,\n1,2,\n") == ([(0, 1000), (3600, 2000)], [])


def test_a_row_of_units_may_hold_the_format_of_the_times():
    assert scheduled("time,power\nhh:mm,kW\n0:00,1\n0:30,2\n")[0] == [(0, 1000), (1800, 2000)]
    assert scheduled("time,power\nmm:ss,kW\n0:00,1\n0:30,2\n")[0] == [(0, 1000), (30, 2000)]


def test_a_title_that_is_also_a_unit_stays_a_title():
    points, (warning,) = scheduled("Day,\ntime,power\n0,1\n60,2\n")
    assert points == [(0, 1), (60, 2)]
    assert warning.startswith("load.csv:1: 'Day' is not read as a unit")


def test_units_above_the_header_are_never_half_read():
    with pytest.raises(cosim.InputError, match=r"load\.csv:1: only some cells"):
        scheduled("min,kWel\ntime,power\n0,1\n")


@pytest.mark.parametrize(
    ("text", "line"),
    [
        ("30,5\ntime,power\n0,1\n60,2\n", 1),
        ("time,power\n0,1\n# 30,5\n60,2\n", 3),
        ("time,power\n0,1\n60,2\nTotal,3\n", 4),
    ],
)
def test_a_row_that_is_left_out_is_named(text, line):
    points, (warning,) = scheduled(text)
    assert points == [(0, 1), (60, 2)]
    assert warning.startswith(f"load.csv:{line}: this row is left out")


OLD, NEW = [["time", "power"], [0, 1], [60, 1]], [["time", "power"], [0, 2], [60, 2]]


@pytest.mark.parametrize("state", ["hidden", "veryHidden"])
def test_a_hidden_sheet_is_read_only_when_it_is_named_or_the_only_one(state):
    book, lone = workbook(*OLD, Today=NEW), workbook(*OLD, Notes=[["time", "of writing"]])
    for each in (book, lone):
        each.active, each["Sheet"].sheet_state = 1, state
    assert scheduled(book) == ([(0, 2), (60, 2)], [])
    assert values(book, sheet="Sheet") == values(lone) == [1, 1]
    assert "hidden sheet 'Sheet'" in scheduled(lone)[1][0]


def test_two_sheets_with_the_columns_are_refused_until_sheet_names_one():
    book = workbook(*OLD, **{"2025": NEW, "Today": [["date", "time", "power"], ["2025-01-01", "0:00", 3]]})
    with pytest.raises(cosim.InputError, match=r"'Sheet' and '2025' and 'Today'.* sheet: 'Sheet'"):
        scheduled(book)
    assert [values(book, sheet=name)[0] for name in ("sheet", 2025, "TODAY", 2)] == [1, 2, 3, 2]
    with pytest.raises(cosim.InputError, match=r"no sheet 'Todai'\. Did you mean 'Today'"):
        scheduled(book, sheet="Todai")


def with_stored_values(book, *stored):
    """Puts values beside the formulas, as a spreadsheet does and openpyxl cannot."""
    book.save("plain.xlsx")
    with zipfile.ZipFile("plain.xlsx") as plain, zipfile.ZipFile("load.xlsx", "w") as copy:
        for name in plain.namelist():
            content = plain.read(name).replace(b"</f><v></v>", b"</f><v/>").replace(b"</f><v />", b"</f><v/>")
            for value in stored:
                content = content.replace(b"</f><v/>", b"</f><v>%d</v>" % value, 1)
            copy.writestr(name, content)
    return "load.xlsx"


def test_a_formula_gives_its_stored_value_and_without_one_is_refused_by_its_cell():
    book = workbook(["time", "power"], [0, 5], ["=A2+60", "=2*B2"])
    assert scheduled(with_stored_values(book, 60, 10))[0] == [(0, 5), (60, 10)]
    for stored, cell in [((), "A3"), ((60,), "B3"), ((0, 0), "A3")]:  # XlsxWriter stores zeros
        with pytest.raises(cosim.InputError, match=f"load.xlsx:3: the cell Sheet!{cell} has a formula but no stored"):
            scheduled(with_stored_values(book, *stored))
    assert values(workbook(["time", "power", "energy"], [0, 5, "=A2*B2"])) == [5]


@pytest.mark.parametrize(
    ("number_format", "expected"),
    [("0%", 0.4), ("0.0 %;[Red]-0.0 %", 0.4), ('0.0"%"', 0.004), (r"0.0\%", 0.004), ('0.0" %"', 0.004), ("0.0_%", 0.4)],
)
def test_only_a_bare_percent_sign_in_a_format_multiplies_by_a_hundred(number_format, expected):
    book = workbook(["time", "power"], [0, 0.4], formats={"B2:B2": number_format})
    assert values(book, target="split.fraction") == pytest.approx([expected])


@pytest.mark.parametrize(
    ("header", "number_format", "expected"),
    [("power", '0.0" kW"', 1500), ("power", '0.0," kW"', 1.5), ("power [W]", '0.0" kW"', 1.5)],
)
def test_a_unit_in_a_cells_format_stands_in_for_the_headers(header, number_format, expected):
    assert values(workbook(["time", header], [0, 1.5], formats={"B2:B2": number_format})) == [expected]


@pytest.mark.parametrize(
    ("header", "cells", "number_format", "expected"),
    [
        ("time [mm:ss]", [datetime.time(0), datetime.time(0, 1, 30)], "mm:ss", [0, 90]),
        ("time [mm:ss]", [datetime.time(0), datetime.time(0, 2)], "mm:ss.0", [0, 120]),
        ("time [mm:ss]", [datetime.time(0), datetime.time(1, 30)], "h:mm", [0, 90]),  # typed as 1:30
        ("time [min]", [datetime.time(0), datetime.time(1, 30)], "h:mm", [0, 5400]),
        ("time", [23 / 24, 1], "h:mm", [0, 3600]),
        ("time", [23 / 24, 1], "[h]:mm", [82800, 86400]),
    ],
)
def test_a_workbooks_time_cells_are_read_as_they_are_shown(header, cells, number_format, expected):
    book = workbook([header, "power"], *([cell, 1] for cell in cells), formats={"A2:A3": number_format})
    assert times(book) == expected


def test_a_workbooks_numbers_need_no_decimal_and_its_text_does():
    book = workbook(["time", "power"], [0, 1.125], [60, "2.750"])
    assert values(book, decimal="comma") == [1.125, 2750]
    with pytest.raises(cosim.InputError, match=r"load\.xlsx:3: .*decimal"):
        scheduled(book)


def test_a_fits_data_take_the_same_options():
    rows = [["time", "current", "voltage"], ["24-06-09 23:59", "1.200", "30"], ["24-06-10 00:01", "1.200", "29"]]
    book, options = workbook(*rows[:2], Second=rows), {"sheet": "Second", "decimal": ",", "time_format": "yy-mm-dd"}
    (experiment,), _ = fitted(book, **options)
    assert (experiment.times, experiment.conditions[0]) == ([0, 120], {"cell.current": "1200"})
    for missing in options:
        with pytest.raises(cosim.InputError, match=f"{missing}: "):
            fitted(book, **options | {missing: None})


def test_a_fit_names_the_rows_that_it_leaves_out():
    (experiment,), warnings = fitted("current,voltage\n1,30\n2,\n3,28\n4\n5,n/a\n")
    assert experiment.measured.tolist() == [[30], [28]]
    assert warnings == ["load.csv:3: this row is left out, because it has no measured value. So are lines 5, 6"]


@pytest.mark.parametrize("text", ["current,voltage\n1,30\nn/a,29\n", "current [A],voltage\n1,30\nabout 2,29\n"])
def test_a_condition_that_is_no_number_is_refused_with_its_line(text):
    with pytest.raises(cosim.InputError, match=r"load\.csv:3: 'current' needs a number"):
        fitted(text)


def test_the_options_are_in_the_json_schema_and_belong_to_a_table():
    entry = {"table": "load.xlsx", "sheet": "Today", "decimal": ",", "time_format": "mm:ss"}
    validator = jsonschema.Draft7Validator(scenario_schema())
    assert validator.is_valid({"inputs": {"battery.load": entry}, "fit": {"data": [entry]}})
    assert not validator.is_valid({"inputs": {"battery.load": entry | {"decimal": "colon"}}})
    with pytest.raises(cosim.InputError, match="'sheet' is an option of a 'table'"):
        scheduled("", table=None, column=None, steps=[[0, 1]], sheet="Today")
