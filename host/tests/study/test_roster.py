"""A roster as people type it."""

from datetime import UTC, date, datetime
from zoneinfo import ZoneInfo

import openpyxl
import pytest

from beltline import BeltlineError
from beltline.study import Loan, roster

MADRID, TOKYO = ZoneInfo("Europe/Madrid"), ZoneInfo("Asia/Tokyo")
EXPECTED = [
    Loan(
        "P07",
        "00001234",
        datetime(2026, 3, 2, tzinfo=MADRID),
        datetime(2026, 3, 16, tzinfo=MADRID),
        1.75,
    ),
    Loan("P08", "1A2B3C4D", datetime(2026, 3, 20, 14, 30, tzinfo=TOKYO), None, None, "Asia/Tokyo"),
]


def read(tmp_path, text, **options):
    (tmp_path / "typed.csv").write_text(text, encoding="utf-8")
    return roster.read(tmp_path / "typed.csv", MADRID, **options)


@pytest.mark.parametrize(
    "text",
    [
        "wearer,belt,from,to,height_m,zone\nP07,00001234,2026-03-02,2026-03-15,1.75,\n"
        "P08,1A2B3C4D,2026-03-20 14:30,,,Asia/Tokyo\n",
        "Belts 2026\n\n"
        "Participant ID;Serial number;Start date;Start time;End date;Height (cm);Time zone\n"
        "P07;1234;02.03.2026;;15.03.2026;175;\nP08;ble:1a2b3c4d;20.03.2026;14.30;-;NA;Asia/Tokyo\n",
        "id,device,start,end,height,tz\nP07,1234,3/2/2026,3/15/2026,175 cm,\n"
        "P08,0x1A2B3C4D,3/20/2026 2:30 PM,,,Asia/Tokyo\n",
    ],
    ids=["plain", "european", "american"],
)
def test_spellings_of_one_roster(tmp_path, text):
    assert read(tmp_path, text)[0] == EXPECTED


def test_a_workbook_with_real_dates_and_an_unused_column(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Pseudonym", "Belt", "From", "To", "Height", "Zone", "Arm"])
    book.active.append(["P07", 1234, date(2026, 3, 2), date(2026, 3, 15), 1.75, None, "A"])
    book.active.append(["P08", "1A2B3C4D", datetime(2026, 3, 20, 14, 30), None, None, "Asia/Tokyo"])
    book.save(tmp_path / "roster.xlsx")
    loans, notes = roster.read(tmp_path / "roster.xlsx", MADRID)
    assert loans == EXPECTED
    assert notes == ["roster.xlsx: columns not used: Arm"]


def test_the_studys_own_copy_reads_back_the_same(tmp_path):
    repeated = datetime(2026, 10, 25, 2, 30, fold=1, tzinfo=MADRID)
    loans = [*EXPECTED, Loan("=A1, Ñ", "12345E67", repeated, None, 1.6, "", 6.5, "-x")]
    loans.append(Loan("NA", "00000001", datetime(2026, 1, 1, 9, tzinfo=UTC), zone="+00:00"))
    roster.write(loans, tmp_path / "roster.csv")
    again = roster.read(tmp_path / "roster.csv", MADRID)[0]
    assert again == loans
    assert [loan.from_ns for loan in again] == [loan.from_ns for loan in loans]
    assert "'=A1" in (tmp_path / "roster.csv").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("P1,00000001,01/02/2026,", "line 2.*--date-order"),
        ("P1,1.23E+45,2026-03-02,", "line 2.*not a belt's serial"),
        ("P1,00000001,soon,", "line 2.*not a date"),
        ("P1,00000001,1926-03-02,", "line 2.*not a date"),
        ("P1,00000001,2026-03-02,2026-03-01", "ends before it begins"),
        (",00000001,2026-03-02,", "wearer is empty"),
        (
            "P1,1,2026-03-02,2026-03-10\nP2,1,2026-03-09,",
            "line 3.*with P2 while line 2 has it with P1",
        ),
        ("P1,1,2026-03-02,2026-03-10 12:00\nP2,1,2026-03-10 11:00,", "line 3.*with P2"),
        ("P1,1,2026-03-02,\np1,2,2026-04-02,", "differs only by case"),
    ],
)
def test_a_row_that_cannot_be_right_is_named(tmp_path, rows, words):
    with pytest.raises(BeltlineError, match=words):
        read(tmp_path, f"wearer,belt,from,to\n{rows}\n")


def test_an_open_loan_ends_where_the_belts_next_begins(tmp_path):
    loans = read(tmp_path, "wearer,belt,from\nP2,1,2026-03-10 12:00\nP1,1,2026-03-02\n")[0]
    ends = [(loan.wearer, loan.end) for loan in roster.closed(loans)]
    assert ends == [("P1", datetime(2026, 3, 10, 12, tzinfo=MADRID)), ("P2", None)]
