"""The belt's clock, and the minutes that it cuts."""

from datetime import UTC, datetime

import pytest

from beltline.errors import BeltlineError
from harness.targets import logged, of_kind

LATENCY_S = 0.5


def utc_ns(*moment):
    return round(datetime(*moment, tzinfo=UTC).timestamp()) * 10**9


def test_the_clock_takes_any_time_in_its_range_and_no_other(target):
    belt, since = target.belt, target.belt.info().end
    moments_ns = [utc_ns(2000, 1, 1), utc_ns(2096, 12, 31, 23, 59), utc_ns(2038, 1, 19, 3, 14, 7)]
    for moment_ns in moments_ns:
        belt.set_clock(moment_ns)
        assert 0 <= (belt.info().clock_ns - moment_ns) / 1e9 < LATENCY_S
    with pytest.raises(BeltlineError, match="2000 to 2096"):
        belt.set_clock(utc_ns(1999, 12, 31))
    assert belt.info().clock_is_set
    assert [
        each["extra"] * 10**6 for each in logged(belt.records(since), "clock_set")
    ] == moments_ns


def test_the_clock_keeps_time_and_cuts_whole_minutes_into_a_leap_day(target):
    belt, midnight_ns = target.belt, utc_ns(2028, 2, 29)
    belt.set_clock(midnight_ns - 3 * 10**9)
    before, before_ns = belt.info(), target.now_ns()
    target.wait(75)
    after, after_ns = belt.info(), target.now_ns()
    assert abs((after.clock_ns - before.clock_ns) - (after_ns - before_ns)) / 1e9 < LATENCY_S
    minutes = {each["minute"]: each for each in of_kind(belt.records(before.end), "minute")}
    assert minutes[midnight_ns // (60 * 10**9)]["samples"] == 60 * 40
