"""The rig's own program under CPython, with a pseudo-terminal for its USB port and a fake pin."""

import contextlib
import os
import runpy
import sys
import threading
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

import pytest

from beltline.errors import BeltlineError
from beltline_emulator.rig import Rig

pytestmark = pytest.mark.skipif(not hasattr(os, "openpty"), reason="needs a pseudo-terminal")


@pytest.fixture
def bench():
    """The host's end of a running rig, and what its board has done."""
    board_end, host_end = os.openpty()
    done = []

    def pin(_name, _mode, value):
        done.append(value)
        return SimpleNamespace(
            value=done.append, on=lambda: done.append(1), off=lambda: done.append(0)
        )

    def read(size):
        with contextlib.suppress(OSError):
            if data := os.read(board_end, size):
                return data
        raise EOFError

    def serve():
        with contextlib.suppress(EOFError):
            program["serve"]()

    port = SimpleNamespace(read=read, write=lambda data: os.write(board_end, data))
    modules = {
        "machine": SimpleNamespace(Pin=mock.Mock(side_effect=pin)),
        "pyb": SimpleNamespace(USB_VCP=lambda: port),
        "time": SimpleNamespace(sleep_ms=lambda ms: done.append(f"{ms} ms")),
    }
    with mock.patch.dict(sys.modules, modules):
        program = runpy.run_path(str(Path(__file__).with_name("main.py")))
    board = threading.Thread(target=serve, daemon=True)
    board.start()
    rig = Rig(os.ttyname(host_end))
    yield SimpleNamespace(rig=rig, done=done, obey=program["obey"])
    rig.close()
    os.close(host_end)
    board.join()
    os.close(board_end)


def test_the_belt_starts_powered_and_follows_the_switch(bench):
    bench.rig.switch(False)
    bench.rig.switch(True)
    assert bench.done == [1, 0, 1]


def test_a_cut_is_timed_by_the_board(bench):
    bench.rig.cut(off_s=1.5, after_s=0.02)
    assert bench.done == [1, "20 ms", 0, "1500 ms", 1]


def test_a_cut_that_is_too_long_is_refused_with_the_reason(bench):
    with pytest.raises(BeltlineError, match="longest time is 60000 ms"):
        bench.rig.cut(off_s=61)
    assert bench.done == [1]


@pytest.mark.parametrize(
    "line", [b" ", b"of", b"off now", b"cut 1", b"cut -1 5", b"\xff", b"o" * 41]
)
def test_a_bad_command_leaves_the_supply_alone(bench, line):
    switch = mock.Mock()
    assert bench.obey(switch, line).startswith("error ")
    assert not switch.mock_calls


def test_a_port_that_only_echoes_is_no_rig():
    with pytest.raises(BeltlineError, match="no rig answers"):
        Rig("loop://")
