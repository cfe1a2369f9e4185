"""Losing power costs the clock and the open minute, and nothing that was stored."""

from itertools import count

import pytest

from beltline.schema import ENUMS
from harness.targets import logged, of_kind

POWER = ENUMS["cause"].numbers["power"]
MOST_DOSES_A_CUT = 200


def test_a_power_cycle_keeps_the_diary_and_recording_goes_on_with_the_time_unknown(target):
    belt = target.belt
    belt.set_clock()
    belt.mark_dose("before the cut")
    before, stored = belt.info(), belt.records()
    target.power_cycle()
    target.wait(70)
    after, records = belt.info(), belt.records()
    assert records[: len(stored)] == stored
    assert (after.study, after.has_passkey) == (before.study, before.has_passkey)
    assert not after.clock_is_set
    unset = [record for record in records[len(stored) :] if record.era != 0]
    assert [boot["value"] for boot in logged(unset, "boot")] == [POWER]
    assert sum(minute["samples"] for minute in of_kind(unset, "minute")) > 0


@pytest.mark.bulk
def test_every_dose_that_was_confirmed_survives_cuts_among_the_writes(target, pytestconfig, note):
    belt, cuts = target.belt, pytestconfig.getoption("cuts")
    labels = (f"cut {number}" for number in count())
    for cut in range(cuts):
        belt.set_clock()
        before, confirmed = belt.info(), []
        with target.failing_power(cut):
            while belt.info().clock_is_set and len(confirmed) < MOST_DOSES_A_CUT:
                for _ in range(2):
                    confirmed.append(next(labels))
                    belt.mark_dose(confirmed[-1])
        records = belt.records(before.end)
        assert [boot["value"] for boot in logged(records, "boot")] == [POWER]
        # A dose whose answer was lost is sent again, and a host knows the two by their token.
        doses = dict.fromkeys((dose["token"], dose["label"]) for dose in of_kind(records, "dose"))
        assert [label for _, label in doses] == confirmed
        if cut % 50 == 49:
            belt.acknowledge(belt.info().end)  # or thousands of cuts would fill the diary
    note(note=f"{cuts} cuts")
