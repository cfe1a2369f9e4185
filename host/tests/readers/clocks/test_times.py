"""Rates, gaps, repeats and changes of the clock."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import beltline
from beltline import BeltlineError
from beltline.readers import dates
from beltline.readers.tables import text
from beltline.util import zones

MADRID = ZoneInfo("Europe/Madrid")


@pytest.fixture(params=[1 << 20, 4001], ids=["whole", "in blocks"])
def read(tmp_path, monkeypatch, request):
    monkeypatch.setattr(text, "BLOCK_BYTES", request.param)

    def write_and_read(stamps, name="time", **options):
        lines = (f"{stamp},0.0{n % 7},1,0\n" for n, stamp in enumerate(stamps))
        (tmp_path / "a.csv").write_text(f"{name},x,y,z\n" + "".join(lines))
        return beltline.read(tmp_path / "a.csv", **options)

    return write_and_read


def wall_times(first_utc, zone, count=10_000, spelling="%Y-%m-%d %H:%M:%S.%f"):
    moments = (first_utc.replace(tzinfo=UTC) + timedelta(seconds=n / 50) for n in range(count))
    return [moment.astimezone(zone).strftime(spelling) for moment in moments]


@pytest.mark.parametrize(("rate_hz", "decimals"), [(80, 3), (80, 2), (128, 2), (98.5, 1)])
def test_the_rate_comes_from_the_span_and_not_from_rounded_steps(read, rate_hz, decimals):
    recording = read(np.round(np.arange(10_000) / rate_hz, decimals))
    assert recording.rate_hz == pytest.approx(rate_hz, rel=1e-3)
    assert (np.diff(recording.time_s) > 0).all()


def test_stamps_of_whole_seconds_are_spread_around_a_gap(read):
    true_s = np.concatenate([np.arange(35, 9020), np.arange(20_010, 21_030)]) / 50
    recording = read(1_700_000_000 + np.floor(true_s).astype(int))
    np.testing.assert_allclose(recording.time_s, true_s - true_s[0], atol=1e-6)
    assert recording.start.timestamp() == pytest.approx(1_700_000_000.7, abs=1e-4)


def test_samples_stamped_in_bursts_give_their_mean_rate(read):
    index = np.arange(10_000)
    assert read(index // 100 + index % 100 * 1e-4, "time (s)").rate_hz == pytest.approx(
        100, rel=0.02
    )


def test_a_gap_of_weeks_is_one_step_and_leaves_the_rate_alone(read):
    time_s = np.arange(10_000) / 50 + (np.arange(10_000) >= 300) * 21 * 86400
    recording = read(time_s)
    np.testing.assert_allclose(recording.time_s, time_s)
    assert recording.rate_hz == pytest.approx(50)


@pytest.mark.parametrize("wild_s", [0, 9e6])
@pytest.mark.parametrize("at", [1, 5000, 9999])
def test_one_wild_stamp_costs_one_sample(read, wild_s, at):
    time_s = 1000 + np.arange(10_001) / 50
    time_s[at] = wild_s
    recording = read(time_s)
    assert (len(recording.time_s), recording.time_s[-1]) == (10_000, 200)
    assert recording.warnings == ["left out 1 sample where time ran backwards"]


def test_a_small_step_back_is_left_out_and_a_large_one_refused(read):
    time_s = np.arange(10_000) / 50
    assert "100 samples" in read(time_s - (time_s >= 100) * 2.01).warnings[0]
    with pytest.raises(BeltlineError, match="backwards by 100 s at sample 5,001"):
        read(time_s % 100)


@pytest.mark.parametrize(
    ("name", "ticks", "bits"), [("PacketCounter", 1, 16), ("micros", 20_000, 32)]
)
def test_a_counter_may_roll_over(read, name, ticks, bits):
    recording = read((np.arange(-500, 9500) * ticks) % 2**bits, name, rate_hz=50)
    np.testing.assert_allclose(recording.time_s, np.arange(10_000) / 50, atol=1e-6)


def test_a_time_of_day_passes_midnight(read):
    recording = read(wall_times(datetime(2024, 1, 1, 23, 59), UTC, spelling="%H:%M:%S.%f"))
    assert recording.time_s[-1] == pytest.approx(199.98)


@pytest.mark.parametrize("spelling", ["%d/%m/%Y", "%m/%d/%Y"])
def test_a_later_midnight_settles_day_or_month_first(read, spelling):
    first = datetime(2024, 3, 4, 23, 58)
    recording = read(wall_times(first, UTC, spelling=spelling + " %H:%M:%S.%f"))
    assert (recording.start, recording.time_s[-1]) == (first, pytest.approx(199.98))


@pytest.mark.parametrize("first", [datetime(2024, 3, 31, 0, 59), datetime(2024, 10, 27, 0, 59)])
def test_local_stamps_follow_daylight_saving_without_a_jump(read, first):
    recording = read(wall_times(first, MADRID), tz="Europe/Madrid")
    np.testing.assert_allclose(recording.time_s, np.arange(10_000) / 50, atol=1e-6)
    assert recording.start.astimezone(UTC) == first.replace(tzinfo=UTC)
    assert recording.warnings == []


def test_a_repeated_hour_names_the_option_that_settles_it(read):
    with pytest.raises(BeltlineError, match="--tz"):
        read(wall_times(datetime(2024, 10, 27, 0, 59), MADRID))
    within = wall_times(datetime(2024, 10, 27, 1, 30), MADRID, 500)
    assert "--repeated-hour" in read(within, tz=MADRID).warnings[0]
    assert read(within, tz=MADRID, repeated_hour="second").start.astimezone(UTC).hour == 1


def test_a_start_is_naive_without_a_zone_and_unix_time_moves_to_the_one_given(read):
    assert read(wall_times(datetime(2024, 1, 1), UTC, 500)).start == datetime(2024, 1, 1)
    start = read(1_704_067_200_000 + 20 * np.arange(500), tz="America/Lima").start
    assert start.isoformat() == "2023-12-31T19:00:00-05:00"


SPELLINGS = ["%Y-%m-%dT%H:%M:%S.%f", "%d/%m/%Y %H:%M:%S,%f", "%a %b %d, %Y %I:%M:%S.%f %p"]


@given(
    st.lists(
        st.tuples(
            st.datetimes(datetime(1971, 1, 1), datetime(2100, 1, 1)), st.sampled_from(SPELLINGS)
        )
    )
)
def test_dates_parse_back_to_what_strftime_was_given(cases):
    stamps = dates.parse_stamps([moment.strftime(spelling) for moment, spelling in cases], "dmy")
    assert stamps.valid.all()
    assert list(map(zones.wall_clock, stamps.wall_ns)) == [moment for moment, _ in cases]


def test_impossible_dates_are_not_valid():
    cells = ["2023-02-29 10:00", "2024-13-01 10:00", "2024-01-01 25:00", "13:00 pm", "1 Foo 2024"]
    assert not dates.parse_stamps(cells, "dmy").valid.any()
