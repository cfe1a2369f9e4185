"""Typed tables that are easy to misread. Each has its right reading, or a note, or a refusal."""

from datetime import datetime, time

import openpyxl
import pytest

from beltline import annotations
from beltline.annotations import Reading, with_doses
from beltline.errors import BeltlineError
from beltline.evaluate import evaluate
from made_results import made

TWO_DAYS = made([("off", 2 * 1440)], about={"source": "/data/P07.csv"})
DAY = "2026-03-02"


def clock(seconds):
    return f"{seconds // 3600:02.0f}:{seconds % 3600 // 60:02.0f}"


@pytest.fixture
def write(tmp_path):
    def to_file(table, name="table"):
        if isinstance(table, str):
            path = tmp_path / (name if "." in name else f"{name}.csv")
            path.write_text(table.replace("DAY", DAY), encoding="utf-8")
            return path
        book = openpyxl.Workbook()
        book.remove(book.active)
        for title, rows in table.items():
            sheet = book.create_sheet(title)
            sheet.sheet_state = "hidden" if title == "Hidden" else "visible"
            for row in rows.replace("DAY", DAY).split("\n") if isinstance(rows, str) else rows:
                sheet.append(row.split(",") if isinstance(row, str) else row)
        book.save(tmp_path / f"{name}.xlsx")
        return tmp_path / f"{name}.xlsx"

    return to_file


def entries(path, kind="diaries", result=TWO_DAYS):
    """Each span as `09:00-09:10`, counting hours on from the first midnight, and the notes."""
    (study,) = evaluate([("P07", result)], **{kind: [path]})._studies
    spans = study.matches[0].spans
    pairs = zip(spans["start_s"], spans["end_s"], strict=True)
    return [f"{clock(a)}-{clock(b)}" for a, b in pairs], " ".join(study.notes)


@pytest.mark.parametrize(
    ("folder", "spans"),
    [
        ("person-heading", ["09:00-09:10"]),
        ("sheet-a-day", ["09:00-09:10", "33:00-33:10"]),
        ("afternoon-span", ["19:00-19:30"]),
        ("afternoon-column", ["19:00-19:30"]),
        ("twelve-hour-run", [f"{hour}:00-{hour}:30" for hour in range(10, 20)]),
        ("zone-in-heading", ["09:00-09:30"]),
        ("label-length", ["10:00-10:05"]),
    ],
)
def test_a_faulty_table_has_its_right_reading(faults_dir, folder, spans):
    (path,) = (faults_dir / folder).iterdir()
    assert entries(path, "dyskinesia" if "label" in folder else "diaries")[0] == spans


@pytest.mark.parametrize(
    ("table", "span"),
    [
        ("date,time,state\nDAY,7:00-7:30 PM,off", "19:00-19:30"),
        ("date,time,state\nDAY,7:00-7:30 (PM),off", "19:00-19:30"),
        ("date,time,state\nDAY,7:15 (p.m.),off", "19:00-19:30"),
        ("date,time,state\nDAY,7:00-7:30 in the evening,off", "19:00-19:30"),
        ("date,time (PM),state\nDAY,7:15,off", "19:00-19:30"),
        ("date,time,state\nDAY,8:00-8:30 GMT,off", "09:00-09:30"),
        ("time,state\nDAY 03:15:00-05:00 (EST),off", "09:00-09:30"),
        ("time in UTC,state\nDAY 08:15,off", "09:00-09:30"),
        ("record_id,time,state\nsub-P07,DAY 9:15,off\nsub-P08,DAY 11:15,on", "09:00-09:30"),
        ("date,time,state\nDAY,7-8pm,off", "19:00-20:00"),
        ("date,time,state\nDAY,7.00 – 7.30 p.m.,off", "19:00-19:30"),
        ("date,time,state\nDAY,7:00 PM to 7:30,off", "19:00-19:30"),
        ("date,time,state\nDAY,11:30-12:30 PM,off", "11:30-12:30"),
        ("date,time,state\nDAY,11:30-1:00 pm,off", "11:30-13:00"),
        ("date,time,state\nDAY,12:00-12:30 AM,off", "00:00-00:30"),
        ("date,time,state\nDAY,11:30-12:00 AM,off", "23:30-24:00"),
        ("date,time,state\nDAY,19h00-19h30,off", "19:00-19:30"),
        ("date,time,state\nDAY,12:30-1:00,off", "12:30-13:00"),
        ("time,state\nDAY 7:00-7:30 PM,off", "19:00-19:30"),
        ("time,state\nDAY 09:00-09:30,off", "09:00-09:30"),
        ("time,state\nDAYT08:15:00-05:00,off", "14:00-14:30"),
        ("date,start,end,state\nDAY,7:00,7:30 PM,off", "19:00-19:30"),
        ("date,start,end,state\nDAY,07:00,19:30,off", "07:00-19:30"),
        ("start,end,state\nDAY 23:30,00:10,off", "23:30-24:10"),
        ("date,time,meridiem,state\nDAY,7:15,p.m.,off", "19:00-19:30"),
        ("date,time,,state\nDAY,12:15,am,off", "00:00-00:30"),
        ("date,period,time,state\nDAY,evening,7:15,off", "19:00-19:30"),
        ("time,AM/PM,state\nDAY 07:15:00,P,off", "19:00-19:30"),
        ("date,time,am_pm,state\nDAY,7:00-7:30,PM,off", "19:00-19:30"),
        ("date,start,AM/PM,end,AM/PM,state\nDAY,7:00,AM,7:30,PM,off", "07:00-19:30"),
        ("date,start,end,AM/PM,state\nDAY,7:00,7:30,PM,off", "19:00-19:30"),
        ("date,start,duration (min),state\nDAY,7:00 PM,30,off", "19:00-19:30"),
        ("date,hour,minute,AM/PM,state\nDAY,7,15,PM,off", "19:00-19:30"),
        ("date,time (hh:mm),pm,state\nDAY,7:15,1,off", "19:00-19:30"),
        ("time,utc_offset_min,state\nDAY 04:45,-210,off", "09:00-09:30"),
        ("time_utc,state\nDAY 08:15,off", "09:00-09:30"),
        ("date,UTC time,state\nDAY,08:15,off", "09:00-09:30"),
        ("Time [GMT-5],state\nDAY 03:15,off", "09:00-09:30"),
        ("time (EST),state\nDAY 03:15,off", "09:00-09:30"),
        ("time (CET),state\nDAY 09:15,off", "09:00-09:30"),
        ("timestamp (Europe/London),state\nDAY 08:15,off", "09:00-09:30"),
        ("start (UTC),end,state\nDAY 08:00,DAY 08:30,off", "09:00-09:30"),
        ("time,timezone,state\nDAY 08:15,UTC,off", "09:00-09:30"),
        ("time,state\nDAY 03:15 EST,off", "09:00-09:30"),
        ("time,state\n(UTC),\nDAY 08:15,off", "09:00-09:30"),
        ("All times are UTC\ntime,state\nDAY 08:15,off", "09:00-09:30"),
        ("Diary of Monday 2 March 2026\ntime,state\n09:15,off", "09:00-09:30"),
    ],
)
def test_a_time_is_placed_by_all_that_the_table_says(write, table, span):
    spans, notes = entries(write(table))
    assert spans == [span]
    assert "not used" not in notes


@pytest.mark.parametrize(
    ("times", "hours"),
    [
        ("8 12 4 8", [8, 12, 16, 20]),
        ("11 1 9", [11, 13, 21]),
        ("3 2 1 12 11", [11, 12, 13, 14, 15]),
        ("11am 12pm 1 7", [11, 12, 13, 19]),
    ],
)
def test_rows_that_pass_twelve_go_on_into_the_afternoon_with_a_note(write, times, hours):
    cells = [f"{one}:15" if one.isdigit() else f"{one[:-2]}:15 {one[-2:]}" for one in times.split()]
    spans, notes = entries(write("date,time,state\n" + "".join(f"DAY,{c},on\n" for c in cells)))
    assert spans == [f"{hour:02}:00-{hour:02}:30" for hour in hours]
    assert "12-hour clock" in notes


@pytest.mark.parametrize("hours", [(9, 8, 7), (10, 12, 2, 15), (9, 7, 10, 11)])
def test_unsorted_rows_on_the_24_hour_clock_stay_where_they_are(write, hours):
    table = "date,time,state\n" + "".join(f"DAY,{hour:02}:15,on\n" for hour in hours)
    assert entries(write(table)) == ([f"{h:02}:00-{h:02}:30" for h in sorted(hours)], "")


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("date,time,state\nDAY,12:15,on\n,1:15,on\n2026-03-03,2:15,on", "line 4.*12-hour clock"),
        ("date,time,state\nDAY,7:00-730,on", "line 2.*a span or an offset"),
        ("date,time,AM/PM,state\nDAY,19:15,AM,on", "line 2.*not AM"),
        ("date,time,AM/PM,state\nDAY,7:15,MP,on", "line 2.*neither AM nor PM"),
        ("start,end,state\nDAY 09:00,2126-03-02 10:00,off", "line 2: it lasts 36,524 days"),
        ("start,end,state\n2025-03-02 09:00,DAY 10:00,off", "line 2: it lasts 365 days"),
        ("start,end,state\nDAY 09:00,2026-04-02 10:00,off", "line 2: it lasts 31 days"),
        ("start_s,end_s,state\n0,3e9,off", "line 2: it lasts"),
        ("start,duration,state\nDAY 09:00,5,off", "line 2: the duration '5' has no clear unit"),
        ("code,time,state\nP08,DAY 09:00,off\nP09,DAY 09:00,off", "P08, P09.*column code"),
        ({"Day 1": "date,time,state\nDAY,9:00,off", "Day 2": "time,state\n9:00,on"}, "'Day 2'"),
    ],
)
def test_a_table_that_cannot_be_placed_is_refused_with_its_line(write, table, message):
    with pytest.raises(BeltlineError, match=message):
        entries(write(table))


@pytest.mark.parametrize(
    "table",
    [
        "start,Stop time\nDAY 10:00,DAY 10:05",
        "Begin,Finished at\nDAY 10:00,DAY 10:05",
        "onset,offset\nDAY 10:00,DAY 10:05",
        "start date,start time,end date,end time\nDAY,10:00,DAY,10:05",
        "date,time\nDAY,10:00-10:05",
        "start,duration_s\nDAY 10:00,300",
        "start,Length (min)\nDAY 10:00,5",
        "start,minutes\nDAY 10:00,5",
        "start,duration\nDAY 10:00,00:05:00",
        "start,duration (mm:ss)\nDAY 10:00,5:00",
        "start,duration\nDAY 10:00,4 min 60 s",
        "start,duration\nDAY 10:00,PT5M",
        "t_start,DurationMinutes\nDAY 10:00,5.0E+00",
        "start,seconds\nDAY 10:00,300",
        "onset,duration\n36000,300",
        "start_s,duration\n36000,300",
        "onset\tduration\ttrial_type\n36000.0\t300\tdyskinesia",
        {"Labels": [["start", "duration"], [datetime(2026, 3, 2, 10), time(0, 5)]]},
    ],
)
def test_a_label_may_end_in_any_usual_way(write, table):
    path = write(table, "events.tsv" if "\t" in table else "labels")
    assert entries(path, "dyskinesia") == (["10:00-10:05"], "")


NINE, ELEVEN = "time,state\nDAY 09:15,off", "time,state\nDAY 11:15,on"


@pytest.mark.parametrize(
    ("table", "spans", "note"),
    [
        ("who,time,state\np-07,DAY 09:15,off\nP08,DAY 11:15,on", 1, "people read from column who"),
        ("id,code,time,state\n1,P07,DAY 09:15,off\n2,P08,DAY 11:15,on", 1, "column code"),
        ("study_no,time,state\nX1,DAY 09:15,off\nX2,DAY 11:15,on", 2, "study_no may name people"),
        ("time,state,valid\nDAY 09:15,off,no", 1, "columns not used: valid"),
        ("time (New York),state\nDAY 09:15,off", 1, "heading 'time (New York)' is not used"),
        ("date,time,state\nDAY,9:00-9:30 (at work),off", 1, "remark '(at work)' after a time"),
        ("time (CST),state\nDAY 09:15,off", 1, "'CST' is not one known zone"),
        ({"P08": ELEVEN, "P07": NINE}, 1, "no result matches P08"),
        ({"Example": ELEVEN, "Diary": NINE, "Hidden": ELEVEN}, 1, "passed over: Example, Hidden"),
        ({"Doses": "time,drug,status\nDAY 08:00,x,taken", "Diary": NINE}, 1, "passed over: Doses"),
        ({"Diary": NINE, "More": "2026-03-03 09:15,on"}, 1, "passed over: More"),
        ("time,state\n02/03/2026 09:15,off\n03/03/2026 09:15,off", 2, "day first"),
        ({"Mon": NINE, "Tue": "Tuesday\nState,Time\non,2026-03-03 09:15"}, 2, ""),
        ({DAY: "time,state\n09:15,off", "3 March 2026": "time,state\n09:15,off"}, 2, ""),
    ],
)
def test_a_column_or_worksheet_is_understood_or_named(write, table, spans, note):
    found, notes = entries(write(table))
    assert (found[0], len(set(found))) == ("09:00-09:30", spans)
    assert note in notes
    assert note or not notes


@pytest.mark.parametrize(
    "columns",
    [
        "status:taken:missed",
        "Dose status:Given:NOT GIVEN",
        "Taken?:✓:✗",
        "administered:Y:N",
        "missed:no:yes",
        "skipped::x",
        "status:completed:not-done",
        "status::Missed (asleep)",
        "notes:with food:forgot",
        "dose:100 mg:0 mg",
    ],
)
def test_a_dose_that_was_not_taken_does_not_count(write, columns):
    heading, taken, missed = columns.split(":")
    result = with_doses(TWO_DAYS, write(f"time,{heading}\nDAY 08:00,{taken}\nDAY 12:00,{missed}"))
    assert (result.doses["time_s"].tolist(), result.warnings) == ([8 * 3600], [])
    assert "1 not taken" in result.about["inferred"]["doses"]


def test_doses_share_the_readings_of_a_diary(write):
    book = {
        "Diary": "date,time,status\nDAY,9:00,on",
        "Doses": "date,time,drug\nDAY,11:00,a\n,3:00,a",
    }
    result = with_doses(TWO_DAYS, write(book))
    assert (result.doses["time_s"] / 3600).tolist() == [11, 15]
    assert ["12-hour" in one or "Diary" in one for one in result.warnings] == [True, True]


def test_a_missed_dose_leaves_its_date_to_the_rows_below(write):
    table = "date,time,status\nDAY,08:00,taken\n2026-03-03,08:00,missed\n,13:00,taken"
    assert (with_doses(TWO_DAYS, write(table)).doses["time_s"] / 3600).tolist() == [8, 37]


def test_a_remark_that_may_mean_missed_is_named(write):
    result = with_doses(TWO_DAYS, write("time,notes\nDAY 08:00,missed breakfast"))
    assert len(result.doses) == 1
    assert "line 2 says 'missed breakfast'" in result.warnings[0]


def test_the_faulty_doses_and_year(faults_dir):
    assert len(with_doses(TWO_DAYS, faults_dir / "missed-dose" / "doses.csv").doses) == 1
    sheet = annotations.open_diary(faults_dir / "mistyped-year" / "diary.csv", Reading())
    with pytest.raises(BeltlineError, match="line 2"):
        annotations.diary_entries(sheet, TWO_DAYS, Reading())
