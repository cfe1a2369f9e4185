"""The C frame parser and the requests behind it, given sound frames and every other kind."""

import re
import struct
import zlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from beltline.device.frames import Frame, Parser
from beltline.schema import MESSAGES
from worn_belts import ask, refusal, small_belt, touch_minutes

GET_INFO = Frame.of("get_info", 7).encode()
REQUESTS = [name for name, message in MESSAGES.items() if message.type < 0x80]
awkward_bytes = st.lists(st.sampled_from(b"\xc0\xdb\xdc\xdd\x00\x01") | st.integers(0, 255)).map(
    bytes
)


def answers(simulator, data, link="wire"):
    return Parser().feed(simulator.exchange(data, link))


def slip(plain):
    """RFC 1055, byte by byte."""
    escapes = {0xC0: b"\xdb\xdc", 0xDB: b"\xdb\xdd"}
    return b"\xc0" + b"".join(escapes.get(byte, bytes([byte])) for byte in plain) + b"\xc0"


@given(st.integers(0, 0xFFFF), awkward_bytes)
def test_a_frame_is_slip_around_a_head_a_body_and_zlib_s_crc(tag, body):
    plain = struct.pack("<BBH", 1, 0x12, tag) + body
    encoded = slip(plain + struct.pack("<I", zlib.crc32(plain)))
    assert Frame(0x12, tag, body).encode() == encoded
    assert Parser().feed(encoded) == [Frame(0x12, tag, body)]


def test_the_documented_conversation_is_what_a_belt_says(repo_root):
    lines = re.findall(
        r"^(host|belt) +((?:[0-9a-f]{2} )+)", (repo_root / "docs/protocol.md").read_text(), re.M
    )
    simulator = small_belt()
    assert len(lines) >= 4
    for (_, request), (_, answer) in zip(lines[::2], lines[1::2], strict=True):
        assert simulator.exchange(bytes.fromhex(request)) == bytes.fromhex(answer)


@given(
    st.lists(
        awkward_bytes | st.builds(Frame, st.just(1), st.integers(0, 0xFFFF), awkward_bytes),
        max_size=12,
    ),
    st.integers(1, 40),
)
def test_sound_frames_are_found_among_rubbish_in_any_chunking(pieces, size):
    simulator = small_belt()
    data = b"".join(piece if isinstance(piece, bytes) else piece.encode() for piece in pieces)
    chunks = [data[at : at + size] for at in range(0, len(data), size)]
    sent = [piece for piece in pieces if isinstance(piece, Frame)]
    heard = Parser().feed(b"".join(simulator.exchange(chunk) for chunk in chunks))
    assert [frame.tag for frame in heard] == [frame.tag for frame in sent]
    parser = Parser()
    assert [frame for chunk in chunks for frame in parser.feed(chunk)] == sent


def test_no_flipped_bit_or_lost_byte_gets_through():
    simulator = small_belt()
    sound = Frame.of("mark_dose", 0xDBC0, {"token": 1, "label": "levodopa"}).encode()
    for at in range(1, len(sound) - 1):
        for damage in [b"", *(bytes([sound[at] ^ 1 << bit]) for bit in range(8))]:
            damaged = sound[:at] + damage + sound[at + 1 :]
            assert answers(simulator, damaged) == Parser().feed(damaged) == []
    assert refusal(answers(simulator, sound)) is None


@pytest.mark.parametrize("size", [497, 505, 70_000])
def test_an_oversized_frame_is_refused_and_the_next_is_heard(size):
    simulator = small_belt()
    oversized = Frame(1, 3, b"\xc0" * size).encode()
    assert refusal(answers(simulator, oversized)) == "too_long"
    assert Parser().feed(oversized) == []
    assert answers(simulator, Frame(1, 4, b"\xc0" * 496).encode())[0].name == "info"


@given(
    st.lists(
        st.tuples(
            st.integers(0, 0x18), st.binary(max_size=100) | st.binary(min_size=90, max_size=96)
        ),
        max_size=30,
    )
)
def test_any_request_is_answered_and_the_belt_goes_on_recording(requests):
    simulator = small_belt()
    for tag, (kind, body) in enumerate(requests):
        assert answers(simulator, Frame(kind, tag, body).encode())[-1].tag == tag
    simulator.wait(61)
    touch_minutes(simulator, 2)
    assert simulator.connect().records()[-1].kind == "minute"
    assert simulator.port.violations == 0


@pytest.mark.parametrize(
    ("frame", "code"),
    [
        (Frame(0x7F, 1), "unknown_message"),
        (Frame(1, 1, version=2), "bad_version"),
        (Frame(2, 1, bytes(5)), "bad_length"),
        (Frame.of("set_clock", 1, {"utc_ms": 946_684_799_999}), "bad_value"),
        (Frame.of("set_passkey", 1, {"passkey": 1_000_000}), "bad_value"),
        (Frame.of("set_up", 1, {"study": 0}), "bad_value"),
        (Frame.of("read", 1, {"study": 0x51B00001, "end": 2}), "bad_value"),
        (Frame.of("read", 1, {"study": 5, "end": 1}), "other_study"),
        (Frame.of("test_push", 1, tail=bytes(6)), "not_testing"),
    ],
)
def test_a_bad_request_is_refused_with_its_reason_and_changes_nothing(frame, code):
    simulator = small_belt()
    flash = simulator.flash()
    assert refusal(answers(simulator, frame.encode())) == code
    assert simulator.flash() == flash


def test_a_line_that_echoes_gets_no_answer_to_an_answer():
    simulator = small_belt()
    assert simulator.exchange(simulator.exchange(GET_INFO)) == b""


def test_a_repeated_request_takes_effect_once():
    simulator = small_belt()
    for _ in range(2):
        ask(simulator, "set_up", study=9, force=1)
        ask(simulator, "mark_dose", token=5, label="levodopa")
    assert [record.kind for record in simulator.connect().records()] == ["event", "dose"]


@pytest.mark.parametrize("has_passkey", [False, True])
def test_the_radio_can_neither_read_nor_change_anything_before_pairing(has_passkey):
    simulator = small_belt()
    assert simulator.passkey is None
    if has_passkey:
        simulator.connect().set_passkey(123456)
    else:
        simulator.set_link("radio", True)  # Even if a port wrongly trusts it.
    flash = simulator.flash()
    for name in REQUESTS:
        assert answers(simulator, Frame(MESSAGES[name].type, 1, b"\1" * 90).encode(), "radio") == []
    assert simulator.flash() == flash


def test_the_passkey_is_set_over_the_wire_alone_and_never_read():
    simulator = small_belt()
    simulator.connect().set_passkey(0x0A1B2C)
    simulator.set_link("radio", True)
    assert refusal(ask(simulator, "set_passkey", "radio", passkey=1)) == "wire_only"
    assert b"\x2c\x1b\x0a" not in ask(simulator, "get_info", "radio")[0].body
    simulator.connect().set_passkey(654321)
    assert ask(simulator, "get_info", "radio") == []
