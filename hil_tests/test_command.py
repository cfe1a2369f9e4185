"""`beltline hil`, and the suite's way to a belt at a URL."""

import dataclasses
import socket
import sys
import threading

import numpy as np
import pytest

from beltline.cli import main
from beltline.errors import BeltlineError
from beltline.model import load_model
from beltline.simulator import Simulator
from beltline.simulator.server import Server
from beltline_codegen.firmware import build
from harness import images, recordings
from harness.targets import TODAY, Attached


@pytest.fixture
def walk(tmp_path):
    acc_g = recordings.synthetic(50, 12) / 8192
    table = np.column_stack([np.arange(len(acc_g)) / 50, acc_g])
    np.savetxt(tmp_path / "walk.csv", table, "%.4f", ",", header="time_s,x,y,z", comments="")
    return tmp_path / "walk.csv"


@pytest.fixture
def hil(capsys):
    def run(*arguments):
        with pytest.raises(SystemExit) as stopped:
            main(["hil", *map(str, arguments)])
        return stopped.value.code, *capsys.readouterr()

    return run


@pytest.fixture
def served():
    """A simulator, and the URL of its wire."""
    simulator, stop = Simulator(clock=TODAY), threading.Event()
    with socket.create_server(("127.0.0.1", 0)) as listener:
        thread = threading.Thread(target=Server(simulator).serve, args=(listener, stop.is_set))
        thread.start()
        yield simulator, f"socket://127.0.0.1:{listener.getsockname()[1]}"
        stop.set()
        thread.join()


def test_a_file_matches_on_the_simulator_a_socket_and_the_emulator(hil, walk, served):
    for url in ("simulator", served[1], f"emulator:{build('nucleo').elf}"):
        code, out, _ = hil("--device", url, walk)
        assert code == 0
        assert "600 samples" in out
        assert "match bit for bit" in out
    assert "nucleo" in out


def test_the_image_that_clang_builds_matches_while_its_sensor_runs(hil, walk):
    code, out, _ = hil("--device", f"emulator:{images.current('sensortile', 'zig')}", walk)
    assert (code, "match bit for bit" in out) == (0, True)


def test_only_the_first_seconds_are_fed_if_asked(hil, walk):
    code, out, _ = hil("--device", "simulator", walk, "--seconds", 5)
    assert (code, "250 samples" in out) == (0, True)


def test_another_model_exits_1_and_names_the_value(hil, walk, tmp_path):
    model = load_model()
    walking = dataclasses.replace(model.walking, bias=model.walking.bias // 2)
    dataclasses.replace(model, walking=walking).save(tmp_path / "other.json")
    code, out, _ = hil("--device", "simulator", walk, "--model", tmp_path / "other.json")
    assert code == 1
    assert "FAIL       the belt differs from NumPy at windows[0].walking_score_q12" in out
    assert f"runs model {model.hash:08x}" in out


@pytest.mark.parametrize(
    ("device", "more", "complaint"),
    [
        ("emulator:missing.elf", [], "make firmware"),
        ("emulator:", [], "emulator:PATH.elf"),
        ("emulator:walk.csv", [], "no ELF file"),
        ("emulator:cut.elf", [], "cut.elf"),
        (f"emulator:{sys.executable}", [], "name a firmware.elf"),
        ("simulator", ["--seconds", "0"], "4 or more"),
        ("simulator", ["--seconds", "nan"], "4 or more"),
    ],
    ids=["missing", "unnamed", "text", "cut", "not-arm", "zero", "nan"],
)
def test_a_mistake_is_one_line_and_exit_2(hil, walk, monkeypatch, device, more, complaint):
    monkeypatch.chdir(walk.parent)
    if "cut" in device:
        (walk.parent / "cut.elf").write_bytes(build().elf.read_bytes()[:20_000])
    code, out, err = hil("--device", device, walk, *more)
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert complaint in err


@pytest.mark.parametrize(("pseudonym", "admitted"), [("", True), ("HIL", True), ("P07", False)])
def test_the_suite_refuses_a_belt_that_has_a_wearer(served, monkeypatch, pseudonym, admitted):
    target = Attached(served[1], rig_port=None)
    with target.cleanup:
        target.belt.set_up(pseudonym)
        as_a_board = dataclasses.replace(target.belt.info(), board="sensortile")
        monkeypatch.setattr(target.belt, "info", lambda: as_a_board)
        if admitted:
            target.admit()
        else:
            with pytest.raises(BeltlineError, match="holds a wearer's diary"):
                target.admit()
