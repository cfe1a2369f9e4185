"""`beltline.read` of a belt's card."""

import shutil
import struct
import tempfile
import zlib
from contextlib import suppress
from datetime import timedelta
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import beltline
from beltline.errors import BeltlineError
from beltline.readers.formats.card.blocks import decode
from beltline.schema import STRUCTS
from beltline.workflows.card_replay import verify
from carded_belts import NINE, PERIOD_NS, alter, carded, hand_in, wear, wearing
from worn_belts import walking

GOLDEN = Path(__file__).parent / "golden" / "version-1.BLR"


def ramp(count):
    """Each sample says its own number."""
    number = np.arange(count)
    return np.column_stack([number % 30_000, -(number // 30_000), number * 0 + 8192]).astype("i2")


def counts_of(recording):
    return np.rint(recording.acc_g * 8192)


def card_of(simulator, folder):
    simulator.shut_down()
    simulator.remove_card(folder)
    return folder


@pytest.fixture
def card(tmp_path):
    simulator = carded(file_blocks=64)
    wear(simulator, ramp(52 * 200))
    return card_of(simulator, tmp_path / "card")


def golden_card(folder):
    simulator = carded(file_blocks=8, study=0x0123456789ABCDEF)
    wear(simulator, ramp(52 * 5))
    return card_of(simulator, folder) / "00000001.BLR"


def test_a_version_1_file_still_reads():
    recording = beltline.read(GOLDEN)
    np.testing.assert_array_equal(counts_of(recording), ramp(260))
    np.testing.assert_allclose(recording.time_s, np.arange(260) / 52, atol=1e-6)
    assert recording.start.isoformat() == "2026-03-01T10:00:00+01:00"


def test_the_firmware_still_writes_version_1(tmp_path):
    written, golden = golden_card(tmp_path).read_bytes(), GOLDEN.read_bytes()
    # The minute's record is on the store's second page, and a page now has five more slots.
    golden = golden.replace(bytes([9, 2, 54, 0, 0, 0]), bytes([9, 2, 59, 0, 0, 0]))
    for start in range(512, len(golden), 512):  # The stream's name and the model may change.
        assert written[start : start + 12] == golden[start : start + 12]
        assert written[start + 16 : start + 508] == golden[start + 16 : start + 508]


def test_a_block_is_laid_out_as_documented_and_stands_alone():
    data = GOLDEN.read_bytes()[3 * 512 : 4 * 512]
    assert struct.unpack("<I", data[508:]) == (zlib.crc32(data[:508]),)
    head = STRUCTS["raw_head"].unpack(data)
    assert (head["mark"], head["version"], head["sequence"]) == ("BLRW", 1, 2)
    assert decode(data)[:6] == tuple(head.values())[2:]
    kind, _, number = struct.unpack_from("<BBh", data, 32)
    assert kind == 5
    assert head["next_ns"] == int(NINE.timestamp()) * 10**9 + number * PERIOD_NS


def test_a_card_is_one_recording_and_each_file_is_its_part(card):
    whole = beltline.read(card)
    np.testing.assert_array_equal(counts_of(whole), ramp(52 * 200))
    assert (whole.start, whole.warnings) == (NINE, [])
    parts = [beltline.read(path) for path in sorted(card.iterdir())]
    assert len(parts) == 3
    np.testing.assert_array_equal(np.concatenate([part.acc_g for part in parts]), whole.acc_g)
    for part in parts:
        true_s = counts_of(part)[0, 0] / 52
        assert (part.start - NINE).total_seconds() == pytest.approx(true_s, abs=1e-3)
    assert beltline.read(card, tz="Asia/Tokyo").start.hour == 18


def test_analysing_a_card_gives_its_diarys_steps(tmp_path):
    simulator = carded()
    wear(simulator, walking(180, 52))
    card, _ = hand_in(simulator, tmp_path)
    steps = [r.fields["steps"] for r in simulator.connect().records() if r.kind == "minute"]
    assert beltline.analyze(beltline.read(card)).minutes["steps"].tolist() == steps
    assert min(steps) > 90


def test_times_follow_a_fast_sensor_through_the_jitter_of_its_stamps(tmp_path):
    simulator, rng, period_ns = carded(), np.random.default_rng(0), round(PERIOD_NS / 1.03)
    jitter_ns = lambda: int(rng.uniform(-0.5, 0.5) * period_ns)  # noqa: E731
    wear(simulator, ramp(52 * 600), true_period_ns=period_ns, jitter_ns=jitter_ns)
    recording = beltline.read(card_of(simulator, tmp_path))
    time_s = recording.time_s + (recording.start - NINE).total_seconds()
    np.testing.assert_allclose(time_s, np.arange(52 * 600) * period_ns / 1e9, atol=0.004)
    assert recording.rate_hz == pytest.approx(52 * 1.03, rel=1e-4)


def test_a_gap_stays_a_gap_and_a_break_loses_no_sample(tmp_path):
    simulator = carded()
    wear(simulator, ramp(520))
    simulator.wait(-0.03)
    wear(simulator, ramp(520))
    simulator.wait(3600)
    wear(simulator, ramp(520))
    recording = beltline.read(card_of(simulator, tmp_path))
    assert (len(recording.time_s), recording.warnings) == (1560, [])
    assert np.diff(recording.time_s).min() > 0
    assert recording.time_s[1040] == pytest.approx(3619.97, abs=1e-3)


def test_after_a_power_loss_samples_are_placed_once_the_clock_is_set(tmp_path):
    simulator = carded()
    wear(simulator, ramp(52 * 30))
    for _ in range(2):
        simulator.power_cycle()
        wear(simulator, ramp(52 * 30))
    simulator.connect().set_clock(int((NINE + timedelta(hours=2)).timestamp()) * 10**9)
    recording = beltline.read(card_of(simulator, tmp_path))
    assert recording.time_s[-52 * 30] == pytest.approx(7200 - 30, abs=1e-3)
    (warning,) = recording.warnings
    assert "after the belt lost the time: read 00000002.BLR apart" in warning
    undated = beltline.read(tmp_path / "00000002.BLR")
    assert undated.start is None
    np.testing.assert_array_equal(counts_of(undated), ramp(len(undated.acc_g)))


def test_a_card_that_never_knew_the_time_reads_end_to_end(tmp_path):
    simulator = carded()
    for _ in range(2):
        simulator.power_cycle()
        wear(simulator, ramp(52 * 10))
        simulator.shut_down()
    recording = beltline.read(card_of(simulator, tmp_path))
    assert recording.start is None
    assert recording.time_s[520] == pytest.approx(70, abs=1e-3)
    assert "never set" in recording.warnings[0]


def test_a_clock_that_was_an_hour_fast_is_put_right_from_the_start(tmp_path):
    simulator = carded()
    for second, _ in enumerate(wearing(simulator, ramp(52 * 60))):
        if second == 30:
            simulator.connect().set_clock(simulator.now_ns() - 3600 * 10**9)
    recording = beltline.read(card_of(simulator, tmp_path))
    assert (recording.start - NINE).total_seconds() == pytest.approx(-3600, abs=0.01)
    np.testing.assert_allclose(recording.time_s, np.arange(52 * 60) / 52, atol=0.01)
    assert "found wrong" in recording.warnings[0]


def test_two_wearers_are_never_joined(tmp_path):
    simulator = carded()
    wear(simulator, ramp(520))
    simulator.connect().set_up("P08", options=["raw"], force=True)
    wear(simulator, walking(130, 52))
    card, diary = hand_in(simulator, tmp_path)
    with pytest.raises(BeltlineError, match=r"2 studies .*'P07'.*'P08'.*folder of their own"):
        beltline.read(card)
    np.testing.assert_array_equal(counts_of(beltline.read(card / "00000001.BLR")), ramp(520))
    assert verify(card, diary).matched == 3


def test_what_computers_add_to_a_card_changes_nothing(card):
    whole = beltline.read(card)
    (card / "._00000001.BLR").write_bytes(b"\0\5\x16\7" * 1024)
    (card / "System Volume Information").mkdir()
    (card / "00000004.BLR").touch()
    shutil.copy(card / "00000002.BLR", card / "00000002 (copy).BLR")
    (card / "00000001.BLR").rename(card / "the first.blr")
    again = beltline.read(card)
    np.testing.assert_array_equal(again.time_s, whole.time_s)
    assert again.warnings == []


@pytest.mark.parametrize(
    ("spoil", "most_lost", "warning"),
    [
        (lambda file: alter(file, 9, 99, b"x", checksum=False), 80, "1 damaged block"),
        (lambda file: alter(file, 9, 0, bytes(512), checksum=False), 80, "1 damaged block"),
        (lambda file: alter(file, 0, 0, bytes(512), checksum=False), 0, None),
        (lambda file: file.write_bytes(file.read_bytes()[:16_000]), 2700, "before 00000003.BLR"),
        (lambda file: file.write_bytes(b"junk"), 5000, "left out 00000002.BLR"),
        (Path.unlink, 5000, "before 00000003.BLR is missing"),
    ],
)
def test_damage_costs_only_its_own_samples_and_moves_no_others(card, spoil, most_lost, warning):
    spoil(card / "00000002.BLR")
    recording = beltline.read(card)
    assert 52 * 200 - most_lost <= len(recording.time_s)
    np.testing.assert_allclose(recording.time_s, counts_of(recording)[:, 0] / 52, atol=1e-3)
    assert warning in " ".join(recording.warnings) if warning else not recording.warnings


def test_a_newer_version_or_an_empty_capture_is_refused(tmp_path):
    file = Path(shutil.copy(GOLDEN, tmp_path))
    alter(file, 0, 4, b"\2")
    with pytest.raises(BeltlineError, match=r"version 2 .* upgrade"):
        beltline.read(file)
    file.write_bytes(GOLDEN.read_bytes()[:512])
    with pytest.raises(BeltlineError, match="holds no samples"):
        beltline.read(file)


@pytest.fixture(scope="module")
def small_study(tmp_path_factory):
    simulator = carded(clock=NINE - timedelta(seconds=2), file_blocks=8)
    wear(simulator, walking(6, 52))
    return hand_in(simulator, tmp_path_factory.mktemp("study"))


@settings(max_examples=300)
@given(
    st.lists(
        st.tuples(st.integers(0, 5), st.integers(0, 180), st.binary(min_size=1, max_size=8)),
        max_size=4,
    )
)
def test_any_blocks_with_sound_checksums_read_or_are_refused(small_study, edits):
    card, diary = small_study
    with tempfile.TemporaryDirectory() as folder:
        file = Path(shutil.copy(card / "00000001.BLR", folder))
        for edit in edits:
            alter(file, *edit)
        with suppress(BeltlineError):
            assert (np.diff(beltline.read(file).time_s) >= 0).all()
        with suppress(BeltlineError):
            assert list(verify(file, diary).lines())
