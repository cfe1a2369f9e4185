"""`beltline.analyze`: times, gaps, and input that must not become a plausible diary."""

from dataclasses import replace
from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest

from beltline import BeltlineError, Recording, analyze
from beltline.recording import Chunk
from beltline.result import COLUMNS
from made_signals import GAIT_FLUENCY, G, resting, times, walking

WALK = walking(130, 50)


def recorded(acc_g=WALK, time_s=None, start=None):
    return Recording(acc_g, np.arange(len(acc_g)) / 50 if time_s is None else time_s, 50, start)


def assert_same(first, second):
    for table in COLUMNS:
        pd.testing.assert_frame_equal(getattr(first, table), getattr(second, table))


def test_both_engines_give_equal_tables_with_the_documented_columns():
    result = analyze(WALK, rate_hz=50)
    assert_same(result, analyze(WALK, rate_hz=50, engine="numpy"))
    for table, columns in COLUMNS.items():
        assert list(getattr(result, table)) == list(columns)


@pytest.mark.parametrize(("units", "scale"), [("m/s2", G), ("mg", 1000), ("4096", 4096)])
def test_units_are_converted(units, scale):
    fluency = analyze(WALK * scale, rate_hz=50, units=units).strides["fluency"]
    assert fluency.mean() == pytest.approx(GAIT_FLUENCY, rel=0.01)


def test_a_streams_chunks_do_not_matter():
    whole = recorded(walking(3000, 50))
    cuts = np.array_split(np.arange(len(whole.acc_g)), 37)
    chunks = [Chunk(whole.time_s[rows], whole.acc_g[rows]) for rows in cuts]
    assert_same(analyze(whole), analyze(replace(whole.stream(), chunks=lambda: iter(chunks))))


def test_minutes_are_the_clocks():
    start = datetime(2025, 3, 1, 9, 58, 40, tzinfo=ZoneInfo("Asia/Kathmandu"))
    result = analyze(recorded(start=start))
    assert result.minutes["start_s"].tolist() == [-40, 20, 80]
    assert result.minutes["start"][1] == start.replace(minute=59, second=0)
    assert result.minutes["missing_percent"].tolist() == pytest.approx([66.7, 0, 16.7], abs=0.1)


def test_the_hour_that_a_day_repeats_is_kept():
    start = datetime(2025, 10, 26, 2, 59, tzinfo=ZoneInfo("Europe/Madrid"))
    starts = analyze(recorded(start=start)).minutes["start"]
    assert [f"{time:%H:%M%z}" for time in starts] == ["02:59+0200", "02:00+0100", "02:01+0100"]


@pytest.mark.parametrize("year", [1900, 1970, 2150])
def test_a_logger_that_was_never_set_still_works(year):
    start = datetime(year, 1, 1, tzinfo=UTC)
    assert analyze(recorded(start=start)).minutes["start"][0] == start


@pytest.mark.parametrize("gap_s", [3600, 60 * 86400])
def test_a_gap_stays_a_gap(gap_s):
    time_s = times(130, 50)
    result = analyze(recorded(time_s=time_s + gap_s * (time_s >= 60)))
    assert result.minutes["start_s"].tolist() == [0, gap_s + 60, gap_s + 120]
    assert result.walks["end_s"].tolist() == pytest.approx([60, gap_s + 130], abs=0.6)
    assert not result.windows["start_s"].between(57, gap_s + 59.9).any()
    assert any("1 gap" in warning for warning in result.warnings)


def test_scores_of_freezing_cover_the_recording():
    scores = analyze(WALK[:-20], rate_hz=50).freeze_scores
    assert scores["start_s"].tolist()[1:] == scores["end_s"].tolist()[:-1]
    assert (scores["start_s"].min(), scores["end_s"].max()) == pytest.approx((0, 129.6))


def test_missing_values_are_left_out_and_named():
    acc_g = WALK.copy()
    acc_g[3500:4000, 1] = np.nan
    result = analyze(acc_g, rate_hz=50)
    assert "left out 500 samples with missing values (NaN)" in result.warnings
    assert result.minutes["missing_percent"][1] == pytest.approx(100 * 10 / 60, abs=0.2)


def test_short_dropouts_are_bridged_and_counted_as_missing():
    kept = np.arange(len(WALK)) % 100 < 95
    result = analyze(recorded(WALK[kept], times(130, 50)[kept]))
    assert len(result.walks) == 1
    assert result.minutes["missing_percent"][1] == pytest.approx(5, abs=0.3)


@pytest.mark.parametrize("stamps", ["rounded", "jittered", "in packets"])
def test_rough_stamps_do_not_change_the_gait(stamps):
    time_s = times(130, 80)
    rough = {
        "rounded": time_s.round(2),
        "jittered": time_s + np.random.default_rng(0).uniform(0, 0.004, len(time_s)),
        "in packets": time_s[::2].repeat(2),
    }[stamps]
    result = analyze(Recording(walking(130, 80), rough, 80))
    assert result.minutes["fluency"][1] == pytest.approx(GAIT_FLUENCY, rel=0.03)


def test_a_rate_that_changes_is_followed():
    time_s = np.append(times(60, 100), 60 + times(120, 50))
    result = analyze(Recording(np.concatenate([walking(60, 100), walking(120, 50)]), time_s, 67))
    assert result.minutes["steps"][[0, 2]].tolist() == pytest.approx([109, 109], abs=9)


def test_the_lack_of_a_threshold_is_explained():
    result = analyze(WALK, rate_hz=50, method="paper")
    assert set(result.minutes["bradykinesia"]) == {"unknown"}
    assert any("--threshold" in warning for warning in result.warnings)
    assert set(analyze(WALK, rate_hz=50, threshold=9).minutes["bradykinesia"]) == {"yes"}


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((np.empty((0, 3)), 50), "empty"),
        ((WALK[:100], 50), "too short"),
        ((WALK, 10), "too slow"),
        ((WALK, 5000), "too fast"),
        ((WALK, float("nan")), "rate"),
        ((WALK,), "rate_hz"),
        ((WALK * np.nan, 50), "NaN"),
        ((WALK * G, 50), "--units m/s2"),
        ((WALK * 1000, 50), "--units mg"),
        ((WALK, 50, "m/s2"), "gravity"),
        ((WALK - [1, 0, 0], 50), "includes gravity"),
        ((WALK * 0, 50), "gravity"),
        ((WALK, 50, "furlongs"), "furlongs"),
        ((WALK.T, 50), "shape"),
        (("walk.csv",), "analyze_file"),
        ((recorded(time_s=np.roll(times(130, 50), 900)),), "backwards"),
        ((recorded(time_s=times(130, 50) * 1000),), "too short|too slow"),
        ((recorded(), 50), "knows its rate"),
    ],
)
def test_bad_input_is_refused_in_one_line(arguments, cause):
    with pytest.raises(BeltlineError, match=cause) as refusal:
        analyze(*arguments)
    assert "\n" not in str(refusal.value)


@pytest.mark.parametrize("options", [{"engine": "gpu"}, {"threshold": -1}, {"threshold": np.nan}])
def test_bad_options_are_refused(options):
    with pytest.raises(BeltlineError, match=next(iter(options))):
        analyze(resting(10), rate_hz=40, **options)
