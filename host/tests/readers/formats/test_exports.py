"""Real exports, against their published readings, their vendors' software and other libraries."""

import gzip
import zlib
from datetime import datetime

import numpy as np
import pytest

import beltline
from beltline import BeltlineError
from beltline.readers import NoAccelerationError, read_channels

TAS = "TAS1H30182785_2019-09-17"
# The last value fingerprints the published first sample, which is not ours to reprint.
READINGS = [
    ("ax3_testfile.cwa", 17400, 17400 / 176.0, "2019-02-26 10:55:06", 0xCB625B47),
    ("ax6_testfile.cwa", 11320, 99, "2019-12-23 21:04:06.69", 0x298140F3),
    ("example-610-steps.cwa", 71400, 98.5, "2012-03-27 11:14:57.5", 0xA8C06DDC),
    ("example.gt3x", 16200, 90, "2019-02-14 08:58", None),
    ("exampleRAW.csv", 10800, 90, "2019-02-14 08:58", None),
    (f"{TAS}.gt3x", 33000, 100, "2019-09-17 18:40", None),
    ("ISM_Enabled.gt3x", None, 30, "2021-03-19 15:57", 0x282C7C69),
    ("neo.gt3x", 18004, 30, "2021-12-20 11:55", None),
    ("GENEActiv_testfile.bin", None, 85.7, "2013-05-30 10:12:54.5", 0x94E5ED75),
    ("gnactv_sample.bin", 900, 50, "2019-05-21 16:16:43.5", 0x333C2CDF),
    ("geneactiv-back.csv", 8400, 50, "2019-08-06 10:25:50", 0xDFA51715),
    ("SensorTile_Log_N000.csv", 474, 50, None, 0xA517AF4E),
    ("sensor-logger.zip", 725, 100, None, 0xB4409979),
    ("AccelerometerUncalibrated.csv", 2714, 100, None, 0x2A6BAF3B),
    ("sensorlog-watch.csv", 908, 20, None, 0x7CBB3CA4),
    ("data_xsens.txt", 953, 50, None, 0x138FD5DB),
    ("multiple_annotation_chans.bdf", 30875, 125, "2019-12-15 14:36:46", None),
    ("phyphox-without-g.csv", 3017, 100, None, None),
    ("phyphox-5hz.csv", 1000, 5, None, None),
    ("metawear-12hz.csv", 242, 12.5, "2019-01-16 20:14:04.129", None),
]


def fingerprint(sample_g):
    return zlib.crc32(" ".join(f"{value:.4f}" for value in sample_g).encode())


@pytest.mark.parametrize(("name", "count", "rate_hz", "start", "first"), READINGS)
def test_an_export_reads_as_its_source_says(files_dir, name, count, rate_hz, start, first):
    recording = beltline.read(files_dir / name)
    assert count in (None, len(recording.acc_g))
    assert recording.rate_hz == pytest.approx(rate_hz, rel=0.003)
    assert recording.time_s[0] == 0
    assert (np.diff(recording.time_s) > 0).all()
    if start:
        assert recording.start.replace(tzinfo=None) == datetime.fromisoformat(start)
    assert first in (None, fingerprint(recording.acc_g[0])), recording.acc_g[0]


@pytest.mark.parametrize(
    ("name", "export"),
    [("example", "exampleRAW.csv"), ("neo", "neo.csv"), (TAS, f"{TAS}.csv.gz")],
)
@pytest.mark.parametrize("fill", [False, True])
def test_a_gt3x_equals_actilifes_export_at_every_time(files_dir, name, export, fill):
    ours = beltline.read(files_dir / f"{name}.gt3x", fill_idle_sleep=fill)
    theirs = np.loadtxt(files_dir / export, delimiter=",", skiprows=11)
    rows = np.rint(ours.time_s * ours.rate_hz).astype(int)
    shared = rows < len(theirs)
    np.testing.assert_allclose(ours.acc_g[shared], theirs[rows[shared]], atol=0.00051)


def test_idle_sleep_is_a_gap_unless_it_is_filled(files_dir):
    assert "idle sleep" in beltline.read(files_dir / "ISM_Enabled.gt3x").warnings[0]
    assert len(beltline.read(files_dir / "ISM_Enabled.gt3x", fill_idle_sleep=True).acc_g) == 9000


def test_a_gt3x_cut_before_its_info_file_still_reads(files_dir, tmp_path):
    whole = beltline.read(files_dir / "example.gt3x")
    (tmp_path / "cut.gt3x").write_bytes((files_dir / "example.gt3x").read_bytes()[:240_000])
    cut = beltline.read(tmp_path / "cut.gt3x")
    assert len(cut.acc_g) > 7900
    np.testing.assert_array_equal(cut.acc_g, whole.acc_g[: len(cut.acc_g)])


@pytest.mark.parametrize("name", ["GENEActiv_testfile.bin", "gnactv_sample.bin"])
def test_geneactiv_equals_actfast(files_dir, name):
    actfast = pytest.importorskip("actfast")
    theirs = actfast.read(files_dir / name, lenient=True)["timeseries"]["high_frequency"]
    ours = beltline.read(files_dir / name)
    np.testing.assert_allclose(ours.acc_g, theirs["acceleration"], atol=1e-6)
    since_s = (theirs["datetime"] - theirs["datetime"][0]) / 1e9
    np.testing.assert_allclose(ours.time_s, since_s, atol=1e-3)


@pytest.mark.parametrize("name", ["example.gt3x", "data_xsens.txt", "sensorlog-watch.csv"])
def test_the_gyroscope_is_in_degrees_that_match_the_swing_of_gravity(files_dir, name):
    recording = beltline.read(files_dir / name)
    assert recording.gyro_dps.shape == recording.acc_g.shape
    assert 20 < np.nanpercentile(np.abs(recording.gyro_dps), 99) < 2000


@pytest.mark.parametrize(
    ("name", "words"),
    [("GyroscopeUncalibrated.csv", "no acceleration"), ("short_psg.edf", "EEG Fpz-Cz")],
)
def test_a_file_without_acceleration_says_what_it_has(files_dir, name, words):
    with pytest.raises(NoAccelerationError, match=words):
        beltline.read(files_dir / name)


def test_daphnets_three_sensors_need_choosing(recordings_dir):
    path = min(recordings_dir.glob("daphnet/dataset/*.gz"))
    with pytest.raises(BeltlineError, match="--columns"):
        beltline.read(path)
    trunk, rows = beltline.read(path, columns="8,9,10"), np.loadtxt(path)
    np.testing.assert_array_equal(trunk.acc_g, rows[:, 7:10] / 1000)
    np.testing.assert_allclose(trunk.time_s, (rows[:, 0] - rows[0, 0]) / 1000)
    assert trunk.rate_hz == pytest.approx(64, abs=0.01)


def test_dropped_packets_are_placed_by_their_counter(recordings_dir):
    path = min(recordings_dir.glob("voisard/GaitData/*_lb.txt.gz"))
    counter = np.loadtxt(path, skiprows=2)[:, 0]
    np.testing.assert_allclose(beltline.read(path).time_s, (counter - counter[0]) / 100)


def test_a_single_channel_is_read_as_written(recordings_dir):
    path = min(recordings_dir.glob("jhu/series/*.gz"))
    channels = read_channels(path)
    with gzip.open(path) as file:
        np.testing.assert_array_equal(
            channels.values, np.loadtxt(file, delimiter=",", skiprows=1)[:, 1:]
        )
    assert (channels.names, channels.rate_hz) == (["resulant"], pytest.approx(80))
