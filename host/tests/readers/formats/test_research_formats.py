"""Mobilise-D, APDM, TSDF, mPower, Motion-BIDS and Delsys, on files written as their makers do."""

import contextlib
import gzip
import json
import zipfile
from datetime import UTC, datetime, timedelta

import h5py
import numpy as np
import pytest
import scipy.io

import beltline
from beltline import BeltlineError
from beltline.cohort.discovery import survey
from beltline.fitting.files import read_motion
from beltline.readers import Options
from made_signals import G, walking

ACC_G = walking(6, 100).round(5)
GYRO_DPS = 40 * walking(6, 100, seed=1).round(5)
WRIST_G = ACC_G[::-1, ::-1]
TIME_S = np.arange(len(ACC_G)) / 100
START = datetime(2026, 3, 2, 8, tzinfo=UTC)


def mobilised_trial(start, stamped=True):
    sensor = {"Acc": ACC_G, "Gyr": GYRO_DPS, "Fs": {"Acc": 100.0}}
    sensor |= {"Timestamp": (start.timestamp() + TIME_S)[:, None]} if stamped else {}
    units = {"LeftFoot": sensor | {"Acc": WRIST_G}, "LowerBack": sensor}
    return {"StartDateTime": start.isoformat(), "TimeZone": "Europe/Madrid", "SU": units}


def mobilised(folder):
    data = {"TimeMeasure1": {"Recording4": mobilised_trial(START, stamped=False)}}
    scipy.io.savemat(folder / "data.mat", {"data": data})
    return folder / "data.mat"


def mobilised_73(folder):
    def put(group, content):
        for key, value in content.items():
            if isinstance(value, dict):
                put(group.create_group(key), value)
            elif isinstance(value, str):
                group[key] = np.array([[ord(letter)] for letter in value], np.uint16)
            else:
                group[key] = np.atleast_2d(value).T

    with h5py.File(folder / "data.mat", "w", userblock_size=512) as file:
        put(file, {"data": {"TimeMeasure1": {"Test5": {"Trial1": mobilised_trial(START)}}}})
    with (folder / "data.mat").open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")
    return folder / "data.mat"


def apdm(folder, version=5):
    sensors = {"XI-000101": ("Left Wrist", WRIST_G), "XI-000102": ("Lumbar", ACC_G)}
    with h5py.File(folder / "walk.h5", "w") as file:
        if version < 5:
            file.attrs["CaseIdList"] = np.array(list(sensors), "S16")
            file.attrs["MonitorLabelList"] = np.array([n for n, _ in sensors.values()], "S16")
        for key, (label, acc_g) in sensors.items():
            group = file.create_group(f"Sensors/{key}" if version == 5 else key)
            group["Time"] = np.rint((START.timestamp() + TIME_S) * 1e6).astype(np.uint64)
            name = "{}" if version == 5 else "Calibrated/{}s"
            group[name.format("Accelerometer")] = acc_g * G
            group[name.format("Gyroscope")] = np.radians(GYRO_DPS)
            if version == 5:
                group["Accelerometer"].attrs["Units"] = np.bytes_("m/s^2")
                group.create_group("Configuration").attrs["Label 0"] = np.bytes_(label)
    return folder / "walk.h5"


def tsdf(folder, steps=True):
    time = np.diff(TIME_S * 1000, prepend=0) if steps else TIME_S
    time.astype("<f4").tofile(folder / "imu_time.bin")
    scales = [0.001] * 3 + [0.002] * 3
    np.rint(np.hstack([ACC_G * G, GYRO_DPS]) / scales).astype(">i2").tofile(folder / "imu_v.bin")
    names = [f"{sensor}_{axis}" for sensor in ("acceleration", "rotation") for axis in "xyz"]
    clock = {"channels": ["time"], "units": ["ms" if steps else "relative_s"], "bits": 32}
    values = {"channels": names, "units": ["m/s/s"] * 3 + ["deg/s"] * 3, "scale_factors": scales}
    metadata = {
        "start_iso8601": "02-Mar-2026 08:00:00 UTC" if steps else START.isoformat(),
        "rows": len(ACC_G),
        "endianness": "big",
        "data_type": "int",
        "bits": 16,
        "sensors": [
            clock | {"file_name": "imu_time.bin", "endianness": "little", "data_type": "float"},
            values | {"file_name": "imu_v.bin"},
        ],
    }
    (folder / "imu_meta.json").write_text(json.dumps(metadata))
    return folder / ("imu_meta.json" if steps else "imu_v.bin")


def xyz(values):
    return dict(zip("xyz", values, strict=True))


def mpower(folder, version=1):
    records = []
    for time_s, acc_g, gyro in zip(TIME_S + 7e4, ACC_G, np.radians(GYRO_DPS), strict=True):
        parts = {"userAcceleration": acc_g - [1, 0, 0], "gravity": [1, 0, 0], "rotationRate": gyro}
        if version == 1:
            records.append({"timestamp": time_s} | {n: xyz(part) for n, part in parts.items()})
        else:
            records += [{"timestamp": time_s, "sensorType": n} | xyz(p) for n, p in parts.items()]
    records[0]["timestampDate"] = "2026-03-02T09:00:00.000+01:00"
    path = folder / "deviceMotion_walking_outbound.json.items-1.tmp"
    path.write_text(json.dumps({"items": records} if version == 1 else records, indent=version - 1))
    return path


def bids(folder, latency=False):
    motion, name = folder / "sub-01" / "motion", "sub-01_task-walk_tracksys-imu"
    motion.mkdir(parents=True)
    sensors = [("Wrist", "ACCEL", "g"), ("LowerBack", "ACCEL", "m/s^2"), ("Wrist", "GYRO", "deg/s")]
    sensors += [("LowerBack", "GYRO", "rad/s")]
    lines = [
        f"c\t{axis}\t{kind}\t{point}\t{unit}" for point, kind, unit in sensors for axis in "zyx"
    ]
    lines = ["name\tcomponent\ttype\ttracked_point\tunits", *lines]
    lines += ["t\tn/a\tLATENCY\tn/a\ts"] * latency
    (motion / f"{name}_channels.tsv").write_text("\n".join(lines))
    columns = [one[:, ::-1] for one in (WRIST_G, ACC_G * G, -GYRO_DPS, np.radians(GYRO_DPS))]
    rows = np.column_stack(columns + [TIME_S] * latency)
    np.savetxt(motion / f"{name}_motion.tsv", rows, "%.6f", "\t")
    rate = {"SamplingFrequency": 60 if latency else 100}
    (folder / "task-walk_motion.json").write_text(json.dumps(rate))
    (folder / "dataset_description.json").write_text("{}")
    (motion.parent / "sub-01_scans.tsv").write_text(
        f"filename\tacq_time\nmotion/{name}_motion.tsv\t2026-03-02T08:00:00.000Z\n"
    )
    return motion / f"{name}_motion.tsv"


WRITERS = {
    "mobilised": mobilised,
    "mobilised 7.3": mobilised_73,
    "apdm 5": apdm,
    "apdm 4": lambda folder: apdm(folder, 4),
    "tsdf steps": tsdf,
    "tsdf times": lambda folder: tsdf(folder, steps=False),
    "mpower 1": mpower,
    "mpower 2": lambda folder: mpower(folder, 2),
    "bids": bids,
    "bids latency": lambda folder: bids(folder, latency=True),
}


def assert_true(recording):
    np.testing.assert_allclose(recording.acc_g, ACC_G, atol=1e-4)
    np.testing.assert_allclose(recording.time_s, TIME_S, atol=1e-4)
    np.testing.assert_allclose(recording.gyro_dps, GYRO_DPS, atol=2e-3)
    assert recording.warnings == []


@pytest.mark.parametrize("name", WRITERS)
def test_each_format_gives_the_waists_samples_and_their_start(tmp_path, name):
    recording = beltline.read(WRITERS[name](tmp_path))
    assert_true(recording)
    assert abs(recording.start - START) < timedelta(milliseconds=1)
    assert len(survey([tmp_path], tmp_path / "out", Options())[0]) == 1


@pytest.mark.parametrize("name", ["mobilised", "apdm 5", "mpower 1"])
def test_a_packed_file_reads_as_the_unpacked(tmp_path, name):
    path = WRITERS[name](tmp_path)
    (tmp_path / "packed.gz").write_bytes(gzip.compress(path.read_bytes()))
    with zipfile.ZipFile(tmp_path / "packed.zip", "w") as archive:
        archive.write(path, f"p07/{path.name}")
    assert_true(beltline.read(tmp_path / "packed.gz"))
    assert_true(beltline.read(tmp_path / "packed.zip"))


@pytest.mark.parametrize(
    ("write", "other"), [(mobilised, "foot"), (apdm, "wrist"), (bids, "wrist")]
)
def test_another_sensor_is_read_by_name_with_a_warning(tmp_path, write, other):
    path = write(tmp_path)
    recording = beltline.read(path, columns=other)
    np.testing.assert_allclose(recording.acc_g, WRIST_G, atol=1e-4)
    assert "not at the waist" in recording.warnings[0]
    with pytest.raises(BeltlineError, match="one of its sensors"):
        beltline.read(path, columns="head")
    assert read_motion(path, columns=other).warnings == []
    with pytest.raises(BeltlineError, match="which sensor is the limb's"):
        read_motion(path)


@pytest.mark.parametrize("name", WRITERS)
def test_a_cut_off_file_keeps_what_is_whole_or_is_refused_in_a_line(tmp_path, name):
    path = WRITERS[name](tmp_path)
    cut = tmp_path / "imu_v.bin" if "tsdf" in name else path
    cut.write_bytes(cut.read_bytes()[: cut.stat().st_size * 3 // 4 + 5])
    if name.startswith(("mobilised", "apdm")):
        with pytest.raises(BeltlineError, match=r"cut.off or damaged.*copy it again"):
            beltline.read(path)
        return
    recording = beltline.read(path)
    np.testing.assert_allclose(recording.acc_g, ACC_G[: len(recording.acc_g)], atol=1e-4)
    assert 400 < len(recording.acc_g) < 460
    assert "cut off" in " ".join(recording.warnings)


def test_a_real_mobilised_file_gives_its_trials_in_order_or_one(recordings_dir):
    path = recordings_dir / "mobilised" / "lab" / "HA" / "001" / "data.mat"
    tests = scipy.io.loadmat(path, simplify_cells=True)["data"]["TimeMeasure1"]
    trials = [tests["Test5"]["Trial1"], tests["Test5"]["Trial2"], tests["Test11"]["Trial1"]]
    sensors = [trial["SU"]["LowerBack"] for trial in trials]
    whole, one = beltline.read(path), beltline.read(path, rows="test=5,trial=2")
    np.testing.assert_array_equal(whole.acc_g, np.vstack([sensor["Acc"] for sensor in sensors]))
    np.testing.assert_array_equal(one.gyro_dps, sensors[1]["Gyr"])
    assert (
        abs(one.start - datetime.fromisoformat(trials[1]["StartDateTime"])).total_seconds() < 0.01
    )
    assert (str(whole.start.tzinfo), whole.rate_hz) == ("Europe/Berlin", pytest.approx(100, 1e-3))
    with pytest.raises(BeltlineError, match="without Mobilise-D's sensor data"):
        beltline.read(path.with_name("infoForAlgo.mat"))


def delsys(path, layout, sensors=("Lumbar",)):
    """EMG at 250 Hz fills most rows; the gyroscope runs at twice the accelerometer's rate."""
    fast_s = np.arange(1200) / 200
    channels = []
    for sensor in sensors:
        acc_g = ACC_G if sensor == "Lumbar" else WRIST_G
        channels += [(sensor, "EMG 1", "mV", np.arange(1500) / 250, np.cos(np.arange(1500)))]
        channels += [
            (sensor, f"ACC {a}", "G", TIME_S, v) for a, v in zip("XYZ", acc_g.T, strict=True)
        ]
        channels += [
            (sensor, f"GYRO {a}", "deg/s", fast_s, np.interp(fast_s, TIME_S, v))
            for a, v in zip("XYZ", GYRO_DPS.T * (1 if sensor == "Lumbar" else -1), strict=True)
        ]
    if layout == "discover":
        lines = ["Application:, Trigno Discover (1.7.0)", "Date/Time:, 3/25/2026 9:00:00 AM"]
        lines += ["Collection Length (seconds):, 6"]
        lines += [", ".join(f"{s} (7565{len(s)})" + ", " * 13 for s in sensors)[:-2]]
        lines += [", ".join("sensor mode: 65" + ", " * 13 for _ in sensors)[:-2]]
        lines += [", ".join(f"{n} Time Series (s), {n} ({u})" for _, n, u, _, _ in channels)]
        lines += [", ".join(f", {1 / t[1]:g} Hz" for *_, t, _ in channels)]
        lines += [", ".join(f", {t[1]:g} s" for *_, t, _ in channels)]
    else:
        lines = [
            f"Label: {s}: {n} Sampling frequency: {1 / t[1]:e} Number of points: {len(t)} Unit: {u}"
            for s, n, u, t, _ in channels
        ]
        lines += [
            ",".join(f'X[s],"{s}: {n.replace(" ", ".")} 1 [{u}]"' for s, n, u, *_ in channels)
        ]
    comma = ", " if layout == "discover" else ","
    empty = f"0{comma}0" if layout == "zeros" else comma
    lines += [
        comma.join(f"{t[n]:.6f}{comma}{v[n]:.6f}" if n < len(t) else empty for *_, t, v in channels)
        for n in range(1500)
    ]
    path.write_text("\n".join(lines) + "\n")
    return path


@pytest.mark.parametrize("layout", ["discover", "emgworks", "zeros"])
def test_a_delsys_channel_is_read_on_its_own_time_column(tmp_path, layout):
    assert_true(beltline.read(delsys(tmp_path / "one.csv", layout)))
    two = delsys(tmp_path / "two.csv", layout, ("Wrist", "Lumbar"))
    assert_true(beltline.read(two, columns="lumbar"))
    with pytest.raises(BeltlineError, match=r"Wrist.*Lumbar.*--columns"):
        beltline.read(two)


def test_a_delsys_export_without_times_has_each_channels_rate(tmp_path):
    lines = delsys(tmp_path / "one.csv", "discover").read_text().splitlines()
    lines[5:] = [",".join(line.split(",")[1::2]) for line in lines[5:]]
    (tmp_path / "one.csv").write_text("\n".join(lines) + "\n")
    recording = beltline.read(tmp_path / "one.csv")
    np.testing.assert_allclose(recording.time_s, TIME_S)
    assert recording.gyro_dps is None
    assert "another rate" in recording.warnings[0]


@pytest.mark.parametrize(
    ("files", "message"),
    [
        (["week.datx"], "activPAL.*PALanalysis"),
        (["week.dat", "week.def"], "activPAL"),
        (["acc.bin", "unisens.xml"], "Unisens.*CSV"),
        (["", "unisens.xml"], "Unisens"),
        (["week.agd"], r"counts by epoch.*\.gt3x"),
    ],
)
def test_a_known_format_that_is_not_read_is_named_with_its_export(tmp_path, files, message):
    for name in filter(None, files):
        mark = b"SQLite format 3\0" if name.endswith(".agd") else b""
        (tmp_path / name).write_bytes(mark + np.random.default_rng(0).bytes(3000))
    with pytest.raises(BeltlineError, match=message):
        beltline.read(tmp_path / files[0])


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("name", ["mobilised", "apdm 5", "tsdf steps", "mpower 2", "bids"])
def test_a_mangled_file_is_read_soundly_or_refused(tmp_path, name):
    path, random = WRITERS[name](tmp_path), np.random.default_rng(0)
    parts = sorted(one for one in tmp_path.rglob("*") if one.is_file())
    for part in random.choice(parts, 15):
        data = np.fromfile(part, np.uint8)
        mangled = data.copy()
        mangled[random.integers(0, min(len(data), 2500), 2)] = random.integers(0, 256, 2)
        mangled.tofile(part)
        with contextlib.suppress(BeltlineError):
            recording = beltline.read(path)
            assert np.isfinite(recording.acc_g).all()
            assert (np.diff(recording.time_s) >= 0).all()
        data.tofile(part)
