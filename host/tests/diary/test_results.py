"""A diary reads as the analysis of the same samples, and says what it does not know."""

from datetime import UTC, datetime, timedelta

import numpy as np
import pandas as pd
import pytest

import beltline
from beltline import diary, outputs, synthetic
from beltline.device import Belt
from beltline.workflows import sources
from made_diaries import (
    MORNING,
    NOON_MS,
    POWER_ON_MS,
    diary_of,
    event,
    minutes,
    recording,
    wear_on,
    worn,
)

MINUTE_MS = 60_000
NOON = datetime(2025, 6, 2, 12, tzinfo=UTC)


def assert_same_measurements(downloaded, analysed):
    assert downloaded.start == analysed.start
    assert downloaded.threshold == analysed.threshold
    for table in ("minutes", "periods", "freezes"):
        pd.testing.assert_frame_equal(
            getattr(downloaded, table), getattr(analysed, table), check_exact=True
        )


def test_a_day_downloaded_in_pieces_equals_its_analysis(tmp_path):
    start = MORNING + timedelta(minutes=3, seconds=17)
    stream = synthetic.patient(0.5, start=start).stream()
    simulator = worn(0, clock=start)
    for piece, _ in enumerate(simulator.wearing(stream, piece_s=60)):
        if piece % 400 == 0:
            diary.fetch(simulator.connect(), tmp_path / "belt" / diary.FILE_NAME)
    diary.download(simulator.connect(), tmp_path / "belt")
    analysed, read = beltline.analyze(stream), diary.read(tmp_path / "belt")
    assert_same_measurements(read.result(), analysed)
    assert {"on", "off"} <= set(analysed.periods["state"])
    assert len(analysed.freezes) > 0

    # The belt had no threshold yet in its first two hours; the host judges those too.
    early = [r.fields["bradykinesia"] for r in read.records if r.kind == "minute"][:100]
    assert set(early) == {0}
    assert (analysed.minutes["bradykinesia"][:100] != "unknown").any()

    outputs.write(analysed, tmp_path / "file")
    for name in ("minutes.csv", "periods.csv", "days.csv", "tables/freezes.csv"):
        assert (tmp_path / "belt" / name).read_bytes() == (tmp_path / "file" / name).read_bytes()
    for source in (tmp_path / "belt", tmp_path / "belt" / diary.FILE_NAME):
        assert sources.open_result(source).threshold == analysed.threshold


def test_a_gap_is_not_recorded_and_a_table_is_not_worn(tmp_path):
    whole = recording(40)
    acc_g = whole.acc_g.copy()
    still = whole.time_s > 30 * 60
    acc_g[still] = np.random.default_rng(0).normal((0, 0, 1), 0.002, (still.sum(), 3))
    kept = (whole.time_s < 10 * 60) | (whole.time_s >= 20 * 60)
    gappy = beltline.Recording(acc_g[kept], whole.time_s[kept], whole.rate_hz, whole.start)
    simulator = worn(0)
    simulator.wear(gappy)
    diary.download(simulator.connect(), tmp_path)
    result = diary.read(tmp_path).result()
    assert_same_measurements(result, beltline.analyze(gappy))
    assert result.periods["start_s"].tolist() == [0, 1200, 1800]
    assert result.periods["state"].tolist() == ["unknown", "unknown", "not_worn"]


def test_a_real_recording_downloads_as_it_analyses(tmp_path, recordings_dir):
    from beltline_codegen import datasets

    found = max(datasets.hapt(recordings_dir), key=lambda trial: len(trial.acc_g))
    times_s = np.arange(len(found.acc_g)) / found.rate_hz
    real = beltline.Recording(found.acc_g, times_s, found.rate_hz, MORNING)
    simulator = worn(0)
    simulator.wear(real)
    diary.download(simulator.connect(), tmp_path)
    assert_same_measurements(diary.read(tmp_path).result(), beltline.analyze(real))


def test_minutes_after_a_power_loss_are_placed_by_the_download(tmp_path):
    simulator = worn(10)
    simulator.power_cycle()
    wear_on(simulator, 20)
    simulator.connect().mark_dose("levodopa")
    now_ns = round((MORNING + timedelta(hours=3)).timestamp()) * 10**9
    done = diary.download(Belt(simulator.transport(), now_ns=lambda: now_ns), tmp_path)
    result = diary.read(tmp_path).result()
    assert done.notes == ("Set the belt's clock, which was unset.",)
    assert (result.minutes["start_s"] / 60).tolist() == [*range(10), *range(160, 180)]
    assert result.doses["time_s"].tolist() == pytest.approx([3 * 3600], abs=0.01)
    assert result.about["unplaced_minutes"] == 0
    assert "placed 20 minutes" in result.warnings[0]


def test_minutes_between_two_power_losses_stay_apart_as_time_unknown(tmp_path):
    simulator = worn(10)
    for length in (7, 20):
        simulator.power_cycle()
        simulator.connect().mark_dose(f"before {length}")
        wear_on(simulator, length)
    now_ns = round((MORNING + timedelta(hours=3)).timestamp()) * 10**9
    done = diary.download(Belt(simulator.transport(), now_ns=lambda: now_ns), tmp_path)
    result = outputs.load(tmp_path)
    assert len(result.minutes) == 30
    assert result.about["unplaced_minutes"] == 7
    assert result.doses["time"].isna().tolist() == [True, False]
    assert "time_unknown" in [notice["code"] for notice in done.summary["notices"]]
    apart = pd.read_csv(tmp_path / "tables" / "time_unknown.csv")
    assert apart["steps"].tolist() == beltline.analyze(recording(7)).minutes["steps"].tolist()
    assert apart["start_s"].tolist() == [60 * n for n in range(7)]


def test_a_diary_with_no_known_time_has_no_start(tmp_path):
    made = diary_of(event("boot", POWER_ON_MS, 1), *minutes(POWER_ON_MS, 5, era=1))
    summary = made.write(tmp_path)
    assert (summary["start"], summary["about"]["unplaced_minutes"]) == (None, 5)
    assert outputs.load(tmp_path).minutes.empty


@pytest.mark.parametrize(("late_s", "first"), [(0, 0), (29, 0), (31, 1), (-29, 0), (-31, -1)])
def test_a_placed_minute_goes_to_the_nearest_clock_minute(late_s, first):
    set_to = NOON_MS + 5 * MINUTE_MS + 1000 * late_s
    made = diary_of(
        *minutes(POWER_ON_MS, 5, era=3),
        ("freeze", 3, {"start_ns": (POWER_ON_MS + 90_000) * 10**6, "length_ms": 4000}),
        event("clock_set", POWER_ON_MS + 5 * MINUTE_MS, 3, extra=set_to),
    )
    result = made.result()
    assert result.minutes["start"][0] == NOON + timedelta(minutes=first)
    assert result.freezes.to_numpy().tolist() == [[n + late_s - 60 * first for n in (90, 94)]]


def test_a_late_request_to_set_the_clock_is_corrected_by_the_next():
    set_to = NOON_MS + 5 * MINUTE_MS - 50_000
    made = diary_of(
        *minutes(POWER_ON_MS, 5, era=1),
        event("clock_set", POWER_ON_MS + 5 * MINUTE_MS, 1, extra=set_to),
        event("clock_set", set_to + 100, extra=set_to + 50_100),
    )
    assert made.result().minutes["start"][0] == NOON


@pytest.mark.parametrize(("off_minutes", "placed"), [(2, True), (6, False), (-20, False)])
def test_a_run_is_placed_by_its_neighbours_only_if_it_fills_their_gap(off_minutes, placed):
    back_ms = NOON_MS + (10 + 60 + off_minutes) * MINUTE_MS
    made = diary_of(
        *minutes(NOON_MS, 10),
        *minutes(POWER_ON_MS, 60, era=1, steps=5),
        event("boot", POWER_ON_MS, 2),
        event("clock_set", POWER_ON_MS, 2, extra=back_ms),
    )
    result = made.result()
    starts = result.minutes["start_s"][result.minutes["steps"] == 5] / 60
    assert starts.tolist() == (list(range(11, 71)) if placed else [])
    assert result.about["unplaced_minutes"] == (0 if placed else 60)


def test_a_clock_set_back_gives_each_minute_once_and_says_so():
    made = diary_of(
        *minutes(NOON_MS, 20, steps=1),
        event("clock_set", NOON_MS + 20 * MINUTE_MS, extra=NOON_MS + 15 * MINUTE_MS),
        *minutes(NOON_MS + 15 * MINUTE_MS, 1, steps=2, samples=100),
        *minutes(NOON_MS + 16 * MINUTE_MS, 14, steps=2),
    )
    result = made.result()
    assert result.minutes["steps"].tolist() == [1] * 16 + [2] * 14
    assert result.periods["recorded_minutes"].tolist() == [10, 10, 10]
    assert "was 5.0 min fast" in result.warnings[0]
    assert result.warnings[1].startswith("5 minutes of the clock had more than one record")


def test_a_mark_repeated_after_a_reset_is_one_dose():
    def mark(token, second):
        return ("dose", 0, {"time_ms": NOON_MS + 1000 * second, "token": token, "label": "L"})

    made = diary_of(
        *(mark(7, 0), event("boot", NOON_MS + 1000), mark(7, 2), mark(8, 9)),
        *(*minutes(NOON_MS, 60), mark(8, 3600)),
    )
    assert made.result().doses["time_s"].tolist() == [0, 9, 3600]


def test_the_threshold_is_the_one_given_then_the_one_set_up():
    walking = minutes(NOON_MS, 10, strides=30, steps=60, fluency_q8=6 * 256)
    made = diary_of(*walking, threshold=8)
    assert made.result().periods["state"].tolist() == ["off"]
    assert made.result(threshold=4).periods["state"].tolist() == ["on"]
    assert diary_of(*walking).result().periods["state"].tolist() == ["unknown"]


def test_days_follow_the_zone_set_up_or_the_one_given(tmp_path):
    change_ms = int(datetime(2025, 10, 25, 22, tzinfo=UTC).timestamp()) * 1000
    made = diary_of(*minutes(change_ms, 25 * 60), zone="Europe/Madrid")

    def days(**options):
        return [(day["date"], day["recorded_h"]) for day in made.write(tmp_path, **options)["days"]]

    assert days() == [("2025-10-26", 25)]
    assert days(tz="Asia/Tokyo") == [("2025-10-26", 17), ("2025-10-27", 8)]


@pytest.mark.parametrize(
    ("options", "extra", "words"),
    [
        ({"zone": ""}, [], "zone is not set"),
        ({"zone": "Mars/Olympus"}, [], "'Mars/Olympus' is unknown"),
        ({"model": 0x12345678}, [], "another model"),
        ({}, [("future", 0, {})], "1 record of a newer kind"),
    ],
)
def test_what_cannot_be_honoured_is_a_warning(options, extra, words):
    result = diary_of(*minutes(NOON_MS, 3), *extra, **options).result()
    assert words in result.warnings[0]
    assert len(result.minutes) == 3


def test_faults_are_counted_and_routine_events_are_not(tmp_path):
    made = diary_of(
        event("boot", NOON_MS, value=1),
        event("boot", NOON_MS, value=5, detail=0x08001234),
        event("battery", NOON_MS, value=80, detail=3950),
        event("self_test", NOON_MS),
        event("self_test", NOON_MS, value=9),
        *minutes(NOON_MS, 1),
    )
    assert made.result().events["detail"].tolist() == [
        "power came on",
        "fault at 0x08001234",
        "80%, 3.95 V",
        "passed",
        "fault in: sensor, radio",
    ]
    assert made.write(tmp_path)["quality"]["faults"] == 2
