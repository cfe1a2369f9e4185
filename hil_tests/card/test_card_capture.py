"""One walk, long enough to fill a file, on a card that has been used before."""

import re
import shutil
from types import SimpleNamespace

import pytest

import beltline
from beltline.errors import BeltlineError
from beltline_emulator.parts.card import BLOCK, blank_image, crc7

WALK_S = 205
NOTES = b"somebody's notes\n" * 100
# A cut while a file is being made can strand its clusters, as on any FAT volume.
HARMLESS = re.compile(
    r"FATs differ but appear to be intact.|Using first FAT.|Reclaimed \d+ unused clusters.*|"
    r"Free cluster summary wrong.*|Auto-correcting.|Leaving filesystem unchanged."
)


@pytest.fixture(scope="module")
def walk(fat, wearer_of, tmp_path_factory):
    folder = tmp_path_factory.mktemp("walk")
    image = fat.format(folder / "card.img", notes=NOTES)
    shutil.copy(image, folder / "before.img")
    wearer, writes = wearer_of(folder, image), []
    wearer.card.on_write = lambda *write: writes.append((wearer.emulator.now_s, *write))
    wearer.set_up().emulator.run(20)
    wearer.card.stalls_s.append(0.6)
    wearer.emulator.run(20)
    before = wearer.emulator.power_states()
    wearer.emulator.run(WALK_S - 40)
    after = wearer.emulator.power_states()
    return SimpleNamespace(
        wearer=wearer,
        image=image,
        writes=list(writes),
        files=fat.copy(image, folder / "files"),
        spent_s=lambda part, state: after[part][state] - before[part][state],
    )


def test_the_card_passes_fsck_and_keeps_what_it_held(walk, fat):
    assert fat.complaints(walk.image) == []
    names = sorted(path.name for path in walk.files.iterdir())
    assert names == ["FFEE0001.BLR", "FFEE0002.BLR", "notes"]
    assert (walk.files / "notes").read_bytes() == NOTES
    assert re.search(
        r"FFEE0001 BLR +65536 2026-03-01 +9:00", fat.run("mdir", "-i", walk.image).stdout
    )


def test_every_sample_is_there_through_a_600_ms_stall_and_a_change_of_file(walk):
    assert not walk.wearer.card.stalls_s
    assert walk.wearer.reached_s(walk.files) > WALK_S - 15
    recording = beltline.read(walk.files)
    assert recording.rate_hz == pytest.approx(52, abs=0.01)
    assert f"{recording.start:%F %H:%M %Z}" == "2026-03-01 10:00 CET"
    assert recording.warnings == []
    assert walk.wearer.card_events() == ["recording"]


def test_each_stored_minute_replays_bit_for_bit(walk):
    verdict = walk.wearer.verify(walk.files)
    assert (verdict.difference, verdict.matched, verdict.stored) == (None, 4, 4)
    steps = [r.fields["steps"] for r in walk.wearer.belt.records() if r.kind == "minute"]
    assert min(steps[1:]) > 90


def test_the_card_and_the_led_are_at_rest_nearly_always(walk):
    assert walk.spent_s("card", "writing") < 0.004 * WALK_S
    assert walk.spent_s("led", "lit") < 0.0001 * WALK_S


def test_a_power_cut_at_any_block_leaves_a_readable_card_and_loses_under_a_minute(
    walk, fat, tmp_path, record_property
):
    """The card's contents after a cut are its writes until then, the last perhaps half done."""
    image = shutil.copy(walk.image.with_name("before.img"), tmp_path / "cut.img")
    most_lost_s = 0
    with open(image, "r+b", buffering=0) as card:
        for time_s, block, data in walk.writes:
            is_signal = data.startswith(b"BLRW")
            for written in (BLOCK // 2,) if is_signal else (0, BLOCK // 2, BLOCK):
                card.seek(block * BLOCK)
                card.write(data[:written])
                if not is_signal:
                    assert all(map(HARMLESS.fullmatch, fat.complaints(image))), (block, written)
                files = fat.copy(image, tmp_path / "files")
                assert (files / "notes").read_bytes() == NOTES
                try:
                    reached_s = walk.wearer.reached_s(files)
                except BeltlineError:
                    reached_s = 0
                most_lost_s = max(most_lost_s, time_s - walk.wearer.began_s - reached_s)
            card.seek(block * BLOCK)
            card.write(data)
    record_property("cuts", len(walk.writes))
    record_property("most_lost_s", most_lost_s)
    assert len(walk.writes) > 128
    assert most_lost_s < 15


def test_a_card_as_sold_gets_files_of_4_mb(fat, wearer_of, tmp_path):
    image = blank_image(tmp_path / "card.img")
    wearer = wearer_of(tmp_path, image).set_up()
    wearer.run_until_written(7)
    files = fat.copy(f"{image}@@4M", tmp_path / "files")
    assert (files / "FFEE0001.BLR").stat().st_size == 4 << 20
    assert wearer.reached_s(files) > 8
    with image.open("rb") as card, (tmp_path / "volume.img").open("wb") as volume:
        card.seek(4 << 20)
        volume.write(card.read(8 << 20))
        volume.truncate(image.stat().st_size - (4 << 20))
    assert fat.complaints(tmp_path / "volume.img") == []


@pytest.mark.parametrize(("kind", "bits", "kilobytes"), [("sdsc", 16, 8000), ("v1", 12, 1000)])
def test_older_cards_work_even_over_a_noisy_wire(kind, bits, kilobytes, fat, wearer_of, tmp_path):
    wearer = wearer_of(tmp_path, fat.format(tmp_path / "card.img", bits, kilobytes), kind)
    wearer.card.garbled = 1  # a read
    wearer.set_up()
    wearer.card.garbled = 1  # a write
    wearer.run_until_written(7)
    assert fat.complaints(wearer.card.image) == []
    assert wearer.reached_s(fat.copy(wearer.card.image, tmp_path / "files")) > 8


def test_the_model_checks_commands_as_the_specification_does():
    assert crc7(bytes.fromhex("4000000000")) << 1 | 1 == 0x95
    assert crc7(bytes.fromhex("48000001aa")) << 1 | 1 == 0x87
