"""The wearer's marks and the time worn: in the belt, in the diary and in `evaluate`."""

from datetime import timedelta

import pytest

from beltline import diary, outputs
from beltline.analysis import feed
from beltline.annotations.calibration import calibrated
from beltline.evaluate import evaluate
from beltline.schema import ENUMS
from beltline.simulator.simulator import TEARS
from made_diaries import MORNING, padded, wear_on, worn
from worn_belts import ask, play, refusal, walking

MORNING_MS = int(MORNING.timestamp()) * 1000
MINUTE_MS = 60_000


def mark(belt, number, what, *, age_min=0, phone_ms=0, first=0, study=77):
    fields = {"id": number, "what": ENUMS["marked"].numbers.get(what, what), "first": first}
    fields |= {"age_ms": age_min * MINUTE_MS, "phone_ms": phone_ms}
    return refusal(ask(belt, "add_mark", study=study, **fields))


def stored(belt):
    return [record.fields["id"] for record in belt.connect().records() if record.kind == "mark"]


def result_of(belt, folder, **options):
    diary.fetch(belt.connect(), folder / "diary.sqlite", **options)
    return diary.read(folder).result()


def worn_minutes(belt, age_min, phone_ms=0):
    (answer,) = ask(belt, "get_worn", age_ms=age_min * MINUTE_MS, phone_ms=phone_ms)
    return answer.fields["minutes"]


def test_a_mark_sent_again_hours_and_a_reset_later_is_stored_once():
    belt = worn(0)
    first = belt.connect().info().end
    assert mark(belt, 1, "dose", first=first) is None
    mark(belt, 2, "off")
    padded(belt, 600).reset()
    assert mark(belt, 1, "dose", first=first) is None
    assert stored(belt) == [1, 2]


@pytest.mark.parametrize("tear", TEARS)
def test_a_mark_whose_write_is_cut_is_there_once_after_it_is_sent_again(tear, tmp_path):
    belt = worn(0, pages=12)
    belt.cut_power(2, tear)
    ask(belt, "add_mark", study=77, id=5, what=1)
    belt.reset("pin")
    assert mark(belt, 5, "dose") is None
    assert len(result_of(belt, tmp_path).doses) == 1


def test_a_mark_is_refused_for_another_study_an_unknown_button_or_a_full_diary():
    belt = worn(0, pages=9)
    assert mark(belt, 1, "dose", study=78) == "other_study"
    assert {mark(belt, 1, 0), mark(belt, 1, 7)} == {"bad_value"}
    assert mark(padded(belt, 200), 1, "dose") == "store_full"
    assert stored(belt) == []


def test_marks_are_timed_by_their_wait_even_if_the_phone_is_years_out(tmp_path):
    belt = worn(20)
    belt.connect().mark_dose("by the nurse")
    mark(belt, 1, "on_dyskinesia", age_min=5, phone_ms=12345)
    mark(belt, 2, "dose", age_min=15, phone_ms=12345)
    mark(belt, 3, "off", age_min=18, phone_ms=12345)
    outputs.write(result_of(belt, tmp_path), tmp_path)
    result = outputs.load(tmp_path)
    assert result.feelings["state"].tolist() == ["off", "on_dyskinesia"]
    assert result.feelings["time_s"].tolist() == pytest.approx([120, 900], abs=1)
    assert result.doses["time_s"].tolist() == pytest.approx([300, 1200], abs=1)


def test_an_undone_mark_is_gone_whichever_comes_first_and_a_doubled_one_counts_once(tmp_path):
    belt = worn(0)
    for number, what in [(1, "dose"), (1, "undo"), (2, "undo"), (2, "off"), (3, "on")]:
        mark(belt, number, what)
    mark(belt, 3, "on", first=2**32 - 1)
    assert stored(belt) == [1, 1, 2, 2, 3, 3]
    result = result_of(belt, tmp_path)
    assert (len(result.doses), result.feelings["state"].tolist()) == (0, ["on"])


def test_a_belt_that_lost_the_time_keeps_the_time_of_the_phone(tmp_path):
    belt = worn(20)
    belt.power_cycle()
    mark(belt, 1, "off", age_min=60, phone_ms=MORNING_MS + 7 * MINUTE_MS)
    result = result_of(belt, tmp_path, set_clock=False)
    assert result.feelings["time"].tolist() == [MORNING + timedelta(minutes=7)]


@pytest.mark.parametrize(("phone_min", "placed"), [(130, True), (15, False), (300, False)])
def test_a_mark_dates_the_minutes_between_two_power_losses_if_they_fit(tmp_path, phone_min, placed):
    belt = worn(10)
    belt.power_cycle()
    wear_on(belt, 20)
    mark(belt, 1, "on", age_min=3, phone_ms=MORNING_MS + (phone_min - 3) * MINUTE_MS)
    belt.power_cycle()
    belt.connect().set_clock((MORNING_MS + 240 * MINUTE_MS) * 10**6)
    result = result_of(belt, tmp_path)
    assert result.about["unplaced_minutes"] == (0 if placed else 20)
    assert result.minutes["start"].iloc[-1] == MORNING + timedelta(minutes=129 if placed else 9)
    assert any("wearer's phone" in warning for warning in result.warnings) == placed


def test_the_time_worn_is_what_the_diary_holds_since_then(tmp_path):
    belt = worn(20)
    belt.wait(30)
    minutes = result_of(belt, tmp_path).minutes
    assert worn_minutes(belt, 600) == minutes["worn"].sum() > 15
    assert worn_minutes(belt, 8) == minutes["worn"][minutes["start_s"] >= 12 * 60].sum() == 8


def test_the_time_worn_carries_over_a_power_loss_and_the_setting_of_the_clock():
    belt = worn(20)
    before = worn_minutes(belt, 600)
    belt.power_cycle()
    wear_on(belt, 20)
    belt.wait(30)
    assert worn_minutes(belt, 60, MORNING_MS) == pytest.approx(2 * before, abs=1)
    assert worn_minutes(belt, 35, MORNING_MS + 15 * MINUTE_MS) == pytest.approx(before + 5, abs=1)
    belt.connect().set_clock((MORNING_MS + 50 * MINUTE_MS) * 10**6)
    assert worn_minutes(belt, 35, MORNING_MS + 15 * MINUTE_MS) == pytest.approx(before + 5, abs=1)
    assert worn_minutes(belt, 8, MORNING_MS + 42 * MINUTE_MS) == 8


def test_evaluate_takes_the_marks_as_it_takes_the_same_answers_on_paper(tmp_path):
    belt = worn(90)
    mark(belt, 1, "off", age_min=74)
    mark(belt, 2, "on_dyskinesia", age_min=24)
    named = [("P07", result_of(belt, tmp_path))]
    paper = tmp_path / "paper.csv"
    paper.write_text("time,state\n2025-06-02 08:16,OFF\n2025-06-02 09:06,ON with dyskinesia")
    by_phone, on_paper = evaluate(named), evaluate(named, diaries=[paper])
    assert by_phone.pairs()["reference"].tolist() == ["off", "off", "on", "on"]
    assert by_phone.pairs().equals(on_paper.pairs())
    outputs.write(named[0][1], tmp_path)
    table = tmp_path / "tables" / "feelings.csv"
    assert by_phone.pairs().equals(evaluate(named, diaries=[table]).pairs())
    assert "2 answers on the phone" in by_phone.describe()
    assert "not the answers on the phone" in on_paper.describe()


def test_calibration_takes_the_marks_as_it_takes_the_same_answers_on_paper(tmp_path):
    """Ten walks, ten minutes apart. The first five are slow, and the wearer says OFF."""
    belt, rows = worn(0), ["time,state"]
    for number in range(10):
        state, start = ("off", "on")[number // 5], MORNING + timedelta(minutes=10 * number + 4)
        steps = walking(120, mobility=number // 5 * 0.8 + number % 3 * 0.1)
        play(belt, feed.Start(feed.clock_ns(start), 25_000_000), feed.Push(steps), feed.Stop())
        mark(belt, number + 1, state, age_min=1)
        rows.append(f"{start + timedelta(minutes=1):%Y-%m-%d %H:%M},{state}")
    belt.shut_down()
    (paper := tmp_path / "paper.csv").write_text("\n".join(rows))
    result = result_of(belt, tmp_path)
    by_phone = calibrated(result, "phone")
    assert by_phone.fluctuation.basis == "calibration"
    assert by_phone.periods["state"].tolist() == ["off"] * 5 + ["on"] * 5
    assert by_phone.periods.equals(calibrated(result, paper).periods)
