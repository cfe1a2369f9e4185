"""Real pyserial, on a pseudo-terminal and on `beltline simulate`'s socket."""

import os
import select
import signal
import socket
import subprocess
import sys
import threading
from contextlib import contextmanager

import numpy as np
import pytest

from beltline import device
from beltline.cli import main
from beltline.device import LinkLost
from beltline.device.serial_port import Wire
from worn_belts import MORNING_MINUTE, minutes, small_belt, touch_minutes, walking

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal and signals")


@contextmanager
def plugged_in(simulator, *, unplug_after=None):
    """The name of a serial port with the belt behind it."""
    master, slave = os.openpty()
    done = threading.Event()

    def carry():
        sent = 0
        while not done.is_set() and (unplug_after is None or sent < unplug_after):
            request = os.read(master, 64) if select.select([master], [], [], 0.002)[0] else b""
            sent += os.write(master, simulator.exchange(request))
        os.close(master)

    thread = threading.Thread(target=carry)
    thread.start()
    try:
        yield os.ttyname(slave)
    finally:
        done.set()
        thread.join()
        os.close(slave)


def test_a_terminal_s_control_characters_cross_a_serial_port():
    simulator = small_belt()
    touch_minutes(simulator, 130)
    expected = simulator.connect().records()
    assert set(b"\n\r\x03\x11\x13") <= set(b"".join(record.raw for record in expected))
    with plugged_in(simulator) as port, device.connect(port) as belt:
        assert belt.records() == expected
        belt.set_passkey(0x0A0D11)
    assert simulator.passkey == 0x0A0D11


def test_a_port_that_is_in_use_is_not_shared():
    with plugged_in(small_belt()) as port, device.connect(port) as belt:
        belt.info()
        with pytest.raises(LinkLost, match="not in use"):
            device.connect(port).info()


def test_a_cable_pulled_out_ends_in_a_message():
    simulator = small_belt()
    touch_minutes(simulator, 130)
    with (
        plugged_in(simulator, unplug_after=1000) as port,
        pytest.raises(LinkLost, match="check the cable"),
    ):
        device.connect(port, timeout_s=0.1).records()


def test_a_missing_port_is_named(tmp_path):
    with pytest.raises(LinkLost, match=r"cannot open .*ttyUSB9 \(No such file"):
        device.connect(str(tmp_path / "ttyUSB9")).info()


@pytest.fixture
def walk_csv(tmp_path):
    rows = np.column_stack([MORNING_MINUTE * 60 + np.arange(7500) / 50, walking(150, 50) / 8192])
    np.savetxt(tmp_path / "walk.csv", rows, "%.4f", ",", header="time,x,y,z", comments="")
    return tmp_path / "walk.csv"


@contextmanager
def simulating(*options):
    command = [sys.executable, "-m", "beltline", "simulate", "--listen", "127.0.0.1:0", *options]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            yield server.stdout.readline().split()[-1]
        finally:
            server.send_signal(signal.SIGTERM)
    assert server.returncode == -signal.SIGTERM


def test_simulate_serves_a_worn_belt_to_one_host_after_another(walk_csv):
    with simulating("--recording", walk_csv) as url:
        with socket.create_connection(("127.0.0.1", int(url.rpartition(":")[2]))) as rude:
            rude.sendall(b"half a fra")
        with device.connect(url) as belt:
            assert minutes(belt.records()) == [MORNING_MINUTE + n for n in range(3)]
            belt.acknowledge(end := belt.info().end)
        with device.connect(url) as belt:
            assert belt.info().acknowledged == end


def test_simulate_wears_a_recording_while_a_host_watches(walk_csv):
    with simulating("--recording", walk_csv, "--speed", "100") as url, device.connect(url) as belt:
        live = belt.live()
        while sum(r.fields["samples"] for r in belt.records() if r.kind == "minute") < 149 * 40:
            next(live)
        live.close()
        assert sum(r.fields["steps"] for r in belt.records() if r.kind == "minute") > 250


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--listen", "7777"], "not an address"),
        (["--listen", "127.0.0.1:{taken}"], "choose another port"),
        (["--listen", "127.0.0.1:0", "--speed", "2"], "needs a --recording"),
        (["--listen", "127.0.0.1:0", "--recording", "absent.csv"], "absent.csv"),
    ],
)
def test_simulate_refuses_bad_options_in_one_line(options, message, capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(SystemExit) as exit_:
        main(["simulate", *(option.format(taken=taken.getsockname()[1]) for option in options)])
    (line,) = capsys.readouterr().err.splitlines()
    assert exit_.value.code == 2
    assert message in line


def test_a_request_after_a_pause_is_led_by_enough_bytes_to_wake_the_belt(monkeypatch):
    now_s = [100.0]
    monkeypatch.setattr("time.monotonic", lambda: now_s[0])
    wire = Wire("loop://")
    wire.open()
    heard = []
    for pause_s in (0, 1, 9):
        now_s[0] += pause_s
        wire.write(b"x")
        heard.append(wire.read(1))
    wire.close()
    assert heard == [b"\xc0" * 32 + b"x", b"x", b"\xc0" * 32 + b"x"]
