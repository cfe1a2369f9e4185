"""The belt's C against the host's Noise library, frame by frame."""

from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from beltline.device import Belt, Key, Refused, WrongKey
from beltline.device.frames import Frame, Parser
from beltline.device.secure import Session
from beltline.schema import MESSAGES
from worn_belts import ask, events, refusal, small_belt, touch_minutes

KEY = Key(bytes(range(32)))
WEARER_MAY = {"get_info", "read", "read_packed", "mark_dose", "add_mark", "get_worn"}
REQUESTS = [
    name
    for name, message in MESSAGES.items()
    if message.type < 0x80 and name not in ("hello", "sealed_request")
]


def send(simulator, frame):
    return Parser().feed(simulator.exchange(frame.encode(), "radio"))


def connect(simulator):
    simulator.set_link("radio", False)
    simulator.set_link("radio", True)


def begin(simulator, key=KEY):
    connect(simulator)
    session = Session(key)
    (welcome,) = send(simulator, session.hello)
    assert session.accept(welcome)
    return session


def opened(session, answers):
    assert {answer.name for answer in answers} <= {"sealed_answer"}
    return [session.open(answer) for answer in answers]


def dose(session, label):
    return session.seal(Frame.of("mark_dose", 1, {"token": 1, "label": label}))


def doses(simulator):
    return [r.fields["label"] for r in simulator.connect().records() if r.kind == "dose"]


def wearer_of(simulator):
    return KEY.for_wearer(simulator.connect().info().study)


@pytest.fixture
def simulator():
    simulator = small_belt(key=KEY)
    simulator.connect().set_up("Zebedee-17", zone="Europe/Madrid")
    return simulator


def test_secure_link_carries_a_download_and_shows_a_listener_none_of_it(simulator, monkeypatch):
    touch_minutes(simulator, 60)
    expected, heard, exchange = simulator.connect().records(), bytearray(), simulator.exchange

    def tapped(data=b"", link="wire"):
        answer = exchange(data, link)
        heard.extend(data + answer)
        return answer

    monkeypatch.setattr(simulator, "exchange", tapped)
    with simulator.connect(KEY, "radio") as belt:
        assert belt.records() == expected
        assert (belt.info().pseudonym, belt.info().has_key) == ("Zebedee-17", True)
    secret, heard[:] = bytes(heard), b""
    Belt(simulator.transport(), packed=True).records()
    assert len(secret) > 500
    assert b"Zebedee" in heard
    assert not any(part in secret for part in (b"Zebedee", b"Madrid", KEY.secret))
    assert not any(heard[at : at + 10] in secret for at in range(len(heard) - 10))


def test_secure_link_ignores_a_replayed_or_overtaken_request(simulator):
    session = begin(simulator)
    first, second, third = (dose(session, label) for label in "abc")
    assert [answer.name for answer in opened(session, send(simulator, first))] == ["done"]
    assert send(simulator, third)
    assert [send(simulator, frame) for frame in (second, first, third)] == [[], [], []]
    assert doses(simulator) == ["a", "c"]


def test_secure_link_ignores_a_whole_conversation_played_again(simulator):
    session = begin(simulator)
    request = dose(session, "a")
    send(simulator, request)
    simulator.connect().mark_dose("b")
    for interruption in (lambda: None, simulator.reset, simulator.power_cycle):
        interruption()
        connect(simulator)
        assert [answer.name for answer in send(simulator, session.hello)] == ["welcome"]
        assert send(simulator, request) == []
    assert doses(simulator) == ["a", "b"]


def test_secure_link_ignores_every_altered_bit_and_every_cut_of_a_request(simulator):
    session = begin(simulator)
    for bit in range(8 * len(dose(session, "x").body)):
        sealed = dose(session, "x")
        body = int.from_bytes(sealed.body, "little") ^ 1 << bit
        altered = replace(sealed, body=body.to_bytes(len(sealed.body), "little"))
        cut = replace(sealed, body=sealed.body[: bit // 8])
        renumbered = replace(sealed, tag=sealed.tag ^ 1 << bit % 16)
        assert [send(simulator, frame) for frame in (altered, cut, renumbered)] == [[], [], []]
        assert (
            opened(session, send(simulator, session.seal(Frame.of("get_info", bit))))[0].tag == bit
        )
    assert doses(simulator) == []


def test_secure_link_host_believes_no_replayed_reflected_altered_or_cut_answer(simulator):
    session = begin(simulator)
    requests = [session.seal(Frame.of("get_info", tag)) for tag in range(3)]
    first, second, third = (send(simulator, request)[0] for request in requests)
    flipped = replace(second, body=bytes([second.body[0] ^ 1]) + second.body[1:])
    cuts = [replace(second, body=second.body[:size]) for size in range(len(second.body))]
    assert not any(session.open(frame) for frame in (flipped, requests[1], *cuts))
    assert session.open(second).tag == 1
    assert (session.open(first), session.open(second)) == (None, None)
    assert session.open(third).tag == 2


def test_secure_link_goes_on_past_the_tag_s_sixteen_bits(simulator):
    session = begin(simulator)
    for _ in range(3):
        for _ in range(30_000):
            sealed = session.seal(Frame(1, 5))  # all but the last are lost
        assert opened(session, send(simulator, sealed))[0].name == "info"


def test_secure_link_survives_a_doubled_hello_and_a_stranger_s_frames(simulator):
    session = begin(simulator)
    assert send(simulator, session.hello) == []
    assert refusal(send(simulator, Session(Key.new()).hello)) == "wrong_key"
    assert refusal(ask(simulator, "get_info", "radio")) == "needs_key"
    assert opened(session, send(simulator, dose(session, "a")))[0].name == "done"


@given(st.integers(0, 49 * 8 - 1), st.integers(0, 48))
def test_secure_link_refuses_an_altered_or_cut_hello(bit, size):
    simulator, hello = small_belt(key=KEY), Session(KEY).hello
    connect(simulator)
    assert refusal(send(simulator, replace(hello, body=hello.body[:size]))) == "bad_length"
    body = (int.from_bytes(hello.body, "little") ^ 1 << bit).to_bytes(49, "little")
    assert refusal(send(simulator, replace(hello, body=body))) == "wrong_key"


@pytest.mark.parametrize("message", [bytes(48), bytes(range(48)), b"short"])
def test_secure_link_host_refuses_a_belt_that_lacks_the_key(message):
    assert not Session(KEY).accept(Frame(MESSAGES["welcome"].type, 0, message))


def test_secure_link_refuses_a_wrong_key_and_a_wearer_s_key_that_claims_more(simulator):
    for key in (Key.new(), Key(wearer_of(simulator).secret, "study")):
        with simulator.connect(key, "radio") as belt, pytest.raises(WrongKey, match="key import"):
            belt.erase(force=True)
    assert simulator.connect().info().pseudonym == "Zebedee-17"


def test_secure_link_shuts_out_last_study_s_wearer_even_while_connected(simulator):
    former = wearer_of(simulator)
    session = begin(simulator, former)
    assert opened(session, send(simulator, session.seal(Frame.of("get_info", 1))))[0].name == "info"
    simulator.connect().set_up("next wearer")
    assert send(simulator, session.seal(Frame.of("get_info", 2))) == []
    with simulator.connect(former, "radio") as belt, pytest.raises(WrongKey, match="earlier study"):
        belt.info()
    assert simulator.connect(wearer_of(simulator), "radio").info().pseudonym == "next wearer"


@pytest.mark.parametrize("role", ["study", "wearer", "none"])
@pytest.mark.parametrize("name", REQUESTS)
def test_secure_link_allows_each_request_to_the_right_roles(simulator, name, role):
    request, flash = Frame.of(name, 9), (simulator.flash(), simulator.key_area())
    if role == "none":
        connect(simulator)
        answers = send(simulator, request)
    else:
        session = begin(simulator, KEY if role == "study" else wearer_of(simulator))
        answers = opened(session, send(simulator, session.seal(request)))
    if role == "study" or (role == "wearer" and name in WEARER_MAY):
        assert refusal(answers) not in ("needs_key", "not_allowed", "unknown_message")
    else:
        assert refusal(answers) == ("needs_key" if role == "none" else "not_allowed")
        assert (simulator.flash(), simulator.key_area()) == flash


def test_secure_link_lets_a_wearer_fetch_but_not_acknowledge(simulator):
    touch_minutes(simulator, 20)
    before = simulator.connect().info()
    with simulator.connect(wearer_of(simulator), "radio") as belt:
        assert belt.records() == simulator.connect().records()
        with pytest.raises(Refused, match="a wearer's key may not"):
            belt.acknowledge(before.end)
    assert simulator.connect().info().acknowledged == before.acknowledged


def test_secure_link_sends_no_live_record_in_the_clear_or_to_the_next_session(simulator):
    session = begin(simulator)
    send(simulator, session.seal(Frame.of("set_live", 1, {"on": 1})))
    simulator.connect().mark_dose("a")
    (live,) = opened(session, Parser().feed(simulator.exchange(link="radio")))
    assert live.name == "live"
    assert send(simulator, Session(wearer_of(simulator)).hello)[0].name == "welcome"
    simulator.connect().mark_dose("b")
    assert simulator.exchange(link="radio") == b""


def test_secure_link_carries_the_longest_request(simulator):
    session = begin(simulator)
    longest = session.seal(Frame.of("get_info", 1, tail=b"\xc0" * 496))
    assert opened(session, send(simulator, longest))[0].name == "info"
    too_long = session.seal(Frame.of("get_info", 2, tail=bytes(497)))
    assert refusal(send(simulator, too_long)) == "needs_key"


@pytest.mark.parametrize("link", ["wire", "radio"])
def test_secure_link_resumes_a_download_after_a_reset(simulator, link):
    touch_minutes(simulator, 80)
    expected, found = simulator.connect().records(), []
    with simulator.connect(KEY, link) as belt:
        info = belt.info()
        for _, batch in belt.read(info.study, info.first, info.end):
            found += batch
            if len(found) == len(batch):
                simulator.reset()
    assert found == expected


def test_secure_link_is_not_needed_on_the_wire_and_pairing_is_no_way_round_it(simulator):
    simulator.connect(KEY).info()
    simulator.connect().set_passkey(123_456)
    with simulator.connect(link="radio") as belt, pytest.raises(Refused, match="key import"):
        belt.info()
    simulator.wait(1)
    assert not simulator.advertisement[0].startswith("Beltline")


def test_secure_link_to_a_belt_without_a_key_says_how_to_upgrade_it():
    with pytest.raises(WrongKey, match="has no key: `beltline flash`"):
        small_belt().connect(KEY).info()


def test_secure_link_fails_closed_without_a_random_generator(simulator):
    simulator.connect().set_passkey(123_456)
    simulator.port.broken_parts = 64
    simulator.reset()
    connect(simulator)
    assert simulator.advertisement is None
    assert refusal(send(simulator, Session(KEY).hello)) == "no_key"
    assert refusal(ask(simulator, "get_info", "radio")) == "needs_key"
    assert len(events(simulator.connect().records(), "random_fault")) == 1
