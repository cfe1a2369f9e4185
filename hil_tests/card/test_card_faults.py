"""The real image, with cards that fail, leave and lose their power."""

import pytest

import beltline
from beltline.diary.utc_times import logged


@pytest.fixture
def wearer(fat, wearer_of, tmp_path):
    return wearer_of(tmp_path, fat.format(tmp_path / "card.img")).set_up()


def test_each_bad_card_is_named_and_costs_the_diary_nothing(fat, wearer_of, tmp_path):
    wearer = wearer_of(tmp_path).set_up()
    emulator, belt = wearer.emulator, wearer.belt
    assert belt.info().card == "missing"
    emulator.run(10)

    unformatted = tmp_path / "unformatted.img"
    unformatted.write_bytes(junk := bytes(range(256)) * 4096)
    wearer.insert(unformatted)
    emulator.run(6)
    assert belt.info().card == "unformatted"
    assert unformatted.read_bytes() == junk

    for bits, kilobytes, used in ((12, 200, 150_000), (32, 33_400, 33_590_000)):
        full = fat.format(tmp_path / f"full{bits}.img", bits, kilobytes, film=bytes(used))
        wearer.insert(full)
        assert wearer.retry_card() == "full"
        assert fat.complaints(full) == []
        assert fat.run("mdir", "-b", "-i", full).stdout.split() == ["::/film"]

    wearer.insert(fat.format(tmp_path / "worn.img")).worn_out = True
    assert wearer.retry_card() == "failed"

    wearer.insert(fat.format(tmp_path / "slow.img"))
    assert wearer.retry_card() == "recording"
    wearer.card.stalls_s.append(60)
    emulator.run(16)
    assert belt.info().card == "slow"

    wearer.insert(fat.format(tmp_path / "pulled.img"))
    assert wearer.retry_card() == "recording"
    wearer.run_until_written(3)
    emulator.remove_card()
    emulator.run(8)
    assert belt.info().card == "pulled"

    good = wearer.insert(fat.format(tmp_path / "good.img")).image
    emulator.run(145 - emulator.now_s)
    assert wearer.card_events() == [
        *("missing", "unformatted", "full", "full", "failed"),
        *("recording", "slow", "recording", "pulled", "recording"),
    ]
    assert emulator.sensor.overruns == 0
    assert {logged(event) for event in wearer.events()} <= {"study", "recording", "card", "battery"}
    minutes = [record.fields for record in belt.records() if record.kind == "minute"]
    assert [minute["minute"] - minutes[0]["minute"] for minute in minutes] == [0, 1, 2]
    assert [minute["samples"] for minute in minutes[1:]] == pytest.approx([2400, 2400], abs=2)
    verdict = wearer.verify(fat.copy(good, tmp_path / "files"))
    assert (verdict.difference, verdict.matched) == (None, 1)


def test_a_card_that_stalls_600_ms_on_every_block_drops_no_sample(wearer, fat, tmp_path):
    wearer.card.stalls_s.extend([0.6] * 100)
    wearer.emulator.run(42)
    assert wearer.reached_s(fat.copy(wearer.card.image, tmp_path / "files")) > 30
    assert wearer.card_events() == ["recording"]


def test_a_card_swapped_between_two_batches_is_not_written_over(wearer, fat, tmp_path):
    precious = bytes(range(251)) * 400
    other = fat.format(tmp_path / "other.img", precious=precious)
    wearer.insert(other)
    wearer.emulator.run(20)
    assert wearer.card_events() == ["recording", "pulled", "recording"]
    files = fat.copy(other, tmp_path / "files")
    assert sorted(path.name for path in files.iterdir()) == ["FFEE0002.BLR", "precious"]
    assert (files / "precious").read_bytes() == precious
    assert fat.complaints(other) == []


def test_after_a_power_cut_in_a_write_the_belt_goes_on_in_a_new_file(wearer, fat, tmp_path):
    wearer.run_until_written(7 + 3, within_s=30)
    wearer.card.stalls_s.append(0.1)
    wearer.emulator.run(0.05)
    wearer.emulator.power_cycle(off_s=30)
    first = (fat.copy(wearer.card.image, tmp_path / "files") / "FFEE0001.BLR").read_bytes()
    wearer.emulator.run(10)
    wearer.belt.correct_clock()
    wearer.emulator.run(3)

    assert fat.complaints(wearer.card.image) == []
    files = fat.copy(wearer.card.image, tmp_path / "files")
    assert (files / "FFEE0001.BLR").read_bytes() == first
    recording = beltline.read(files)
    assert recording.warnings == ["left out 1 damaged block"]
    ends_s = recording.start.timestamp() + recording.time_s[-1]
    assert wearer.now_ns() / 1e9 - ends_s == pytest.approx(3, abs=1.1)
    verdict = wearer.verify(files)
    assert (verdict.difference, verdict.unchecked) == (None, [])


def test_a_reset_in_the_middle_of_a_block_does_not_lose_the_card(wearer, fat, tmp_path):
    wearer.run_until_written(2)
    wearer.emulator.run(0.001)
    wearer.emulator.mcu.request_reset()
    wearer.emulator.run(4)
    assert wearer.card_events() == ["recording", "recording"]
    assert fat.complaints(wearer.card.image) == []
    assert beltline.read(fat.copy(wearer.card.image, tmp_path / "files")).warnings == []


def test_a_new_file_does_not_show_the_erased_one_beneath_it(fat, wearer_of, tmp_path):
    image = fat.format(tmp_path / "card.img", 16, 8000)
    wearer = wearer_of(tmp_path, image).set_up()
    wearer.run_until_written(15, within_s=30)
    wearer.emulator.remove_card()
    fat.run("mdel", "-i", image, "::*.BLR")
    wearer.insert(image)
    wearer.run_until_written(1, within_s=30)  # the file is being made
    wearer.emulator.run(15)
    (file,) = fat.copy(image, tmp_path / "files").iterdir()
    assert file.read_bytes().count(b"BLRW") == 16
    recording = beltline.read(file)
    assert recording.warnings == []
    assert recording.time_s[-1] < 11


def test_a_flat_battery_empties_the_buffer_onto_the_card(wearer, fat, tmp_path):
    wearer.emulator.gauge.millivolts = 3300
    wearer.emulator.run(80)
    (stop,) = (event for event in wearer.events() if logged(event) == "shut_down")
    files = fat.copy(wearer.card.image, tmp_path / "files")
    recording = beltline.read(files)
    ends_s = recording.start.timestamp() + recording.time_s[-1]
    assert ends_s == pytest.approx(stop.fields["time_ms"] / 1000, abs=0.1)
    assert wearer.verify(files).unchecked == []


def test_without_the_option_the_card_is_left_alone(fat, wearer_of, tmp_path):
    wearer = wearer_of(tmp_path, fat.format(tmp_path / "card.img"))
    wearer.belt.set_up("P07", force=True)
    wearer.emulator.run(6)
    assert wearer.belt.info().card == "off"
    assert set(wearer.card.meter.seconds()) == {"idle"}
