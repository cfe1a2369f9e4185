"""`beltline verify CARD --diary FILE`, on the firmware's application in the simulator."""

import shutil
import sqlite3
import tempfile
import zlib
from datetime import timedelta
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from beltline import diary
from beltline.cli import main
from beltline.engine.operations import steady
from beltline.errors import BeltlineError
from beltline.model import load_model
from beltline.simulator import Simulator
from beltline.synthetic import patient
from beltline.workflows.card_replay import verify
from carded_belts import NINE, alter, carded, hand_in, wear, wearing
from made_diaries import served
from worn_belts import events, walking


def command(capsys, *arguments):
    with pytest.raises(SystemExit) as ended:
        main(list(map(str, arguments)))
    said = capsys.readouterr()
    return ended.value.code, said.out + said.err


def stored_minutes(simulator):
    return [record.fields for record in simulator.connect().records() if record.kind == "minute"]


@pytest.fixture
def handed_in(tmp_path):
    simulator = carded()
    wear(simulator, walking(290, 52))
    return hand_in(simulator, tmp_path)


def test_the_command_counts_the_minutes_that_match(handed_in, capsys):
    card, file = handed_in
    said = "5 of 5 stored minutes match bit for bit\n"
    assert command(capsys, "verify", card, "--diary", file) == (0, said)


def test_half_a_day_replays_through_a_change_of_card_after_the_threshold_is_tuned(tmp_path):
    wearer = patient(0.5, start=NINE - timedelta(hours=2))
    simulator = carded(wearer.start, file_blocks=8192)
    for piece, _ in enumerate(simulator.wearing(wearer.stream(), piece_s=30)):
        if piece == 1200:
            assert simulator.connect().info().threshold is not None
            simulator.remove_card(tmp_path / "first card")
            simulator.insert_card()
    card, file = hand_in(simulator, tmp_path)
    first, second = verify(tmp_path / "first card", file), verify(card, file)
    assert (first.difference, second.difference) == (None, None)
    assert first.stored == 720
    assert 717 <= first.matched + second.matched < 720
    replayed = stored_minutes(simulator)[-second.matched :]
    assert any(minute["bradykinesia"] for minute in replayed)


def test_a_card_changes_no_bit_of_the_diary_even_as_it_fills():
    bare = Simulator(clock=NINE, pages=32)
    diaries = []
    for simulator in (bare, carded(), full := carded(file_blocks=64, files=2)):
        wear(simulator, walking(400, 52))
        diaries.append(stored_minutes(simulator))
    assert len(diaries[0]) == 6
    assert diaries[0] == diaries[1] == diaries[2]
    assert full.connect().info().card == "full"
    assert full.connect().self_test() == ["card"]


def _keep_study(simulator, **changes):
    belt = simulator.connect()
    belt.set_up("P07", study=belt.info().study, **{"options": ["raw"], **changes})


MISHAPS = {
    "threshold": lambda s, n: _keep_study(s, threshold=1 + n % 12),
    "clock": lambda s, n: s.connect().set_clock(s.now_ns() + (n - 60) * 10**9),
    "nudge": lambda s, n: s.connect().set_clock(s.now_ns() - n * 10**7),
    "test mode": lambda s, n: s.connect().run_test(steady(np.ones((200, 3)), 40)),
    "self-test": lambda s, n: s.connect().self_test(),
    "watchdog": lambda s, n: s.reset(),
    "power": lambda s, n: s.power_cycle(),
    "off and on": lambda s, n: (_keep_study(s, options=[]), _keep_study(s)),
}
LOSSY = {"watchdog", "power", "off and on"}


@settings(max_examples=40)
@given(st.lists(st.tuples(st.sampled_from(sorted(MISHAPS)), st.integers(1, 120)), max_size=6))
def test_whatever_befalls_the_belt_its_minutes_replay(mishaps):
    simulator = carded(threshold=7)
    mobilities = np.concatenate([walking(90, 52, level) for level in (1.0, 0.3, 0.7)])
    seconds = wearing(simulator, np.tile(mobilities, (4, 1)), true_period_ns=19_000_000)
    for name, after_s in [*mishaps, ("self-test", 130)]:
        for _ in range(after_s):
            next(seconds)
        MISHAPS[name](simulator, after_s)
    with tempfile.TemporaryDirectory() as folder:
        verdict = verify(*hand_in(simulator, Path(folder)))
    assert verdict.difference is None
    assert len(verdict.unchecked) <= sum(name in LOSSY for name, _ in mishaps)


def test_an_altered_signal_is_caught_in_its_minute(handed_in, capsys):
    card, file = handed_in
    block = 100  # 147 s into the walk
    assert (card / "00000001.BLR").read_bytes()[512 * block + 32] in (5, 6)
    alter(card / "00000001.BLR", block, 46, b"\xff\x7f" * 3)
    code, said = command(capsys, "verify", card, "--diary", file)
    assert code == 1
    assert "differs from the replay at 2026-03-01 09:02 UTC" in said
    assert "2 minutes matched before it" in said


def test_one_altered_bit_of_the_diary_is_named(handed_in):
    card, file = handed_in
    record = [record for record in diary.read(file).records if record.kind == "minute"][3]
    raw = bytearray(record.raw)
    raw[9 + 38 // 8] ^= 1 << 38 % 8  # the lowest bit of the fluency
    with sqlite3.connect(file) as database:
        row = (bytes(raw), zlib.crc32(raw), record.number)
        database.execute("UPDATE records SET raw = ?, crc32 = ? WHERE number = ?", row)
    database.close()
    fluency = record.fields["fluency_q8"]
    assert f"fluency_q8 is {fluency ^ 1}, and replays as {fluency}" in verify(card, file).difference


def test_minutes_after_a_damaged_block_are_not_claimed(handed_in, capsys):
    card, file = handed_in
    alter(card / "00000001.BLR", 100, 46, b"spoilt", checksum=False)
    code, said = command(capsys, "verify", card, "--diary", file)
    assert code == 0
    assert said.splitlines() == [
        "2 of 5 stored minutes match bit for bit",
        said.splitlines()[1],
        "warning: left out 1 damaged block",
    ]
    assert (
        "Not checked: 3 minutes that the card cannot replay, the first at 2026-03-01 09:02" in said
    )


def test_a_diary_that_is_behind_the_card_says_so(tmp_path):
    simulator = carded()
    for second, _ in enumerate(wearing(simulator, walking(290, 52))):
        if second in (10, 130):
            diary.fetch(simulator.connect(), tmp_path / f"{second}.sqlite", acknowledge=False)
    card, _ = hand_in(simulator, tmp_path)
    verdict = verify(card, tmp_path / "130.sqlite")
    assert (verdict.matched, verdict.undownloaded) == (2, 3)
    with pytest.raises(BeltlineError, match="download the belt again"):
        verify(card, tmp_path / "10.sqlite")


def test_the_wrong_card_or_model_is_an_error_and_not_a_difference(handed_in, tmp_path, capsys):
    card, file = handed_in
    other = carded(pseudonym="P08")
    wear(other, walking(20, 52))
    other_card, _ = hand_in(other, tmp_path / "other")
    alter(card / "00000001.BLR", 0, 46, b"\x78\x56\x34\x12")
    for path, cause in [
        (other_card, "another study ('P08' on belt 51B00001)"),
        (card, "made with model 12345678"),
        (tmp_path, "holds no raw capture"),
        (file, "holds no raw capture"),
        (tmp_path / "nowhere", "no such file"),
    ]:
        code, said = command(capsys, "verify", path, "--diary", file)
        assert (code, len(said.splitlines())) == (2, 1)
        assert cause in said


def test_a_memory_that_no_belt_has_never_reaches_the_core(handed_in):
    card, file = handed_in
    alter(card / "00000001.BLR", 1, 32 + 2 + 2 + 68 + 44, b"\xc8")  # the last verdict
    with pytest.raises(BeltlineError, match="no belt writes"):
        verify(card, file)


def test_setup_turns_capture_on_and_off_and_info_shows_the_card(capsys):
    simulator = Simulator(pages=32)
    with served(simulator) as url:
        assert (
            "Card         missing (no card" in command(capsys, "setup", "--device", url, "--raw")[1]
        )
        simulator.insert_card()
        assert "Card         recording" in command(capsys, "setup", "--device", url, "--update")[1]
        assert "Card         recording" in command(capsys, "info", "--device", url)[1]
        assert "Card" not in command(capsys, "setup", "--device", url, "--update", "--no-raw")[1]
    assert [event["value"] for event in events(simulator.connect().records(), "card")] == [3, 1, 0]


def test_a_card_that_keeps_failing_cannot_flood_the_diary(tmp_path):
    simulator = carded()
    for second, _ in enumerate(wearing(simulator, np.tile(walking(60, 52), (60, 1)))):
        if second % 20 == 0:
            simulator.insert_card(1, 8)
    assert len(events(simulator.connect().records(), "card")) < 40


def test_a_card_of_the_first_release_replays_with_that_releases_model(tmp_path):
    """Written by its simulator, from synthetic trembling and slow, usual and running gaits."""
    folder = shutil.copytree(Path(__file__).with_name("released_card"), tmp_path / "copy")
    verdict = verify(folder / "00000001.BLR", folder / "diary.sqlite")
    assert (verdict.difference, verdict.matched, verdict.stored) == (None, 4, 4)
    with pytest.raises(BeltlineError, match="made with model"):
        verify(folder / "00000001.BLR", folder / "diary.sqlite", load_model())
