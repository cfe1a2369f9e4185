"""Synthetic tables, in the layouts that apps and loggers write."""

from datetime import datetime, timedelta

import numpy as np
import pytest

import beltline
from beltline import BeltlineError
from beltline.readers.tables import text
from beltline_measure.bench.files import minute_of_counts

ACC_G = minute_of_counts()[:600] / 256
START = datetime(2024, 3, 25, 14, 30)
UNIX_S = 1_711_377_000  # START in UTC.


def rows(template, count=600, rate_hz=50):
    """Fill a template: x y z in g, X Y Z in m/s², n the index, s and ms elapsed, t the date."""
    for n, (x, y, z) in enumerate(ACC_G[:count]):
        s, t = n / rate_hz, START + timedelta(seconds=n / rate_hz)
        yield template.format(
            **{"x": x, "y": y, "z": z, "X": x * 9.80665, "Y": y * 9.80665, "Z": z * 9.80665},
            **{"mx": round(x * 1e3), "my": round(y * 1e3), "mz": round(z * 1e3), "dy": y - 1},
            **{"n": n, "s": s, "ms": round(s * 1000), "t": t, "milli": t.microsecond // 1000},
            **{"unix": UNIX_S + s, "unix_ms": UNIX_S * 1000 + round(s * 1000)},
            **{"serial": 45376 + 14.5 / 24 + s / 86400, "w": np.sin(n / 9) / 3},
            **{"whole": UNIX_S + int(s), "ticks": 638_469_738_000_000_000 + round(s * 1e7)},
        )


@pytest.fixture
def read(tmp_path):
    def write_and_read(header, lines, codec="utf-8", end="\n", **options):
        lines = rows(lines) if isinstance(lines, str) else lines
        path = tmp_path / "export.csv"
        path.write_bytes((end.join([*header.splitlines(), *lines]) + end).encode(codec))
        return beltline.read(path, **options)

    return write_and_read


def assert_right(recording):
    np.testing.assert_allclose(recording.acc_g, ACC_G, atol=6e-4)
    np.testing.assert_allclose(recording.time_s, np.arange(600) / 50, atol=1e-4)
    assert recording.rate_hz == pytest.approx(50, rel=1e-4)


UNDATED = [
    ("", "{t:%H:%M:%S}.{milli:03} -> {x},{y},{z}"),
    ("", "t={ms}, az={z}, ay={y}, ax={x}"),
    ('"time,x,y,z"', '"{s},{x},{y},{z}"'),
    ("X,Y,Z,time_from_previous_sample(ms)", "{X},{Y},{Z},20"),
    ("dt,ax,ay,az", "0.02,{x},{y},{z}"),
    ("t,x,y,z,linear_acc_x,linear_acc_y,linear_acc_z", "{s},{x},{y},{z},{x},{dy},{z}"),
    ("t,ax,ay,az,gx,gy,gz", "{s},{x},{dy},{z},0,1,0"),
    ("Gyro sample rate: 200 Hz\nAccel sample rate: 50 Hz\nx,y,z", "{x},{y},{z}"),
    ("Magnetometer ODR: 25 Hz, ODR: 0.05 kHz\nx,y,z", "{x},{y},{z}"),
    ("Sampling interval: 20 ms\nx,y,z", "{x},{y},{z}"),
    ("Device,SampleRate,Range,Firmware\nAX,50,8,1.2\n\nx,y,z", "{x},{y},{z}"),
    ("id,gain,range,build\n12,5,8,1.2\n13,5,8,1.2\n\ntime,x,y,z", "{s},{x},{y},{z}"),
    ("ms,type,x,y,z", "{ms},1,{X},{Y},{Z}\n{ms},4,{w},{w},{w}"),
    ("", "{s} 4 NaN 30.1 {X} {Y} {Z} {w} {w} {w}"),
    ("", "{ms};3;{X};{Y};{Z}"),
    ("Aika;X;Y;Z", "{s};{x};{y};{z}"),
    ("X[s],Acc 1.X [g],X[s],Acc 1.Y [g],X[s],Acc 1.Z [g]", "{s},{x},{s},{y},{s},{z}"),
    ("Low-pass filter 20 Hz\n3 axes, 50 Hz\nx,y,z", "{x},{y},{z}"),
    ("time,x,y,z", "0 days {t:00:00:%S.%f},{x},{y},{z}"),
    ("time,gFx,gFy,gFz,ax,ay,az,wx,wy,wz,TgF", "{s},{x},{y},{z},{x},{dy},{z},{w},{w},{w},1,"),
    ("time,gFx,gFy,gFz,TgF", "{t:%H:%M:%S}:{milli},{x},{y},{z},1"),
    ("z,time_us,y,x", "{z},{ms}000,{y},{x}"),
    ("millis, aX, aY, aZ, gX, gY, gZ", "{ms}, {x}, {y}, {z}, {w}, {w}, {w}"),
    ("t\tAcc X\tAcc Y\tAcc Z\ns\tmg\tmg\tmg", "{s}\t{mx}\t{my}\t{mz}"),
    (
        "Zeit (s);Beschleunigung x (m/s²);Beschleunigung y (m/s²);Beschleunigung z (m/s²)",
        "{s};{X};{Y};{Z}",
    ),
    ("# time ax ay az", "  {s:8.3f} {X:12.5f} {Y:12.5f}  {Z:12.5f} "),
    ("Time (s)  Acc x (g)  Acc y (g)  Acc z (g)", "{s} {x} {y} {z}"),
    ("", "{ms},{X},{Y},{Z}"),
    ("", "7,Walking,{ms}000000,{X},{Y},{Z};"),
    ("Sampling rate: 50 Hz", "{x},{y},{z}"),
    ("# fs = 50\n0,1,2", "{x},{y},{z}"),
    ("# sample_rate_hz=50\n,x,y,z", "{n},{x},{y},{z}"),
    ('"time","x","y","z"', '"{n}",{s},{x},{y},{z}'),
    ("// Update Rate: 50.0Hz\nPacketCounter,SampleTimeFine,Acc_X,Acc_Y,Acc_Z", "{n},,{X},{Y},{Z}"),
    (
        "PacketCounter,SampleTimeFine,FreeAcc_X,FreeAcc_Y,FreeAcc_Z,Acc_X,Acc_Y,Acc_Z",
        "{n},{ms}000,{x},{dy},{z},{X},{Y},{Z},",
    ),
    (
        "t,gravity.x,gravity.y,gravity.z,userAcceleration.x,userAcceleration.y,userAcceleration.z",
        "{s},0,1,0,{x},{dy},{z}",
    ),
    (",Gyroscope,,,Accelerometer,,\nTime,X,Y,Z,X,Y,Z", "{s},{w},{w},{w},{x},{y},{z}"),
    ("time,mag_x,mag_y,mag_z,acc_x,acc_y,acc_z", "{s},0.6,0.8,0.1,{x},{y},{z}"),
    ("time,accel[0],accel[1],accel[2]", "{s},{X},{Y},{Z}"),
    ("时间(s),加速度X(g),加速度Y(g),加速度Z(g)", "{s},{x},{y},{z}"),
    ("Time [s],Frontal,Vertical,Sagittal,id", "{s},{x},{y},{z},4"),
    ("time,x,y,z", "{t:%M:%S.%f},{x},{y},{z}"),
    ("hour,minute,second,millisecond,x,y,z", "{t:%H,%M,%S},{milli},{x},{y},{z}"),
    ("time,x_g,y_g,z_g,note", '{s},{x:+.6e},{y:+.6e},{z:+.6e},"walk, then sit"'),
]
DATED = [
    ("Ticks,x,y,z", "{ticks},{x},{y},{z}"),
    ("time,x,y,z", "{t:%Y%m%d%H%M%S}{milli:03},{x},{y},{z}"),
    ("date,time,x,y,z", "20240325,{t:%H:%M:%S.%f},{x},{y},{z}"),
    ("Date,Time,Milliseconds,x,y,z", "{t:%Y-%m-%d,%H:%M:%S},{milli},{x},{y},{z}"),
    ("timestamp,timestamp_ms,x,y,z", "{whole},{milli},{x},{y},{z}"),
    ("time,x,y,z", "Mon Mar 25 {t:%H:%M:%S} GMT+01:00 2024,{x},{y},{z}"),
    ("time,x,y,z", "Mon Mar 25 2024 {t:%H:%M:%S} GMT+0100 (Central European Time),{x},{y},{z}"),
    ("time,x,y,z", "{t} CET,{x},{y},{z}"),
    ("time,x,y,z", '="{t}",{x},{y},{z}'),
    ("time,x,y,z", '"Mar 25, 2024 at 2:30:{t:%S.%f}\u202fPM",{x},{y},{z}'),
    ("time,x,y,z", "2024年3月25日 {t:%H:%M:%S.%f},{x},{y},{z}"),
    (f"{UNIX_S}.0, {UNIX_S}.0, {UNIX_S}.0\n50.0, 50.0, 50.0", "{x},{y},{z}"),
    ("time,x,y,z", "{t:%Y-%m-%d %H:%M:%S}.{milli},{x},{y},{z}"),
    ("StartTime: ,2024-03-25_14:30:00_000 CET\nSampleTimeFine,x,y,z", "{ms}000, {X}, {Y}, {Z}, "),
    ("timestamp,x,y,z", "{unix},{x},{y},{z}"),
    ("timestamp,x,y,z", "{t:%Y-%m-%dT%H:%M:%S.%f}+02:00,{x},{y},{z}"),
    ("HEADER_TIME_STAMP,X,Y,Z", "{t},{x},{y},{z}"),
    ("Timestamp,X,Y,Z", "{t:%d-%b-%Y %H:%M:%S.%f},{X},{Y},{Z}"),
    ("Timestamp,X,Y,Z", "{t:%m/%d/%Y %I:%M:%S.%f %p},{X},{Y},{Z}"),
    ("Timestamp,X,Y,Z", "{t:%Y%m%d_%H%M%S.%f},{X},{Y},{Z}"),
    ("Date;Time;X;Y;Z", "{t:%d.%m.%Y;%H:%M:%S,%f};{x};{y};{z}"),
    ("time x y z", "{t:%Y/%m/%d %H:%M:%S.%f} {x} {y} {z}"),
    ("Time,X,Y,Z", "{serial:.11f},{x},{y},{z}"),
    (
        "%time,field.linear_acceleration.x,field.linear_acceleration.y,field.linear_acceleration.z",
        "{unix_ms}000000,{X},{Y},{Z}",
    ),
    ("stamp.sec,stamp.nanosec,ax,ay,az", "17113770{t:%S},{milli}000000,{X},{Y},{Z}"),
    (
        '"sep=\t"\nS_1_TimestampSync_Unix_CAL\tS_1_Accel_LN_X_CAL\t'
        "S_1_Accel_LN_Y_CAL\tS_1_Accel_LN_Z_CAL\t\nms\tm/(s^2)\tm/(s^2)\tm/(s^2)\t",
        "{unix_ms:.12E}\t{X}\t{Y}\t{Z}\t",
    ),
    (
        "Phone timestamp;sensor timestamp [ns];X [mg];Y [mg];Z [mg]",
        "{t:%Y-%m-%dT%H:%M:%S}.000;5996{ms:08}000000;{mx};{my};{mz}",
    ),
    (
        "sep=;\nACCELEROMETER X (m/s²);ACCELEROMETER Y (m/s²);ACCELEROMETER Z (m/s²);"
        "Time since start in ms ;YYYY-MO-DD HH-MI-SS_SSS",
        "{X};{Y};{Z};{ms};{t:%Y-%m-%d %H:%M:%S}:{milli:03}",
    ),
    (
        ";Title, logger\n;Start_time, 2024-03-25, 14:30:00.000\n;SampleRate, 50,Hz\n"
        ";Headers, time,Ax,Ay,Az",
        "{s},{x},{y},{z}",
    ),
    ("Date: 2024-03-25\nclock,x,y,z", "{t:%H:%M:%S.%f},{x},{y},{z}"),
]


@pytest.mark.parametrize(("header", "row"), UNDATED + DATED)
def test_a_layout_gives_the_right_samples_times_and_start(read, header, row):
    recording = read(header, row)
    assert_right(recording)
    assert recording.warnings == []
    start = recording.start and recording.start.replace(tzinfo=None)
    assert start == (START if (header, row) in DATED else None)


@pytest.mark.parametrize("codec", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("end", ["\r\n", "\r"])
def test_any_encoding_and_line_end_with_decimal_commas_and_empty_rows(read, codec, end):
    lines = [line.replace(".", ",") for line in rows("{s};{X};{Y};{Z};;")]
    lines[100:100] = ["", ";;;;;"]
    recording = read("Sesión 1\n\nt;x (m/s²);y (m/s²);z (m/s²);;", lines, codec, end)
    assert_right(recording)
    assert recording.inferred["units"] == "m/s2, from the header"
    assert recording.warnings == []


def test_rows_of_other_sensors_are_passed_over(read):
    assert_right(read("ms,sensor,x,y,z", "{ms},ACC,{X},{Y},{Z}\n{ms},GYRO,{w},{w},{w}"))


def test_sensors_that_take_turns_are_refused_until_one_is_named(read):
    table, row = "ms,device,x,y,z", "{ms},wrist,{y},{z},{x}\n{ms},waist,{x},{y},{z}"
    with pytest.raises(BeltlineError, match=r"waist, wrist.*--rows"):
        read(table, row)
    assert_right(read(table, row, rows="device=waist"))
    with pytest.raises(BeltlineError, match="hold waist, wrist"):
        read(table, row, rows="device=hip")


def test_a_counter_that_cycles_does_not_tell_sensors_apart(read):
    lines = [f"{line},{n % 4}" for n, line in enumerate(rows("{s},{x},{y},{z}"))]
    assert_right(read("t,x,y,z,slot", lines))


@pytest.mark.parametrize(
    ("minute_s", "start"), [(100, datetime(2024, 3, 25, 14, 30, 55)), (60, None)]
)
def test_hhmmss_is_told_from_seconds_by_its_leap(read, minute_s, start):
    stamps = (143000 + s // 60 * minute_s + s % 60 for s in 55 + np.arange(600) / 50)
    lines = [f"20240325,{s:.2f},{row}" for s, row in zip(stamps, rows("{x},{y},{z}"), strict=True)]
    recording = read("date,time,x,y,z", lines)
    assert_right(recording)
    assert recording.start == start


def test_a_zone_in_the_time_columns_name_is_not_taken_for_the_wearers(read):
    recording = read("time (UTC),x,y,z", "{t},{x},{y},{z}", tz="Asia/Tokyo")
    assert recording.start.isoformat() == "2024-03-25T23:30:00+09:00"


def test_a_unit_of_time_that_gives_an_unlikely_rate_is_doubted(read):
    assert "--time-units" in read("t (ms),x,y,z", "{s},{x},{y},{z}").warnings[0]
    assert_right(read("t (ms),x,y,z", "{s},{x},{y},{z}", time_units="s"))


def test_a_stated_rate_may_group_its_thousands(read):
    assert read("Sample rate: 1,000 Hz\nx,y,z", "{x},{y},{z}").rate_hz == 1000


def test_comments_a_repeated_header_and_a_footer_hold_no_samples(read):
    lines = [*rows("{x},{y},{z}"), "End of recording"]
    lines[300:300] = ["# battery low", "x,y,z"]
    recording = read("x,y,z", lines, rate_hz=50)
    assert_right(recording)
    assert recording.warnings == ["left out 2 lines of text among rows"]


@pytest.mark.parametrize("block_bytes", [41, 2 << 20])
@pytest.mark.parametrize(
    ("header", "template", "footer"),
    [
        ("x,y,z", "{x},{y},{z}", "Mean,0.5,0.25,0.125"),
        ("x,y,z", "{x},{y},{z}", "0.5,0.25,0.125,SD"),
        ("temp,x,y,z", "21.5,{x},{y},{z}", "Keskiarvo,0.5,0.25,0.125"),
        ("activity,x,y,z", "walk,{x},{y},{z}", "Mean,0.5,0.25,0.125"),
        (",x,y,z", ",{x},{y},{z}", "Std. dev.:,0.5,0.25,0.125"),
        ("time,x,y,z", "{s},{x},{y},{z}", "Average,0.5,0.25,0.125"),
    ],
)
def test_a_footer_of_statistics_is_no_sample(
    read, monkeypatch, header, template, footer, block_bytes
):
    monkeypatch.setattr(text, "BLOCK_BYTES", block_bytes)
    recording = read(header, [*rows(template), "", footer, footer], rate_hz=50)
    assert_right(recording)
    assert recording.warnings == ["left out a footer with 2 labelled rows of numbers"]


@pytest.mark.parametrize(("usual", "last"), [("", "stop"), ("walk", "sit"), ("max", "max")])
def test_a_marker_on_the_last_sample_is_no_footer(read, usual, last):
    lines = list(rows(usual + ",{x},{y},{z}"))
    lines[-1] = last + lines[-1].removeprefix(usual)
    recording = read("marker,x,y,z", lines, rate_hz=50)
    assert_right(recording)
    assert not recording.warnings


@pytest.mark.parametrize(
    "missing", ["nan,nan,nan", ",,", "0.1,,0.3", "0.1,0.", "inf,0,1", "#DIV/0!,0,1"]
)
def test_missing_samples_keep_their_place_where_rows_are_counted(read, missing):
    lines = list(rows("{x},{y},{z}"))
    lines[100:110] = [missing] * 10
    recording = read("x,y,z", lines, rate_hz=50)
    assert recording.time_s[[99, 100, -1]] == pytest.approx([1.98, 2.2, 11.98])
    assert "10 rows" in recording.warnings[0]


@pytest.mark.parametrize("marks", [",.", ".,", " ,"])
def test_a_mark_that_groups_thousands_is_not_a_decimal_mark(read, marks):
    lines = rows("{ms:,};{mx:,};{my:,};{mz:,}")
    assert_right(read("t;x;y;z", [line.translate(str.maketrans(",.", marks)) for line in lines]))


def test_a_given_rate_does_not_overrule_the_files_own_times(read):
    recording = read("time,x,y,z", "{ms},{x},{y},{z}", rate_hz=100)
    assert_right(recording)
    assert "--time-column none" in recording.warnings[0]
    counted = read("time,x,y,z", "{ms},{x},{y},{z}", rate_hz=100, time_column="none")
    assert counted.time_s[-1] == pytest.approx(5.99)


def test_two_sensors_are_refused_until_one_is_named(read):
    table = "t,ankle_acc_x,ankle_acc_y,ankle_acc_z,hip_acc_x,hip_acc_y,hip_acc_z"
    with pytest.raises(BeltlineError, match=r"ankle_acc_x.*hip_acc_x.*--columns"):
        read(table, "{s},{y},{z},{x},{x},{y},{z}")
    for columns in ("hip", "hip_acc_x, hip_acc_y, hip_acc_z", [5, 6, 7]):
        assert_right(read(table, "{s},{y},{z},{x},{x},{y},{z}", columns=columns))


def test_raw_counts_are_refused_until_their_scale_is_given(read):
    lines = [f"{n / 50},{x},{y},{z}" for n, (x, y, z) in enumerate(ACC_G * 4096)]
    with pytest.raises(BeltlineError, match="--units"):
        read("t,ax,ay,az", lines)
    assert_right(read("t,ax,ay,az", lines, units="4096"))


def test_a_signal_without_gravity_is_not_mistaken_for_one_in_g(read):
    swing = np.sin(np.arange(600) / 4) * 1.4
    recording = read("t,x,y,z", [f"{n / 50},{value},0.1,0" for n, value in enumerate(swing)])
    assert "no gravity" in recording.warnings[0]


@pytest.mark.parametrize(
    ("header", "row", "cure"),
    [
        ("", [], "is empty"),
        ("time,x,y,z", [], "empty"),
        ("time,x,y,z", "{s},nan,nan,nan", "NaN"),
        ("x,y,z", "{x},{y},{z}", "--rate"),
        ("Sample rate: 50\nOutput rate: 25\nx,y,z", "{x},{y},{z}", "25 and 50 Hz.*--rate"),
        ("Time,x,y,z", "{n},{x},{y},{z}", "--rate"),
        ("time,x,y", "{s},{x},{y}", "no three axes"),
        ("time,x,y,z", "-{s},{x},{y},{z}", "backwards"),
        ("time,x,y,z", "noon,{x},{y},{z}", "cannot be read"),
        ("time,x,y,z", "03/04/2024 {t:%H:%M:%S.%f},{x},{y},{z}", "--date-order"),
        ("time,x,y,z", "{n},02,0,{n},1,01,0,{n}", "commas"),
        ("time (s),x,y,z", "{ms}0000,{x},{y},{z}", "400 days"),
        ("x" * 70_000, "1", "limit of 64 KB"),
        ("", ["1," * 2000] * 3, "limit of 1,024"),
    ],
    ids=lambda value: str(value)[:24],
)
def test_bad_input_gets_one_line_with_its_cause(read, header, row, cure):
    with pytest.raises(BeltlineError, match=rf"^export\.csv: .*{cure}"):
        read(header, row)


def test_ragged_rows_read_the_same_in_any_block_size(read, monkeypatch):
    monkeypatch.setattr(text, "BLOCK_BYTES", 997)
    lines = [line + ",step" * (n % 50 == 0) for n, line in enumerate(rows("{s},{x},{y},{z}"))]
    assert_right(read("t,x,y,z,event", lines))
