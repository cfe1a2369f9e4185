"""The real images."""

import os
import subprocess
import sys

import pytest
from intelhex import IntelHex
from pyocd.__main__ import PyOCDTool
from pyocd.target import TARGET

from beltline import __version__
from beltline.model import load_model
from beltline_codegen.firmware import build, describe
from beltline_codegen.firmware.__main__ import main
from beltline_codegen.firmware.flashing import upload_arguments
from beltline_codegen.firmware.sizes import measure

BOARDS = ["sensortile", "nucleo"]
DIARY_START = 0x0801_8000


@pytest.mark.parametrize("board", BOARDS)
def test_the_image_builds_cleanly_within_its_budgets(board, toolchain):
    image = build(board, toolchain=toolchain)
    sizes = measure(image.elf)
    assert image.warnings == ""
    assert sizes.flash_bytes <= 96 * 1024
    assert sizes.ram_bytes <= 32 * 1024
    assert sizes.stack_bytes <= sizes.stack_reserved_bytes
    assert sizes.forbidden == ()


def test_the_image_holds_its_version_and_its_models_hash():
    flash = build().elf.with_suffix(".bin").read_bytes()
    assert __version__.encode() + b"\0" in flash
    assert load_model(None).hash.to_bytes(4, "little") in flash


def test_make_firmware_writes_three_files_for_each_board_and_prints_sizes(tmp_path, capsys):
    assert main(["--out", str(tmp_path), "--sizes"]) == 0
    assert capsys.readouterr().out.count("deepest stack") == len(BOARDS)
    for board in BOARDS:
        stem = tmp_path / board / "firmware"
        assert stem.with_suffix(".elf").read_bytes().startswith(b"\x7fELF")
        contents = IntelHex(str(stem.with_suffix(".hex")))
        assert contents.tobinstr() == stem.with_suffix(".bin").read_bytes()
        assert contents.minaddr() == 0x0800_0000
        assert contents.maxaddr() < DIARY_START


def test_pyocd_takes_the_upload_as_an_erase_of_single_pages(tmp_path):
    arguments = upload_arguments(tmp_path / "firmware.elf", "066DFF")
    parsed = PyOCDTool().build_parser().parse_args(arguments)
    assert (parsed.erase, parsed.unique_id) == ("sector", "066DFF")
    assert parsed.file == [str(tmp_path / "firmware.hex")]
    flash = TARGET[parsed.target_override].MEMORY_MAP.get_boot_memory()
    assert (flash.length, DIARY_START % flash.sector_size) == (1 << 20, 0)


def test_platformio_builds_the_same_bytes_offline_and_hands_them_to_beltline_flash(tmp_path):
    pytest.importorskip("platformio")
    pytest.importorskip("SCons")
    recorder = tmp_path / "mocks" / "pyocd"
    (recorder / "core").mkdir(parents=True)
    (recorder / "__init__.py").touch()
    (recorder / "core" / "exceptions.py").write_text("Error = RuntimeError")
    (recorder / "core" / "session.py").write_text("Session = None")
    (recorder / "core" / "helpers.py").write_text(
        "class ConnectHelper:\n    get_all_connected_probes = lambda **_: []"
    )
    environment = os.environ | {
        "PYTHONPATH": str(recorder.parent),
        "PLATFORMIO_CORE_DIR": str(tmp_path / "core"),
        "PLATFORMIO_WORKSPACE_DIR": str(tmp_path / "work"),
        "PLATFORMIO_SETTING_ENABLE_TELEMETRY": "no",
        "PLATFORMIO_DISABLE_UPGRADE_CHECK": "true",
    }
    command = [sys.executable, "-m", "platformio", "run", "-e", "nucleo", "-t", "upload"]
    command += ["--upload-port", "066DFF"]
    done = subprocess.run(
        command, cwd=describe().root, env=environment, capture_output=True, text=True
    )
    assert "error: found no debug probe with the id '066DFF'" in done.stderr, done.stderr
    assert done.returncode
    elf = tmp_path / "work" / "build" / "nucleo" / "firmware.elf"
    assert elf.read_bytes() == build("nucleo").elf.read_bytes()
