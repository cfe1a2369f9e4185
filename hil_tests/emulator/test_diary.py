"""From the sensor's FIFO to the diary that the real client downloads over Bluetooth."""

import numpy as np
import pandas as pd
import pytest

import beltline
from beltline import diary
from beltline.engine import reference
from beltline.engine.operations import Push, Stamp, Start
from beltline.recording import Recording
from beltline.schema import STRUCTS
from harness import recordings
from harness.targets import TODAY, of_kind

SENSOR_HZ = 52
G_PER_COUNT = 0.122e-3  # the datasheet's, at ±4 g
CLOSING_S = 12  # a minute is stored once the stages that look ahead have passed it


def tap_core(emulator):
    """The calls that the firmware makes of its core, since it last made a new one."""
    operations = []

    def pushed(words):
        data = emulator.mcu.cpu.uc.mem_read(words[1], 6 * words[2])
        operations.append(Push(np.frombuffer(data, "<i2").reshape(-1, 3)))

    emulator.watch("bl_core_init", lambda _: operations.clear())
    emulator.watch("bl_core_start", lambda w: operations.append(Start(w[3] << 32 | w[2], w[4])))
    emulator.watch("bl_core_stamp", lambda w: operations.append(Stamp(w[3] << 32 | w[2])))
    emulator.watch("bl_core_push", pushed)
    return operations


def as_the_sensor_gives(acc_g, rate_hz):
    time_s = np.arange(0, (len(acc_g) - 1) / rate_hz, 1 / SENSOR_HZ)
    axes = [np.interp(time_s, np.arange(len(acc_g)) / rate_hz, axis) for axis in acc_g.T]
    return np.rint(np.transpose(axes) / G_PER_COUNT).astype(np.int16)


@pytest.fixture
def movement(request):
    """Two minutes of sensor counts. The synthetic ones need no data."""
    if request.param == "synthetic":
        return recordings.synthetic(SENSOR_HZ, 120)
    folder = request.getfixturevalue("recordings_dir")
    return as_the_sensor_gives(*recordings.real_walk(folder))


@pytest.mark.parametrize("movement", ["real", "synthetic"], indirect=True)
def test_a_recording_through_the_fifo_gives_the_hosts_diary_over_bluetooth(
    movement, emulated, model, note, tmp_path
):
    emulator, start = emulated.emulator, TODAY
    emulator.sensor.wear(movement[:1] * G_PER_COUNT, SENSOR_HZ)
    emulated.wait(2)
    operations = tap_core(emulator)
    emulated.belt.set_up("P01")
    emulated.wait(-emulated.now_ns() / 1e9 % 60)
    emulator.wear(movement * G_PER_COUNT, SENSOR_HZ)
    emulated.wait(CLOSING_S)
    emulated.pair()
    diary.download(emulated.belt, tmp_path, model=model)
    downloaded = diary.read(tmp_path)
    assert emulator.radio.counts["packets sent"] > len(downloaded.records)

    # Every sample reached the core, once, in order and unchanged.
    pushed = np.concatenate([step.counts for step in operations if isinstance(step, Push)])
    assert pushed.tobytes().count(movement.tobytes()) == 1

    # Given the belt's readings of its clock, NumPy makes the same minutes and freezes, bit for bit.
    expected = reference.run(operations, model)
    records = [record for record in downloaded.records if record.era == 0]
    minutes = of_kind(records, "minute")
    assert len(minutes) == 1 + len(movement) // (60 * SENSOR_HZ)
    for kind, stage in (("minute", "minutes"), ("freeze", "freezes")):
        names = [field.name for field in STRUCTS[kind].fields]
        wanted = [{name: row[name].tolist() for name in names} for row in expected[stage]]
        assert of_kind(records, kind) == wanted[: len(minutes) if kind == "minute" else None]

    # `analyze` knows only the file. Its 40 Hz grid lies elsewhere, so measures differ a little.
    whole = Recording(movement / 8192, np.arange(len(movement)) / SENSOR_HZ, SENSOR_HZ, start)
    host = beltline.analyze(whole, model=model).minutes.set_index("start")
    belt = downloaded.result(model=model).minutes.set_index("start").loc[host.index]
    verdicts = ["worn", "dyskinesia", "bradykinesia", "posture"]
    pd.testing.assert_frame_equal(belt[verdicts], host[verdicts], check_index_type=False)
    steps, fluency = (np.nanmax(abs(belt[name] - host[name])) for name in ("steps", "fluency"))
    note(note=f"against analyze: steps within {steps}, fluency within {fluency:.3f} m/s²")
    assert host["steps"].sum() > 40
    assert steps <= 6
    assert fluency <= 0.05 * host["fluency"].max()


@pytest.mark.parametrize("error", [0.03, -0.03], ids=["fast", "slow"])
def test_a_sensor_three_percent_off_leaves_the_minutes_on_the_clock(emulated, note, error):
    """The sensor is pinned at the end of its range for one true second either side of each turn of
    the minute, so a minute's count of clipped samples shows where its edges lie. Counting samples
    at the nominal rate would put the second edge 2 s out."""
    emulator, belt, true_hz = emulated.emulator, emulated.belt, SENSOR_HZ * (1 + error)
    emulator.sensor.rate_error = error
    emulated.power_cycle()
    turn_s, minute = emulator.now_s + 10, round(TODAY.timestamp()) // 60
    belt.set_clock((60 * minute - 10) * 10**9)
    for edge_s in (turn_s, turn_s + 60):
        for until_s, z_g in ((edge_s - 1, 5), (edge_s + 1, 1)):
            emulated.wait(until_s - emulator.now_s)
            emulator.sensor.wear([[0, 0, z_g]], 1)
    emulated.wait(CLOSING_S)

    before, whole = of_kind([each for each in belt.records() if each.era == 0], "minute")
    assert (whole["minute"], whole["samples"]) == (minute, 2400)
    first_s = before["clipped"] / true_hz - 1
    second_s = (before["clipped"] + whole["clipped"]) / true_hz - 3
    rate_hz = belt.info().rate_hz
    note(note=f"edges {first_s:+.3f} and {second_s:+.3f} s; {rate_hz:.3f} Hz for {true_hz:.3f}")
    assert abs(first_s) < 0.2
    assert abs(second_s) < 0.1
    assert rate_hz == pytest.approx(true_hz, rel=2e-3)
