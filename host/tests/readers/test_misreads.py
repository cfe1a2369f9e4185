"""Recordings that are easy to misread, each with its right reading."""

import bz2
import gzip
import lzma
import tempfile
import zipfile
from datetime import UTC, datetime, timedelta

import numpy as np
import pandas as pd
import pytest

import beltline
from beltline.readers.formats import axivity
from beltline.readers.tables import text
from beltline_measure.bench import files
from made_signals import walking

ACC_G = walking(20, 50).round(4)
TIME_S = np.arange(len(ACC_G)) / 50


def table(path, **columns):
    pd.DataFrame(columns).to_csv(path, index=False)
    return path


def triple(pattern, values):
    return {pattern.format(axis): column for axis, column in zip("xyz", values.T, strict=True)}


@pytest.mark.parametrize("pattern", ["mag{}[mG]", "Magnetometer {} (G)", "m{} [mG]", "{}[mG]"])
def test_milligauss_is_not_acceleration(tmp_path, pattern):
    columns = triple(pattern, ACC_G[::-1, ::-1] * 900) | triple("acc{}[mg]", ACC_G * 1000)
    recording = beltline.read(table(tmp_path / "box.csv", time=TIME_S, **columns))
    np.testing.assert_allclose(recording.acc_g, ACC_G, atol=1e-9)
    assert recording.warnings == []


@pytest.mark.parametrize(
    ("order", "asked", "gyro"),
    [
        ("wrist_acc_{} waist_acc_{} wrist_gyr_{}", "waist", None),
        ("WaistAcc{} WristAcc{} WristGyro{}", "1,2,3", None),
        ("acc1_{} acc2_{} gyro2_{}", "acc1", None),
        ("acc_{} acc_{}_ankle gyr_{}_ankle", "1,2,3", None),
        ("waist_acc_{} wrist_acc_{} gyr_{}", "waist", None),
        ("waist_acc_{} wrist_gyr_{}", None, None),
        ("s1_a{} s2_a{} s2_gyro{} s1_gyro{}", "s1_a", 3),
        ("acc_{} gyr_{} acc_{}.1 gyr_{}.1", "7,8,9", 3),
        ("waist_acc_{} gyr_{}", None, 1),
    ],
)
def test_a_gyroscope_is_taken_only_from_the_same_sensor(tmp_path, order, asked, gyro):
    columns = {}
    for place, pattern in enumerate(order.split()):
        turns = "gyr" in pattern.lower()
        values = np.full_like(ACC_G, 100 + place) if turns else np.roll(ACC_G, place, axis=1)
        columns |= triple(pattern, values)
    found = beltline.read(
        table(tmp_path / "two.csv", **columns, time=TIME_S), columns=asked
    ).gyro_dps
    assert found is None if gyro is None else (found == 100 + gyro).all()


def test_seconds_since_1970_are_utc_unless_said_to_be_the_wall_clock(tmp_path):
    nine = datetime(2026, 3, 2, 9, tzinfo=UTC).timestamp()
    path = table(tmp_path / "export.csv", time=nine + TIME_S, **triple("{}", ACC_G))
    assumed = beltline.read(path, tz="Europe/Madrid")
    local = beltline.read(path, tz="Europe/Madrid", unix_time="local")
    assert (f"{assumed.start:%H:%M%z}", f"{local.start:%H:%M%z}") == ("10:00+0100", "09:00+0100")
    assert "UTC, assumed" in assumed.inferred["seconds since 1970"]
    assert "wall clock" in local.inferred["seconds since 1970"]


@pytest.mark.parametrize(
    ("size", "within_s", "jitter_s", "digits"),
    [(10, 2e-4, 0.005, 4), (2, 1e-4, 0.004, 5), (25, 5e-5, 0.08, 3), (10, 0, 0.04, 3)],
)
def test_samples_stamped_by_packet_are_even_and_a_lost_packet_is_a_gap(
    tmp_path, monkeypatch, size, within_s, jitter_s, digits
):
    true_s = np.arange(40_000) / 50.3
    packets = true_s.reshape(-1, size)
    delays_s = np.random.default_rng(0).uniform(0, jitter_s, (len(packets), 1))
    stamps = (packets[:, -1:] + delays_s + np.arange(size) * within_s).ravel().round(digits)
    kept = (np.arange(40_000) < 10_000) | (np.arange(40_000) >= 10_050)
    acc_g = np.tile(ACC_G, (40, 1))[kept]
    path = table(tmp_path / "radio.csv", **{"time (s)": stamps[kept]}, **triple("{}", acc_g))
    recording = beltline.read(path)
    np.testing.assert_allclose(recording.time_s, true_s[kept], atol=0.02)
    assert np.sum(np.abs(np.diff(recording.time_s) - 1 / 50.3) > 1e-3) == 1
    assert "packet" in recording.warnings[0]
    monkeypatch.setattr(text, "BLOCK_BYTES", 100_003)
    np.testing.assert_allclose(beltline.read(path).time_s, recording.time_s, atol=1e-3)


@pytest.mark.parametrize("form", ["zip", "folder", "table"])
@pytest.mark.parametrize(("separator", "point"), [(",", "."), (";", ",")])
def test_phyphox_gives_its_start_and_a_pause_is_a_gap(tmp_path, form, separator, point):
    events = [
        '"event"|"experiment time"|"system time"|"system time text"',
        '"START"|0.000000000E0|1.772438400000E9|"2026-03-02 09:00:00 UTC+01:00"',
        '"PAUSE"|9.990000000E0|1.772438409990E9|"2026-03-02 09:00:09 UTC+01:00"',
        '"START"|9.990000000E0|1.772438469990E9|"2026-03-02 09:01:09 UTC+01:00"',
    ]
    folder = tmp_path / "walk"
    (folder / "meta").mkdir(parents=True)
    (folder / "meta/time.csv").write_text(
        "\n".join(events).replace(".", point).replace("|", separator)
    )
    frame = pd.DataFrame({"Time (s)": TIME_S + 0.004} | triple("Acceleration {} (g)", ACC_G))
    frame.to_csv(folder / "Raw Data.csv", sep=separator, decimal=point, index=False)
    with zipfile.ZipFile(tmp_path / "walk.zip", "w") as archive:
        for name in ("Raw Data.csv", "meta/time.csv"):
            archive.write(folder / name, name)
    path = {"zip": tmp_path / "walk.zip", "folder": folder, "table": folder / "Raw Data.csv"}[form]
    recording = beltline.read(path)
    assert recording.start.isoformat(timespec="milliseconds") == "2026-03-02T09:00:00.004+01:00"
    np.testing.assert_allclose(recording.time_s, TIME_S + 60 * (TIME_S >= 10), atol=1e-5)


@pytest.mark.parametrize("name", [name for name in files.WRITERS if ".csv" not in name])
def test_every_packed_format_reads_as_the_unpacked(tmp_path, monkeypatch, name):
    monkeypatch.setattr(tempfile, "tempdir", str(scratch := tmp_path / "scratch"))
    scratch.mkdir()
    path = files.write(tmp_path, name, 1)
    pack = (gzip, bz2, lzma)[len(name) % 3].compress
    (tmp_path / "packed").write_bytes(pack(path.read_bytes()))
    with zipfile.ZipFile(tmp_path / "sent.zip", "w") as archive:
        archive.write(path, path.name)
        archive.writestr("README.txt", "Week 1")
    for packed in ("packed", "sent.zip"):
        recording = beltline.read(tmp_path / packed)
        np.testing.assert_array_equal(recording.acc_g, beltline.read(path).acc_g)
        assert recording.warnings == []
    assert list(scratch.iterdir()) == []


def restamped(path, blocks, hours=0, years=0):
    data = np.fromfile(path, "<u2")
    words = data[512:].reshape(-1, 256)
    stamps = words[blocks, 7:9].copy().view("<u4").astype(int) + (hours << 12) + (years << 26)
    words[blocks, 7:9] = stamps.astype("<u4").view("<u2")
    words[:, -1] = -words[:, :-1].sum(axis=1, dtype=np.uint16)
    data.tofile(path)
    return beltline.read(path)


@pytest.mark.parametrize("shift", [{"hours": 1}, {"hours": -1}, {"years": -20}, {"years": 9}])
@pytest.mark.parametrize("blocks", [[0], [19], [40, 41], [18, 60], [74]])
def test_blocks_with_wild_stamps_are_left_out(tmp_path, monkeypatch, blocks, shift):
    monkeypatch.setattr(axivity, "BATCH_BLOCKS", 21)
    recording = restamped(files.write(tmp_path, "axivity.cwa", 1), blocks, **shift)
    rows = np.delete(np.arange(6000).reshape(75, 80), blocks, axis=0).ravel()
    np.testing.assert_allclose(recording.time_s, (rows - rows[0]) / 100, atol=0.011)
    assert abs(recording.start - files.START) < timedelta(seconds=0.9)
    assert [f"left out {80 * len(blocks)} samples" in one for one in recording.warnings] == [True]


@pytest.mark.parametrize(("hours", "gap_s", "told"), [(-1, 0, "without a break"), (1, 3600, "gap")])
def test_a_loggers_clock_that_is_set_loses_no_sample(tmp_path, hours, gap_s, told):
    recording = restamped(files.write(tmp_path, "axivity.cwa", 1), slice(40, None), hours)
    rows = np.arange(6000)
    np.testing.assert_allclose(recording.time_s, rows / 100 + gap_s * (rows >= 3200), atol=0.011)
    assert told in recording.warnings[0]


def test_a_geneactiv_page_with_a_wild_stamp_is_left_out(tmp_path):
    path = files.write(tmp_path, "geneactiv.bin", 1)
    stamps = [str(files.START + timedelta(seconds=s)).encode() for s in (30, 7230)]
    path.write_bytes(path.read_bytes().replace(*stamps))
    recording = beltline.read(path)
    assert (len(recording.time_s), recording.time_s[-1]) == (5700, pytest.approx(59.99))


@pytest.mark.parametrize(
    ("name", "original", "lost"),
    [
        ("wild-cwa-stamp/waist.cwa", "ax3_testfile.cwa", 120),
        ("cwa-clock-change/waist.cwa", "ax3_testfile.cwa", 0),
        ("packed-logger-file/ISM_Enabled.gt3x.gz", "ISM_Enabled.gt3x", 0),
    ],
)
def test_an_altered_real_file_reads_as_its_original(faults_dir, files_dir, name, original, lost):
    found, true = beltline.read(faults_dir / name), beltline.read(files_dir / original)
    assert (found.start, len(found.time_s)) == (true.start, len(true.time_s) - lost)
    assert found.time_s[-1] == pytest.approx(true.time_s[-1], abs=0.05)
    assert found.warnings


def test_the_other_faulty_recordings(faults_dir):
    packets = beltline.read(faults_dir / "packet-stamps" / "waist.csv")
    np.testing.assert_allclose(packets.time_s, np.arange(1500) / 50, atol=0.005)
    walk = beltline.read(faults_dir / "phyphox-start" / "walk.zip")
    assert walk.start.isoformat(timespec="seconds") == "2026-03-02T09:00:00+01:00"
    two = faults_dir / "other-sensors-gyroscope" / "two.csv"
    assert beltline.read(two, columns="waist").gyro_dps is None


def test_sensors_stamped_apart_in_the_same_rows_keep_the_tables_date(tmp_path):
    columns = {"date": pd.Timestamp("2026-03-02 09:00") + pd.to_timedelta(TIME_S, "s")}
    columns |= {"acc_time": TIME_S} | triple("acc_{}", ACC_G)
    columns |= {"gyro_time": TIME_S + 0.007} | triple("gyro_{} (deg/s)", ACC_G)
    recording = beltline.read(table(tmp_path / "phone.csv", **columns))
    assert recording.start == datetime(2026, 3, 2, 9)
    np.testing.assert_allclose(recording.gyro_dps, ACC_G)
