"""Whatever is done to a file, it gives a sound recording or a `BeltlineError`."""

import contextlib
import io
import os
import zipfile

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import beltline
from beltline import BeltlineError
from beltline.readers.tables.sheet import read_sheet
from beltline_measure.bench import files

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
fuzzed = settings(max_examples=int(os.environ.get("BELTLINE_FUZZ", 40)))

PIECES = [*(bytes([byte]) for byte in b',;\t "\n\r-.:/09eZ\0\xff\x1e'), b"nan", b"1e308", b"9" * 20]
EDITS = st.lists(
    st.tuples(
        st.integers(0, 120) | st.integers(0, 1500) | st.integers(-600, 10**6),
        st.sampled_from([0, 1, 1, 4, 50, 10**6]),
        st.sampled_from(PIECES) | st.binary(max_size=4),
    ),
    min_size=1,
    max_size=4,
)
TEXTS = {
    "logger.txt": b"Sample rate: 50 Hz\nStart Date 13/02/2024\nStart Time 10:00:00\nTime Zone,+01\n"
    b"Counter\tax\tay\taz\tgx\tgy\tgz\n-\tg\tg\tg\t\t\t\n"
    + b"".join(b"%d\t0.1\t0.9%d\t0.2\t1\t2\t3\n" % (n, n) for n in range(30)),
    "phone.csv": b'"date";"time";"x";"y";"z"\n'
    + b"".join(b"01.02.2024;23:59:%d;0,1;9,7;1\n" % (50 + n // 4) for n in range(30)),
    "bare.txt": b"".join(b"17000000%05d  12 -990 %d\n" % (20 * n, n % 9) for n in range(30)),
}


def edited(data, edits):
    data = bytearray(data)
    for at, removed, piece in edits:
        at %= len(data) or 1
        # Mostly overwrite, as binary formats hardly survive a shift.
        data[at : at + (len(piece) if removed == 1 else removed)] = piece
    return bytes(data)


def assert_sound_or_refused(path):
    with contextlib.suppress(BeltlineError):
        recording = beltline.read(path, tz="Europe/Madrid")
        assert recording.acc_g.shape == (len(recording.time_s), 3)
        assert np.isfinite(recording.acc_g).all()
        assert recording.time_s[0] == 0
        assert (np.diff(recording.time_s) >= 0).all()
        assert 0 < recording.rate_hz < np.inf


@pytest.fixture(scope="module")
def originals(tmp_path_factory):
    folder = tmp_path_factory.mktemp("originals")
    written = {name: files.write(folder, name, 1).read_bytes() for name in files.WRITERS}
    return TEXTS | {
        name: data[:2000] if name.endswith(".csv") else data for name, data in written.items()
    }


@pytest.mark.parametrize("name", [*TEXTS, *files.WRITERS])
@fuzzed
@given(edits=EDITS)
def test_a_mangled_file_is_read_soundly_or_refused(originals, tmp_path_factory, name, edits):
    path = tmp_path_factory.getbasetemp() / f"mangled-{name}"
    path.write_bytes(edited(originals[name], edits))
    assert_sound_or_refused(path)


@pytest.mark.parametrize("member", ["info.txt", "log.bin"])
@fuzzed
@given(edits=EDITS, kind=st.sampled_from([0, 3, 21, 24, 25, 26]), payload=st.binary(max_size=80))
def test_a_gt3x_with_mangled_members_is_read_soundly_or_refused(
    originals, tmp_path_factory, member, edits, kind, payload
):
    path = tmp_path_factory.getbasetemp() / "members.gt3x"
    with zipfile.ZipFile(io.BytesIO(originals["actigraph.gt3x"])) as original:
        members = {name: original.read(name) for name in original.namelist()}
    members["log.bin"] = files.gt3x_record(kind, 0, payload) + members["log.bin"]
    members[member] = edited(members[member], edits)
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    assert_sound_or_refused(path)


@fuzzed
@given(edits=EDITS)
def test_a_cwa_mangled_under_good_checksums_is_read_soundly_or_refused(
    originals, tmp_path_factory, edits
):
    data = originals["axivity.cwa"]
    blocks = edited(data[1024:3072], edits).ljust(2048)[:2048]
    words = np.frombuffer(blocks, "<u2").reshape(-1, 256).copy()
    words[:, -1] -= words.sum(axis=1, dtype=np.uint16)
    path = tmp_path_factory.getbasetemp() / "checksummed.cwa"
    path.write_bytes(data[:1024] + words.tobytes())
    assert_sound_or_refused(path)


@fuzzed
@given(edits=EDITS)
def test_a_mangled_diary_is_read_or_refused(tmp_path_factory, edits):
    path = tmp_path_factory.getbasetemp() / "diary.csv"
    path.write_bytes(edited(b'date,time,dose\n27/10/2024,1:30,"12,5"\n,3.00 pm,100\n', edits))
    with contextlib.suppress(BeltlineError):
        sheet = read_sheet(path, {"date": (), "time": (), "dose": ()}, required=("time",))
        times = sheet.times("time", date="date", tz="Europe/Madrid")
        assert len(times) == len(sheet.numbers("dose")) == len(sheet)
