"""What a keyed belt advertises, and what strangers can cost it."""

import re
from itertools import pairwise

import pytest

from beltline.device import Key
from beltline.device.frames import Parser
from beltline.device.secure import Session
from beltline.diary import event_text
from beltline.simulator import Simulator
from worn_belts import MORNING, events, minutes, refusal, small_belt, touch_minutes

KEY = Key(bytes(range(32)))
WRONG_HELLO = Session(Key(bytes(32))).hello


def send(simulator, frame):
    return Parser().feed(simulator.exchange(frame.encode(), "radio"))


def seconds_until(simulator, condition):
    for second in range(1000):
        if condition():
            return second
        simulator.wait(1)
    pytest.fail("it never happened")


def until_hung_up(simulator):
    before = simulator.port.hang_ups
    return seconds_until(simulator, lambda: simulator.port.hang_ups > before)


def until_advertising(simulator):
    simulator.wait(0)
    return seconds_until(simulator, lambda: simulator.advertisement)


@pytest.fixture
def simulator():
    return small_belt(key=KEY, serial=0x0A1B2C3D)


def test_secure_link_advertises_nothing_that_lasts_and_only_its_keys_recognise_it(simulator):
    wearer, seen = KEY.for_wearer(simulator.connect().info().study), []
    for turn in range(24):
        seen.append(simulator.advertisement)
        simulator.wait(899)
        assert simulator.advertisement == seen[-1]
        simulator.power_cycle() if turn % 3 == 0 else simulator.wait(1)
    names, addresses = zip(*seen, strict=True)
    assert all(re.fullmatch("[0-9A-F]{20}", name) and "0A1B2C3D" not in name for name in names)
    for values, pieces in ((names, (0, 8, 14, 20)), (addresses, (0, 8, 17))):
        for first, end in pairwise(pieces):
            assert len({value[first:end] for value in values}) >= 23
    assert all(address[0] in "CDEF" for address in addresses)
    assert all(KEY.recognises(name) and wearer.recognises(name) for name in names)
    simulator.connect().set_up("next")
    simulator.wait(0)
    assert KEY.recognises(name := simulator.advertisement[0])
    assert not wearer.recognises(name)
    assert not Key(bytes(32)).recognises(name)


def test_secure_link_keeps_its_address_through_a_connection_so_a_phone_can_return(simulator):
    before = simulator.advertisement
    with simulator.connect(KEY, "radio") as belt:
        belt.info()
        assert simulator.advertisement is None
    simulator.wait(0)
    assert simulator.advertisement == before


def test_secure_link_answers_one_wrong_hello_a_second_and_three_a_connection(simulator):
    simulator.set_link("radio", True)
    for _ in range(3):
        assert refusal(send(simulator, WRONG_HELLO)) == "wrong_key"
        assert not any(send(simulator, WRONG_HELLO) for _ in range(20))
        simulator.wait(1)
    assert (send(simulator, WRONG_HELLO), simulator.port.hang_ups) == ([], 1)


def test_secure_link_does_not_take_a_recorded_hello_for_proof(simulator):
    recorded = [Session(KEY).hello for _ in range(5)]
    simulator.set_link("radio", True)
    assert [len(send(simulator, hello)) for hello in recorded] == [1, 1, 1, 0, 0]
    simulator.set_link("radio", True)
    send(simulator, recorded[0])
    assert until_hung_up(simulator) == 10


def test_secure_link_hangs_up_on_a_flood(simulator):
    simulator.set_link("radio", True)
    simulator.exchange(bytes(9000), "radio")
    assert simulator.port.hang_ups == 1


def test_secure_link_comes_back_a_minute_after_its_client_is_killed(simulator):
    simulator.connect(KEY, "radio").info()  # and never closed
    assert (until_hung_up(simulator), until_advertising(simulator)) == (60, 0)


def test_secure_link_outlives_a_step_of_the_clock_and_a_slow_download(simulator):
    touch_minutes(simulator, 100)
    with simulator.connect(KEY, "radio") as belt:
        for step_s in (86_400, -2 * 86_400):
            belt.set_clock(simulator.now_ns() + step_s * 10**9)
        info = belt.info()
        for _ in belt.read(info.study, info.first, info.end):
            simulator.port.clock_ns += 50 * 10**9
        belt.info()
    assert simulator.port.hang_ups == 0


def test_secure_link_gives_persistent_strangers_a_seventh_of_the_time_and_the_owner_a_turn(
    simulator,
):
    pauses = []
    for _ in range(12):
        simulator.set_link("radio", True)
        assert until_hung_up(simulator) == 10
        pauses.append(until_advertising(simulator))
    assert pauses == [0, 0, 0, 4, 8, 16, 32, 60, 60, 60, 60, 60]
    began_ns = simulator.now_ns()
    with simulator.connect(KEY, "radio") as belt:
        assert belt.info().has_key
    assert (simulator.now_ns(), until_advertising(simulator)) == (began_ns, 0)


def test_secure_link_failures_leave_the_minutes_alone_and_take_four_records_a_day():
    simulator = Simulator(clock=MORNING, key=KEY, pages=40)
    for _ in range(1440):
        touch_minutes(simulator)
        simulator.set_link("radio", True)
        send(simulator, WRONG_HELLO)
        simulator.set_link("radio", False)
    simulator.shut_down()
    simulator.wait(6 * 3600)
    records = simulator.connect().records()
    logged = events(records, "link_refused")
    worn_for = len(minutes(records)) + sum(
        r.fields["minutes"] for r in records if r.kind == "unworn"
    )
    assert (worn_for, len(logged)) == (1440, 5)
    assert [sum(event[name] for event in logged) for name in ("value", "detail")] == [1440, 1440]
    assert event_text.detail(records[-1]).startswith(f"wrong keys: {logged[-1]['value']};")
