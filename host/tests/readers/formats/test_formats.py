"""Every format, on synthetic files whose samples are known."""

import gzip
import zipfile

import edfio
import numpy as np
import pandas as pd
import pytest

import beltline
from beltline import BeltlineError
from beltline.readers import limits, open_stream
from beltline.readers.formats import actigraph_log, axivity, edf, geneactiv
from beltline.readers.tables import text
from beltline_measure.bench import files

MINUTES = 2
TRUE_G = np.tile(files.minute_of_counts(), (MINUTES, 1)) / files.COUNTS_PER_G
TRUE_S = np.arange(len(TRUE_G)) / files.RATE_HZ


@pytest.fixture
def small_blocks(monkeypatch):
    for module in (text, geneactiv, actigraph_log):
        monkeypatch.setattr(module, "BLOCK_BYTES", 10_007)
    monkeypatch.setattr(edf, "BATCH_BYTES", 10_007)
    monkeypatch.setattr(axivity, "BATCH_BLOCKS", 19)


def assert_true_samples(recording, first_s=0):
    """Whatever was kept is a true sample at its true time."""
    rows = np.rint((recording.time_s + first_s) * files.RATE_HZ).astype(int)
    np.testing.assert_allclose(recording.acc_g, TRUE_G[rows], atol=1e-4)


@pytest.mark.parametrize("name", files.WRITERS)
def test_every_format_gives_the_samples_written_whole_or_streamed(tmp_path, name, request):
    path = files.write(tmp_path, name, MINUTES)
    recording = beltline.read(path)
    np.testing.assert_allclose(recording.acc_g, TRUE_G, atol=1e-4)
    np.testing.assert_allclose(recording.time_s, TRUE_S, atol=1e-4)
    assert recording.rate_hz == pytest.approx(100)
    assert recording.warnings == []
    if not name.startswith("seconds"):
        assert recording.start.replace(tzinfo=None) == files.START

    request.getfixturevalue("small_blocks")
    stream = open_stream(path)
    for _ in range(2):
        chunks = list(stream.chunks())
        np.testing.assert_array_equal(np.vstack([c.acc_g for c in chunks]), recording.acc_g)
        np.testing.assert_array_equal(np.hstack([c.time_s for c in chunks]), recording.time_s)


@pytest.mark.parametrize("name", [name for name in files.WRITERS if "parquet" not in name])
def test_a_cut_off_file_gives_what_is_whole_and_warns(tmp_path, name):
    path = files.write(tmp_path, name, MINUTES)
    data = path.read_bytes()
    cut = len(data) * 3 // 4 + 1
    path.write_bytes(data[: data.index(b"\n", cut) + 9 if name.endswith(".csv") else cut])
    recording = beltline.read(path)
    assert 0.3 < len(recording.acc_g) / len(TRUE_G) < 0.8
    assert any("cut" in warning for warning in recording.warnings)
    assert_true_samples(recording)


@pytest.mark.parametrize("name", ["axivity.cwa", "geneactiv.bin", "dates.csv"])
def test_damage_in_the_middle_leaves_a_gap_and_a_warning(tmp_path, name, small_blocks):
    path = files.write(tmp_path, name, MINUTES)
    data = bytearray(path.read_bytes())
    data[len(data) // 2 : len(data) // 2 + 200] = b"\xa7" * 200
    path.write_bytes(data)
    recording = beltline.read(path)
    assert 0.9 < len(recording.acc_g) / len(TRUE_G) < 1
    assert "left out" in recording.warnings[0]
    assert recording.time_s[-1] == pytest.approx(TRUE_S[-1], abs=1e-3)
    assert_true_samples(recording)


def test_a_gt3x_record_with_a_bad_checksum_is_left_out(tmp_path):
    seconds = files.minute_of_counts().reshape(60, -1)
    log = bytearray(b"".join(files.gt3x_record(26, n, s.tobytes()) for n, s in enumerate(seconds)))
    log[609 * 30 + 100] ^= 4
    with zipfile.ZipFile(tmp_path / "a.gt3x", "w") as archive:
        archive.writestr("info.txt", "Serial Number: TAS1\nSample Rate: 100\n")
        archive.writestr("log.bin", log)
    recording = beltline.read(tmp_path / "a.gt3x")
    assert len(recording.acc_g) == 5900
    assert "damaged" in recording.warnings[0]
    assert_true_samples(recording)


def test_a_gt3x_log_of_twelve_bit_records_is_in_the_order_y_x_z(tmp_path):
    record = files.gt3x_record(0, 0, bytes.fromhex("006008EBD" * 30))
    with zipfile.ZipFile(tmp_path / "a.gt3x", "w") as archive:
        archive.writestr("info.txt", "Serial Number: NEO1\nSample Rate: 30\n")
        archive.writestr("log.bin", record)
    np.testing.assert_allclose(beltline.read(tmp_path / "a.gt3x").acc_g * 341, [[8, 6, -323]] * 30)


def test_a_discontinuous_edf_keeps_its_gap_and_its_gyroscope(tmp_path):
    signals = [
        edfio.EdfSignal(
            TRUE_G[:400, axis] * scale, 100, label=f"{label} {'XYZ'[axis]}", physical_dimension=unit
        )
        for label, unit, scale in (("Accel", "mg", 1000), ("Gyro", "deg/s", 50))
        for axis in range(3)
    ]
    signals.insert(0, edfio.EdfSignal(np.arange(1024.0), 256, label="ECG"))
    data = edfio.Edf(signals, annotations=[]).to_bytes()
    path = tmp_path / "a.edf"
    path.write_bytes(data.replace(b"EDF+C", b"EDF+D").replace(b"+3\x14\x14", b"+9\x14\x14"))
    recording = beltline.read(path)
    assert recording.time_s[[299, 300]] == pytest.approx([2.99, 9])
    assert recording.start is None
    np.testing.assert_allclose(recording.acc_g, TRUE_G[:400], atol=1e-4)
    np.testing.assert_allclose(recording.gyro_dps, TRUE_G[:400] * 50, atol=1e-2)


def test_parquet_keeps_the_zone_of_a_pandas_index(tmp_path):
    index = pd.date_range("2024-10-27 02:59", periods=len(TRUE_G), freq="10ms", tz="Asia/Tokyo")
    frame = pd.DataFrame(TRUE_G, index, ["acc_x", "acc_y", "acc_z"], "float32").assign(note="a")
    frame.to_parquet(tmp_path / "a.parquet")
    recording = beltline.read(tmp_path / "a.parquet")
    assert recording.start.isoformat() == "2024-10-27T02:59:00+09:00"
    np.testing.assert_allclose(recording.time_s, TRUE_S)


@pytest.mark.parametrize("zipped", [True, False])
def test_sensor_logger_on_ios_adds_gravity_back_and_joins_the_gyroscope(tmp_path, zipped):
    def table(values, lag_ms=0):
        time = 1_700_000_000 * 10**9 + (np.arange(len(values)) * 10 + lag_ms) * 10**6
        return pd.DataFrame({"time": time, **dict(zip("zyx", values.T[::-1], strict=True))})

    down = np.tile([0, 9.80665, 0], (len(TRUE_G), 1))
    tables = {
        "Accelerometer.csv": table(TRUE_G * 9.80665 - down),
        "Gravity.csv": table(down),
        "Gyroscope.csv": table(np.radians(np.outer(TRUE_S + 0.005, [1, 2, 3])), lag_ms=5),
        "Metadata.csv": pd.DataFrame({"recording timezone": ["America/Lima"]}),
    }
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        for name, frame in tables.items():
            archive.writestr(f"walk/{name}", frame.to_csv(index=False))
        archive.extractall(tmp_path)
    recording = beltline.read(tmp_path / ("a.zip" if zipped else "walk"))
    np.testing.assert_allclose(recording.acc_g, TRUE_G, atol=1e-6)
    np.testing.assert_allclose(recording.gyro_dps[1:], np.outer(TRUE_S[1:], [1, 2, 3]), atol=1e-4)
    assert recording.start.isoformat() == "2023-11-14T17:13:20-05:00"
    assert recording.warnings == []


def test_a_file_that_unpacks_without_end_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "PACKING_FREE_BYTES", 1 << 20)
    (tmp_path / "a.gz").write_bytes(gzip.compress(b"x,y,z\n" + b"0,0,1\n" * 2_000_000))
    with pytest.raises(BeltlineError, match="unpacks to over the limit"):
        beltline.read(tmp_path / "a.gz", rate_hz=100)
