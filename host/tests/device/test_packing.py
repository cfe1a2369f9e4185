"""Packed records: the belt's C against the client's Python, and both against the manual."""

import ctypes
import subprocess

import pytest
from hypothesis import given
from hypothesis import strategies as st

from beltline.device import Belt
from beltline.device.frames import Frame, Parser
from beltline.device.packing import unpack
from beltline.errors import BeltlineError
from beltline.simulator.simulator import Cable
from made_diaries import BadLink, padded, worn
from worn_belts import small_belt, touch_minutes

ANY_RECORD = st.binary(min_size=36, max_size=36)


@pytest.fixture(scope="module")
def pack(repo_root, tmp_path_factory):
    """The belt's packer: (the bytes, how many of the records fitted)."""
    firmware, library = repo_root / "firmware", tmp_path_factory.mktemp("packing") / "packing.so"
    sources = [firmware / name for name in ("app/packing.c", "app/codec.c", "generated/schema.c")]
    folders = [f"-I{firmware / name}" for name in ("app", "core", "generated")]
    checks = ["-fsanitize=undefined", "-fsanitize-undefined-trap-on-error"]
    subprocess.run(
        ["cc", "-shared", "-fPIC", *checks, *folders, *sources, "-o", library], check=True
    )
    c = ctypes.CDLL(library)
    c.bl_packing_add.restype = ctypes.c_bool

    def packed(records, size):
        packer, out = ctypes.create_string_buffer(1024), ctypes.create_string_buffer(size + 8)
        c.bl_packing_begin(packer, out, size)
        fitted = 0
        while fitted < len(records) and c.bl_packing_add(packer, records[fitted]):
            fitted += 1
        assert out.raw[size:] == bytes(8)
        return out.raw[:size], fitted

    return packed


@st.composite
def similar_records(draw):
    records = [draw(ANY_RECORD)]
    for _ in range(draw(st.integers(0, 20))):
        record = bytearray(draw(st.sampled_from(records)))
        for at, value in draw(st.lists(st.tuples(st.integers(0, 35), st.integers(0, 255)))):
            record[at] = value
        record[4] = draw(st.sampled_from([0x11, 0x51, record[4]]))
        records.append(bytes(record))
    return records


@given(similar_records() | st.lists(ANY_RECORD, min_size=1), st.integers(100, 600))
def test_any_records_come_back_whatever_their_kind(pack, records, size):
    packed, fitted = pack(records, size)
    assert fitted >= 1
    assert unpack(packed, fitted) == records[:fitted]


def test_the_format_is_the_manual_s(pack):
    """Number 1 is as expected, a first byte of 1 too, and the next two bytes are +2 and -3."""
    record = bytes([1, 0, 0, 0, 0, 0, 0, 0, 0, 1, 2, 253]) + bytes(24)
    bits = "000" + "0" * 5 + "0" + "1" + "111" + "1" + "0" + "1000" + "0" * 24
    expected = int(bits.ljust(48, "0"), 2).to_bytes(6)
    assert pack([record], 6) == (expected, 1)
    assert unpack(expected, 1) == [record]
    assert pack([record], 5)[1] == 0


@given(st.binary(max_size=60), st.integers(0, 255))
def test_nonsense_gives_records_or_a_clear_error(packed, count):
    try:
        assert [len(record) for record in unpack(packed, count)] == [36] * count
    except BeltlineError as error:
        assert "end too soon" in str(error)  # noqa: PT017


class OldBelt(Cable):
    """Refuses `read_packed`, as a belt of the first release does."""

    def write(self, data):
        for frame in Parser().feed(data):
            unknown = frame.name == "read_packed"
            super().write(Frame(0x7F if unknown else frame.type, frame.tag, frame.body).encode())


def test_a_belt_that_cannot_pack_gives_the_same_records():
    simulator = small_belt()
    touch_minutes(simulator, 100)
    packed = Belt(Cable(simulator), packed=True).records()
    assert len(packed) > 100
    assert packed == Belt(Cable(simulator), packed=False).records()
    assert packed == Belt(OldBelt(simulator), packed=True).records()


@pytest.mark.parametrize("seed", range(4))
def test_packed_records_survive_a_bad_link(seed):
    simulator = padded(worn(), 900)
    link = BadLink(simulator, seed, drop=0.02, double=0.02, damage=0.02, cut=0.004)
    assert Belt(link, timeout_s=0, packed=True).records() == simulator.connect().records()
    assert link.faults >= 3
