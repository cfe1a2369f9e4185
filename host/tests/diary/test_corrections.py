"""Wrong clocks, belts that were switched off, and journeys: corrected beside the raw records."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta
from pathlib import PureWindowsPath

import pandas as pd
import pytest

from beltline import BeltlineError, belts, diary, outputs
from beltline.device import Belt
from beltline.diary import corrections, file
from made_diaries import (
    MORNING,
    NOON_MS,
    POWER_ON_MS,
    diary_of,
    event,
    minutes,
    recording,
    stored,
    wear_on,
    worn,
)

MINUTE_NS = 60 * 10**9
YEARS_NS = 24 * 365 * 1440 * MINUTE_NS


def computer(simulator, now_ns):
    return Belt(simulator.transport(), now_ns=lambda: now_ns)


def at(minutes_on):
    return round(MORNING.timestamp()) * 10**9 + round(minutes_on * MINUTE_NS)


def minutes_since_morning(folder):
    starts = outputs.load(folder).minutes["start"]
    return ((starts - MORNING).dt.total_seconds() / 60).tolist()


@pytest.mark.parametrize("error_ns", [YEARS_NS, -YEARS_NS, 60 * MINUTE_NS])
def test_a_large_step_is_not_made_without_agreement(tmp_path, error_ns):
    simulator, asked = worn(5), []
    before_ns = simulator.now_ns()
    host = computer(simulator, before_ns + error_ns)
    for confirm in (None, asked.append):
        done = diary.fetch(host, tmp_path / "diary.sqlite", confirm=confirm)
        assert "--yes" in done.notes[0]
    assert "and the belt 2025-06-02 06:0" in asked[0]
    assert belts.update(host, threshold=6) == asked[0]
    assert simulator.now_ns() == before_ns
    assert len(diary.read(tmp_path).result().minutes) == 5


@pytest.mark.parametrize("error_ns", [YEARS_NS, -YEARS_NS])
def test_a_lost_clock_is_not_set_to_a_time_that_the_diary_contradicts(tmp_path, error_ns):
    simulator = worn(5)
    simulator.power_cycle()
    done = diary.fetch(computer(simulator, at(0) + error_ns), tmp_path / "diary.sqlite")
    assert "the belt was recording at 2025-06-02" in done.notes[0]
    assert not simulator.connect().info().clock_is_set


@pytest.mark.parametrize("error_ns", [YEARS_NS, -YEARS_NS, -12 * MINUTE_NS])
def test_a_wrong_step_in_mid_minute_is_taken_back_and_can_be_undone(run, tmp_path, error_ns):
    simulator, path = worn(0), tmp_path / "diary.sqlite"
    for piece, _ in enumerate(simulator.wearing(recording(30)), 1):
        if piece in (10 * 6 + 3, 20 * 6 + 3):
            now_ns = at(piece / 6) + (error_ns if piece < 100 else 0)
            diary.fetch(computer(simulator, now_ns), path, confirm=lambda _: True)
    done = diary.download(simulator.connect(), tmp_path)
    wrong, records = minutes_since_morning(tmp_path), stored(path)
    assert wrong != list(range(30))
    assert "beltline correct" in done.summary["warnings"][0]

    run("correct", tmp_path, "--run", 2, "--clock-of", "previous")
    assert minutes_since_morning(tmp_path) == list(range(30))
    assert not any("beltline correct" in text for text in outputs.load(tmp_path).warnings)
    assert "Run 2 follows the previous run" in (tmp_path / "report.html").read_text()
    run("correct", tmp_path, "--undo", 1)
    assert minutes_since_morning(tmp_path) == wrong
    assert "Run 2 follows" not in (tmp_path / "report.html").read_text()
    assert stored(path) == records


def test_a_belt_set_up_by_a_wrong_computer_takes_the_next_clock(run, tmp_path):
    simulator = worn(10, clock=MORNING + timedelta(days=400))
    diary.download(computer(simulator, at(10)), tmp_path, confirm=lambda _: True)
    run("correct", tmp_path, "--run", 1, "--clock-of", "next")
    assert minutes_since_morning(tmp_path) == list(range(10))


def test_minutes_placed_by_a_wrong_computer_follow_its_correction():
    wrong_ms = NOON_MS + 86_400_000
    made = diary_of(
        *minutes(POWER_ON_MS, 5, era=1),
        event("clock_set", POWER_ON_MS + 300_000, 1, extra=wrong_ms),
        *minutes(wrong_ms, 10),
        event("clock_set", wrong_ms + 600_000, extra=NOON_MS + 600_000),
    )
    fixed = replace(made, corrections=[corrections.by_neighbour(made, 2, "next")])
    starts = fixed.result().minutes["start"]
    assert starts.tolist() == list(
        pd.date_range("2025-06-02 11:55", periods=15, freq="min", tz=UTC)
    )


@pytest.fixture
def posted(tmp_path):
    """Off for the post both ways, and worn for 20 minutes between."""
    simulator = worn(0)
    simulator.power_cycle()
    wear_on(simulator, 20)
    simulator.power_cycle()
    diary.download(computer(simulator, at(5 * 1440)), tmp_path)
    return tmp_path


@pytest.mark.parametrize(
    "given",
    [
        ["--began", "2025-06-04 09:30"],
        ["--ended", "2025-06-04T09:50"],
        ["--run", "2", "--began", "2025-06-04 07:30", "--tz", "UTC"],
        ["--began", "2025-06-04 16:30+09:00"],
    ],
)
def test_the_time_that_a_wearer_wrote_down_places_the_minutes(run, posted, given):
    assert outputs.load(posted).minutes.empty
    assert "NOTHING: give --began" in run("correct", posted)
    run("correct", posted, *given)
    assert minutes_since_morning(posted) == [2 * 1440 + 90 + n for n in range(20)]
    assert not (posted / "tables" / "time_unknown.csv").exists()


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (["--began", "2024-06-04 09:30"], "run 1 lasted until 2 Jun 2025"),
        (["--began", "2025-07-04 09:30"], "run 3 began on 7 Jun 2025"),
        (["--began", "04/06/2025 09:30"], "write it as"),
        (["--began", "2025-06-04"], "write it as"),
        (["--began", "2025-10-26 02:30"], "add the offset"),
        (["--run", "9", "--began", "2025-06-04 09:30"], "no run 9"),
        (["--run", "2", "--clock-of", "previous"], "no step"),
        (["--run", "2"], "give one of"),
        (["--zone", "Mars"], "unknown time zone"),
        (["--undo", "1"], "no correction 1"),
    ],
)
def test_a_correction_that_cannot_be_right_changes_nothing(run, posted, given, words):
    before = (posted / "diary.sqlite").read_bytes()
    assert words in run("correct", posted, *given, code=2)
    assert (posted / "diary.sqlite").read_bytes() == before


def test_a_journey_told_afterwards_moves_only_the_later_times(run, tmp_path):
    diary.download(worn(20).connect(), tmp_path)
    run("correct", tmp_path, "--zone", "Asia/Tokyo", "--since", "2025-06-02 15:10")
    starts = pd.read_csv(tmp_path / "minutes.csv")["start"]
    assert starts[9:11].tolist() == ["2025-06-02T08:09:00+02:00", "2025-06-02T15:10:00+09:00"]
    assert "days and times are those of Asia/Tokyo" in (tmp_path / "report.html").read_text()
    assert minutes_since_morning(tmp_path) == list(range(20))


def test_a_change_of_zone_that_the_belt_did_not_log_holds_from_the_download_before():
    made = diary_of(*minutes(NOON_MS, 20), zone="Asia/Tokyo")
    result = replace(made, former_zones=[(5, "Europe/Madrid")]).result()
    assert result.start.isoformat() == "2025-06-02T14:00:00+02:00"
    assert result.about["zone_changes"] == [{"time_s": 300, "zone": "Asia/Tokyo"}]


def test_a_study_begins_on_the_computers_time():
    simulator = worn(0)
    simulator.power_cycle()
    for _ in zip(range(3), simulator.wearing(recording(5), now=True), strict=False):
        pass
    belts.set_up(computer(simulator, at(60)), "P08")
    (first,) = simulator.connect().records()
    assert (first.era, first.fields["time_ms"]) == (0, at(60) // 10**6)


def test_a_computer_that_cannot_set_the_clock_erases_nothing():
    simulator = worn(5)
    with pytest.raises(BeltlineError, match="correct this computer's clock"):
        belts.set_up(
            computer(simulator, round(datetime(1980, 1, 1).timestamp()) * 10**9), force=True
        )
    assert simulator.connect().info().pseudonym == "P07"


def test_a_network_share_is_named_as_sqlite_wants():
    assert (
        file._uri(PureWindowsPath(r"\\lab\study\a b.sqlite")) == "file:////lab/study/a%20b.sqlite"
    )
