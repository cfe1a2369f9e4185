from datetime import UTC, date, datetime, time

import numpy as np
import openpyxl
import pytest

from beltline import BeltlineError
from beltline.readers.tables.sheet import read_sheet

COLUMNS = {"date": ("day",), "time": ("hora",), "state": (), "dose": ()}


@pytest.fixture
def sheet_of(tmp_path):
    def make(text, encoding="utf-8"):
        path = tmp_path / "diary.csv"
        path.write_bytes(text.encode(encoding))
        return read_sheet(path, COLUMNS, required=("time",))

    return make


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("separator", [",", ";", "\t"])
def test_a_header_below_a_title_is_found_in_any_encoding(sheet_of, encoding, separator):
    text = "Diario de José\r\n\r\nDay,Hora (local),STATE,\r\n31/03/2024,8:30, Off ,\r\n,,,\r\n"
    sheet = sheet_of(text.replace(",", separator), encoding)
    assert sheet.times("time", date="date") == [datetime(2024, 3, 31, 8, 30)]
    assert sheet.choices("state", {"on": 1, "off": 0}) == [0]


def test_a_date_typed_once_holds_below_and_passes_midnight(sheet_of):
    sheet = sheet_of("date,time\n2024-05-01,11:30 PM\n,12:00 AM\n,0.30\n")
    assert sheet.times("time", date="date") == [
        datetime(2024, 5, 1, 23, 30),
        datetime(2024, 5, 2, 0, 0),
        datetime(2024, 5, 2, 0, 30),
    ]


def test_day_or_month_first_is_refused_until_something_settles_it(sheet_of):
    sheet = sheet_of("time\n01/02/2024 10:00\n")
    with pytest.raises(BeltlineError, match=r"line 2.*--date-order"):
        sheet.times("time")
    assert sheet.times("time", date_order="mdy") == [datetime(2024, 1, 2, 10)]
    february = (datetime(2024, 2, 1), datetime(2024, 2, 3))
    assert sheet.times("time", near=february) == [datetime(2024, 2, 1, 10)]


def test_a_repeated_hour_is_settled_by_the_order_of_rows_or_by_the_option(sheet_of):
    twice = sheet_of("date,time\n2024-10-27,02:00\n,02:30\n,02:00\n,02:30\n")
    moments = twice.times("time", date="date", tz="Europe/Madrid")
    assert np.diff([moment.timestamp() for moment in moments]).tolist() == [1800] * 3
    once = sheet_of("time\n2024-10-27 02:30\n")
    with pytest.raises(BeltlineError, match="--repeated-hour"):
        once.times("time", tz="Europe/Madrid")
    (second,) = once.times("time", tz="Europe/Madrid", repeated_hour="second")
    assert second.astimezone(UTC) == datetime(2024, 10, 27, 1, 30, tzinfo=UTC)


def test_numbers_take_decimal_commas_but_not_ambiguous_ones(sheet_of):
    assert sheet_of("time;dose\n1;12,5\n2;100\n").numbers("dose").tolist() == [12.5, 100]
    with pytest.raises(BeltlineError, match="ambiguous"):
        sheet_of("time;dose\n1;1,250\n").numbers("dose")


def test_a_workbook_gives_its_dates_and_times_from_the_sheet_that_has_them(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["How to fill in this diary"])
    table = book.create_sheet("Diary")
    table.append(["Date", "Time"])
    table.append([date(2024, 1, 2), time(9, 30)])
    book.save(tmp_path / "diary.xlsx")
    sheet = read_sheet(tmp_path / "diary.xlsx", COLUMNS, required=("time",))
    assert sheet.times("time", date="date") == [datetime(2024, 1, 2, 9, 30)]


def test_an_unknown_word_is_refused_with_its_line(sheet_of):
    with pytest.raises(BeltlineError, match="line 3: 'of'"):
        sheet_of("time,state\n1,on\n2,of\n").choices("state", {"on": 1, "off": 0})
