import datetime

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cosim
from cosim.quantities.conversion import to_si
from cosim.scenario.tables.columns import read_column
from cosim.scenario.tables.table import TableOptions
from support import MASTERS


def run_with(tmp_path, text, encoding="utf-8", **overrides):
    (tmp_path / "profile.csv").write_bytes(text.encode(encoding))
    (tmp_path / "scenario.yaml").write_text(
        "time: {stop: 3 s}\nunits: {feed: {type: gas_source}}\n"
        "inputs:\n  feed.temperature: {table: profile.csv, column: temperature}\n"
    )
    return cosim.run(tmp_path / "scenario.yaml", overrides).table.set_index("time")["feed.temperature"]


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("time,temperature\n0,300.5\n2,310.5\n", "utf-8"),
        ("time [ms],temperature [degC]\n0,27.35\n2000,37.35\n", "utf-8"),
        ("Run 7\r\n\r\nTime (s);Note;Temperature (°C)\r\n0;a;27,35\r\n;;\r\n2;b;37,35\r\n", "cp1252"),
        ("time\ttemperature\n0 s\t300.5 K\n2 s\t310.5 K\n", "utf-16"),
        (' time , temperature \n0, "300,5"\n2, "310,5"\n', "utf-8-sig"),
        ("Time, and so on\n\nTIME [S],TEMPERATURE [DEGC]\n0,27.35\n\n2,37.35\n", "utf-8"),
        ("time,temperature\n00:00:00,300.5\n0:00:02,310.5\n", "utf-8"),
        ("time,temperature\nms,[°C]\n0,27.35\n2000,37.35\n", "utf-8"),
        ("time [mm:ss],temperature\n0:00,300.5\n0:02,310.5\n", "utf-8"),
        ("time,temperature\n23:59:59,300.5\n00:00:01,310.5\n", "utf-8"),
        ("time,temperature\n11:59:59 AM,300.5\n12:00:01 PM,310.5\n", "utf-8"),
        ("Timestamp,temperature\n2025-03-30T01:59:59+01:00,300.5\n2025-03-30T03:00:01+02:00,310.5\n", "utf-8"),
        ("Date;Time;Temperature\n01.02.2025;23:59:59;300,5\n02.02.2025;00:00:01;310,5\n", "utf-8"),
        ("time,temperature\n01/31/2025 23:59:59,300.5\n02/01/2025 00:00:01,310.5\n", "utf-8"),
        ("time,temperature\n31/01/2025 23:59:59,300.5\n01/02/2025 00:00:01,310.5\n", "utf-8"),
        ("date,temperature\n1 Feb 2025 8:00:00,300.5\n1 Feb 2025 8:00:02,310.5\n", "utf-8"),
    ],
)
def test_a_table_is_linear_between_rows_however_it_was_saved(tmp_path, text, encoding):
    assert run_with(tmp_path, text, encoding).tolist() == pytest.approx([300.5, 305.5, 310.5, 310.5])


@pytest.mark.parametrize("master", MASTERS)
def test_two_rows_at_one_time_are_a_step_at_exactly_that_time(tmp_path, master):
    column = run_with(tmp_path, "time,temperature\n0,300\n1.06,300\n1.06,400\n", master=master)
    assert 1.06 in column.index
    assert column.tolist() == [300 if time < 1.06 else 400 for time in column.index]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time,temperature\n0,300\n2,300\n1,300\n", "profile.csv:4: the time goes back, from 2 s to 1 s"),
        ("time,temperature\n0,300\n1,\n", "profile.csv:3: 'temperature' needs a number"),
        ("time,temperature\n0,25\n", "profile.csv:2: 'temperature' is a temperature, and a bare 25 is ambiguous"),
        ("time,temperature [bar]\n0,300\n", "profile.csv:2: 'temperature' needs a temperature"),
        ("time,temperature\n0,300,5\n", "profile.csv:2: this row has more cells"),
        ('time,temperature\n0,"1,000"\n', "profile.csv:2: 'temperature' has a comma"),
        ("time;temperature\n0,5;1.000\n", "profile.csv:2: 'temperature' has a point in '1.000'"),
        ("time,temperature\n#N/A,300\n1,300\n", "profile.csv:2: 'time' needs a number"),
        ("time,temperature\n01/02/2025,300\n02/02/2025,300\n", "profile.csv:2: .* the day or the month may come first"),
        ("time [min],temperature\n1:30,300\n", "profile.csv:2: '1:30' may be hours or minutes"),
        ("time,temperature\n8:30,300\n5,300\n", "profile.csv:3: '5' is a number, and the first time was a clock time"),
        ("time,temperature\n", "profile.csv:1: no row follows"),
        ("t,temperature\n0,300\n", "profile.csv:1: the table needs a header"),
        ("time,temperatur\n0,300\n", "scenario.yaml:4: the table .* Did you mean 'temperatur'"),
    ],
)
def test_a_wrong_table_is_refused_with_its_row(tmp_path, text, message):
    with pytest.raises(cosim.InputError, match=message):
        run_with(tmp_path, text)


def points(path):
    return read_column(path, "load", lambda text: to_si(text, "1"), TableOptions(), 0, 1)[0]


@pytest.mark.parametrize(
    "times",
    [
        (0, 90),
        (datetime.time(8, 0), datetime.time(8, 1, 30)),
        (datetime.timedelta(0), datetime.timedelta(seconds=90)),
        (datetime.datetime(2025, 2, 1, 23, 59), datetime.datetime(2025, 2, 2, 0, 0, 30)),
    ],
)
def test_a_workbook_is_read_from_the_sheet_that_has_the_table(tmp_path, times):
    book = openpyxl.Workbook()
    book.active.append(["Notes", "of the day"])
    sheet = book.create_sheet()
    for row in (["Run 7"], [], ["Time", "Load [%]"], [times[0], 1.125], [times[1], 0.8], [times[1], "7,5"]):
        sheet.append(row)
    sheet["B5"].number_format = "0%"
    book.save(tmp_path / "load.xlsx")
    assert points(tmp_path / "load.xlsx") == [(0, 0.01125), (90, 0.8), (90, 0.075)]


CELLS = ["0", "1.5", "1,5", "1,000", "8:30", "25:61", "1/2/03", "99.99.99", "2025-01-01", "9 pm", "May", "nan", '"', ""]
HEADERS = ["time", "load", "Time [mm:ss]", "load [%]", "date", "time (", "load [m**9e9]"]


@settings(max_examples=400)
@given(
    st.lists(st.sampled_from(HEADERS), max_size=2).map(lambda more: [*more, "time", "load"][:3]),
    st.lists(
        st.lists(st.sampled_from(CELLS) | st.text("019:./-+ TZe", max_size=12) | st.text(max_size=3), max_size=3),
        max_size=3,
    ),
    st.sampled_from(",;\t"),
    st.sampled_from(["csv"] * 5 + ["xlsx"]),
)
def test_any_table_gives_numbers_or_an_input_error(tmp_path_factory, header, rows, delimiter, suffix):
    path = tmp_path_factory.getbasetemp() / f"any.{suffix}"
    path.write_text("\n".join(map(delimiter.join, [header, *rows])), encoding="utf-8")
    try:
        assert all(abs(number) < float("inf") for point in points(path) for number in point)
    except cosim.InputError as error:
        assert path.name in str(error)


def test_a_species_column_goes_by_its_own_name_or_else_by_another(tmp_path):
    (tmp_path / "feed.csv").write_text("time,Water,steam,Carbon Dioxide\n0,1,2,3\n")
    values = [
        read_column(tmp_path / "feed.csv", name, float, TableOptions(), 0, 0)[0][0][1]
        for name in ("water", "steam", "CO2")
    ]
    assert values == [1, 2, 3]
