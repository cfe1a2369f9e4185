import json
from datetime import datetime, time, timedelta

import openpyxl
import pytest
from scipy.stats import binomtest

from beltline import outputs
from beltline.cli import main
from beltline.errors import BeltlineError
from beltline.evaluate import Reading, evaluate
from beltline.evaluate.scores import wilson
from made_results import MADRID, MONDAY, made

# Table 5 of Pérez-López et al., Sensors 16(12):2132: TP, TN, FP, FN, and the printed accuracy,
# specificity and sensitivity.
TABLE_5 = [
    (4, 5, 1, 1, 81.82, 83.33, 80.00),
    (1, 15, 0, 0, 100.00, 100.00, 100.00),
    (0, 27, 0, 0, 100.00, 100.00, None),
    (12, 6, 0, 1, 94.74, 100.00, 92.31),
    (0, 68, 6, 0, 91.89, 91.89, None),
    (4, 10, 2, 0, 87.50, 83.33, 100.00),
    (4, 8, 0, 1, 92.31, 100.00, 80.00),
    (15, 11, 4, 1, 83.87, 73.33, 93.75),
    (9, 47, 3, 1, 93.33, 94.00, 90.00),
    (4, 6, 0, 2, 83.33, 100.00, 66.67),
    (2, 21, 4, 0, 85.19, 84.00, 100.00),
    (4, 21, 2, 0, 92.59, 91.30, 100.00),
    (2, 21, 1, 0, 95.83, 95.45, 100.00),
    (0, 11, 1, 0, 91.67, 91.67, None),
    (4, 3, 0, 0, 100.00, 100.00, 100.00),
]
MORNING = made([("gap", 470), ("off", 70), ("on", 120)])  # OFF from 07:50 to 09:00, then ON.


def percent(figure):
    return figure["value"] and round(100 * figure["value"], 2)


def counts(found):
    return tuple(found[key] for key in ("tp", "tn", "fp", "fn"))


@pytest.fixture
def scored(tmp_path):
    def score(text, results=(("P1", MORNING),), **reading):
        (tmp_path / "diary.csv").write_text(text, encoding="utf-8")
        found = evaluate(results, diaries=[tmp_path / "diary.csv"], reading=Reading(**reading))
        return found.scores()["motor_state"]

    return score


@pytest.fixture(scope="module")
def paper(tmp_path_factory):
    """Fifteen recordings and a diary in which each entry meets one period, as the paper counts."""
    outcomes = [("OFF", "off"), ("ON", "on"), ("ON", "off"), ("OFF", "on")]
    results, lines = [], ["patient,time,state"]
    for person, row in enumerate(TABLE_5, 1):
        cases = [case for case, count in zip(outcomes, row, strict=False) for _ in range(count)]
        plan = [part for _, device in cases for part in ((device, 10), ("unknown", 20))]
        results.append((str(person), made(plan)))
        for place, (said, _) in enumerate(cases):
            lines.append(f"{person},{MONDAY + timedelta(minutes=30 * place):%Y-%m-%d %H:%M},{said}")
    diary = tmp_path_factory.mktemp("paper") / "diary.csv"
    diary.write_text("\n".join(lines))
    return evaluate(results, diaries=[diary]).scores()["motor_state"]


def test_each_patient_of_table_5_gets_the_papers_figures(paper):
    for found, row in zip(paper["people"].values(), TABLE_5, strict=True):
        figures = [percent(found[name]) for name in ("accuracy", "specificity", "sensitivity")]
        assert (*counts(found), *figures) == row


def test_the_pooled_matrix_is_table_6(paper):
    pooled = paper["pooled"]
    assert counts(pooled) == (65, 280, 24, 7)
    assert (percent(pooled["sensitivity"]), percent(pooled["specificity"])) == (90.28, 92.11)
    assert (pooled["ppv"]["value"], pooled["npv"]["value"]) == (65 / 89, 280 / 287)


def test_the_mean_of_people_leaves_out_the_undefined_and_gives_the_papers_92(paper):
    mean = paper["mean_of_people"]
    assert round(percent(mean["sensitivity"])) == 92
    assert 92 <= percent(mean["specificity"]) < 93


def test_a_pooled_interval_widens_when_people_differ(paper):
    plain = binomtest(65, 89).proportion_ci(method="wilson")
    assert paper["pooled"]["ppv"]["low"] < plain.low - 0.03


@pytest.mark.parametrize(("hits", "total"), [(0, 5), (5, 5), (65, 72), (1, 1000)])
def test_the_interval_is_wilsons(hits, total):
    expected, found = binomtest(hits, total).proportion_ci(method="wilson"), wilson(hits, total)
    assert (found["low"], found["high"]) == pytest.approx(tuple(expected))


@pytest.mark.parametrize(("clock", "periods"), [("08:30", 2), ("08:25", 3), ("08:26", 2)])
def test_a_period_is_scored_only_if_wholly_within_15_minutes_of_the_entry(scored, clock, periods):
    assert scored(f"time,state\n2026-03-02 {clock},OFF")["pooled"]["tp"] == periods


@pytest.mark.parametrize(
    "text",
    [
        "Date,Time,State\n2026-03-02,08:30,Off\n,09:00,INT\n,09:30, on \n,10:00,",
        "My diary\n\nFecha;Hora;Estado\n02/03/2026;8.30;OFF\n02/03/2026;9.30;ON",
        "ID,Date,Time,Motor state\nP1,3/2/2026,8:30 AM,off\n,3/2/2026,9:30 AM,ON with dyskinesia",
        "timestamp,status\n2026-03-02T07:30:00Z,OFF\n2026-03-02T08:30:00Z,ON",
        "date,time,state\n2026-03-02,08:20-08:40,OFF\n2026-03-02,09:20 – 09:40,ON",
        "time_s,state\n30600,OFF\n34200,ON\n34200,ON",
    ],
)
def test_a_diary_is_read_as_people_type_it(scored, text):
    assert counts(scored(text)["pooled"]) == (2, 2, 0, 0)


def test_a_spreadsheets_own_dates_and_times_are_read(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Date", "Time", "State"], [datetime(2026, 3, 2), time(8, 30), "Off"]):
        book.active.append(row)
    book.save(tmp_path / "diary.xlsx")
    scores = evaluate([("P1", MORNING)], diaries=[tmp_path / "diary.xlsx"]).scores()
    assert scores["motor_state"]["pooled"]["tp"] == 2


def test_diary_times_are_local_on_the_day_the_clocks_change(scored):
    result = made([("on", 420), ("off", 20), ("on", 60)], datetime(2026, 3, 29, tzinfo=MADRID))
    assert scored("time,state\n2026-03-29 08:10,OFF", [("P1", result)])["pooled"]["tp"] == 2


def test_a_diary_kept_in_another_zone_is_moved(scored):
    assert scored("time,state\n2026-03-02 08:30,ON", tz="Europe/London")["pooled"]["tn"] == 2


def test_what_the_device_did_not_judge_lowers_coverage_and_nothing_else(scored):
    plan = [("off", 10), ("intermediate", 10), ("unknown", 10), ("not_worn", 10), ("gap", 10)]
    text = "start_s,end_s,state\n0,3000,OFF\n3000,3600,INT"
    found = scored(text, [("P1", made([*plan, ("on", 10)]))])
    assert list(found["confusion"]["off"].values()) == [1, 0, 1, 1, 1, 1]
    assert (percent(found["pooled"]["sensitivity"]), percent(found["pooled"]["coverage"])) == (
        100,
        20,
    )
    assert found["pooled"]["specificity"] == {"value": None, "low": None, "high": None}


def test_entries_that_contradict_each_other_are_left_out(scored):
    found = scored("time,state\n2026-03-02 08:30,ON\n2026-03-02 08:30,OFF")
    assert counts(found["pooled"]) == (0, 0, 0, 0)
    assert found["confusion"]["conflicting"]["off"] == 2


def test_people_without_a_match_are_named(scored):
    text = "person,time,state\np1,2026-03-02 08:30,OFF\nP3,2026-03-02 08:30,OFF"
    found = scored(text, [("P1", MORNING), ("P2", MORNING)])
    assert counts(found["pooled"]) == (2, 0, 0, 0)
    assert found["notes"] == [
        "No rows are about P2, who is left out.",
        "diary.csv: no result matches P3.",
    ]


@pytest.mark.parametrize(
    ("text", "results", "message"),
    [
        ("time,state\n2026-03-02 08:30,OF", [MORNING], "line 2: 'OF' is not a known state"),
        ("time,state\n,OFF", [MORNING], "line 2: it has a state but no time"),
        ("time,state\n2025-03-02 08:30,OFF", [MORNING], "check its dates"),
        ("time,state\n2026-03-02 08:30,OFF", [made([("on", 10)], None)], "no start time"),
        ("time,state\n2026-03-02 08:30,OFF", [MORNING, MORNING], "PERSON=PATH"),
        ("id,time,state\nP1,2026-03-02 08:30,OFF", [MORNING, MORNING], "count twice"),
        (
            "person,time,state\nP2,2026-03-02 08:30,OFF",
            [made([("on", 600)], about={"pseudonym": "P1"})],
            "no result matches P2",
        ),
    ],
)
def test_a_diary_that_cannot_be_scored_gets_its_cause(scored, text, results, message):
    with pytest.raises(BeltlineError, match=message):
        scored(text, [("P1", result) for result in results])


def test_a_diary_may_follow_the_results_without_its_option(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    outputs.write(made([("off", 60)]), "ana")
    (tmp_path / "paper.csv").write_text("time,state\n2026-03-02 00:30,OFF")
    with pytest.raises(SystemExit, match="0"):
        main(["evaluate", "ana", "paper.csv"])
    saved = json.loads((tmp_path / "evaluation" / "evaluation.json").read_text())
    assert counts(saved["motor_state"]["pooled"]) == (2, 0, 0, 0)


def test_the_command_scores_a_cohort_by_file_name_and_shows_undefined(tmp_path, capsys):
    arguments = ["evaluate", str(tmp_path / "cohort"), "--out", str(tmp_path / "out"), "--pdf"]
    for name, state in (("ana", "ON"), ("bo", "OFF")):
        outputs.write(
            made([(state.lower(), 60)], about={"source": f"{name}.csv.gz"}),
            tmp_path / "cohort" / name,
        )
        (tmp_path / f"{name}.csv").write_text(f"time,state\n2026-03-02 00:30,{state}")
        arguments += ["--diary", str(tmp_path / f"{name}.csv")]
    with pytest.raises(SystemExit, match="0"):
        main(arguments)
    page = (tmp_path / "out" / "evaluation.html").read_text(encoding="utf-8")
    assert "undefined" in capsys.readouterr().out
    assert "undefined" in page
    assert "bo: diary over device" in page
    saved = json.loads((tmp_path / "out" / "evaluation.json").read_text())
    assert counts(saved["motor_state"]["pooled"]) == (2, 2, 0, 0)
    assert (tmp_path / "out" / "evaluation.pdf").read_bytes().startswith(b"%PDF")


def test_the_patients_hourly_pattern_stands_beside_the_devices(tmp_path):
    day = [("not_worn", 480), ("off", 60), ("on", 120), ("gap", 780)]
    spans = ["08:00-08:20,on", "08:20-09:00,off", "09:00-09:30,on", "09:30-10:00,off"]
    lines = [f"2026-03-0{date},{span}" for date in (2, 3) for span in spans]
    (tmp_path / "diary.csv").write_text("\n".join(["date,time,state", *lines]))
    found = evaluate([("P1", made(day * 2))], diaries=[tmp_path / "diary.csv"])
    hours = found.scores()["motor_state"]["hourly"]["P1"]
    assert hours["diary"][7:11] == ["not_recorded", "off", "off", "not_recorded"]
    assert hours["device"][7:12] == ["not_worn", "off", "on", "on", "not_recorded"]
    assert "P1: the usual day" in found.write(tmp_path, pdf=True).read_text(encoding="utf-8")
