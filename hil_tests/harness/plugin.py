"""The suite's command line. Every run of pytest loads this, so it imports little."""

import os
import shutil
from dataclasses import dataclass
from pathlib import Path

import pytest

from harness.record import Record

SUITE = Path(__file__).parents[1]
BOARDS = ("sensortile", "nucleo")


@dataclass(frozen=True)
class Device:
    """`kind` is simulator, emulator or attached; `where` is a board, an ELF file or a URL.

    A board's image is built with `toolchain`, or else with the default compiler.
    """

    kind: str
    where: str = ""
    link: str = "wire"
    toolchain: str | None = None

    def __str__(self) -> str:
        if self.kind == "emulator":
            extras = (self.toolchain, "ble" if self.link == "ble" else None)
            return "+".join([f"emulator:{self.where}", *filter(None, extras)])
        return self.where or self.kind


def _default_is_gcc() -> bool:
    """Without GCC the default image is already Clang's."""
    chosen = os.environ.get("BELTLINE_TOOLCHAIN")
    return chosen == "gcc" if chosen else shutil.which("arm-none-eabi-gcc") is not None


def devices(config: pytest.Config) -> list[Device]:
    """What `--device` names. The boards share the radio's driver, so one stands for both on it."""
    found = []
    for url in config.getoption("device") or ("simulator", "emulator"):
        if url == "simulator":
            found.append(Device(url))
        elif url == "emulator" or url.startswith("emulator:"):
            images = BOARDS if url == "emulator" else (url.removeprefix("emulator:"),)
            found += [Device("emulator", image) for image in images]
            found.append(Device("emulator", images[0], "ble"))
            if url == "emulator" and _default_is_gcc():
                found += [Device("emulator", board, toolchain="zig") for board in BOARDS]
        else:
            found.append(Device("attached", url))
    return list(dict.fromkeys(found))


def pytest_addoption(parser: pytest.Parser) -> None:
    add = parser.getgroup("hil", "hardware in the loop").addoption
    add(
        "--device",
        action="append",
        metavar="URL",
        help="simulator, emulator, emulator:PATH.elf, a serial port, socket://HOST:PORT or "
        "ble:SERIAL. Repeatable. Default: simulator and emulator.",
    )
    add("--rig", metavar="PORT", help="The bench rig that switches a real belt's supply.")
    add("--keys", type=Path, metavar="FILE", help="From `beltline key export`, for ble:SERIAL.")
    add("--cuts", type=int, default=3, metavar="N", help="Power cuts among flash writes.")
    add("--model", type=Path, metavar="FILE", help="The belt's model, if it is not the default.")
    add("--recording", action="append", default=[], metavar="FILE", help="Also feed this file.")
    add("--record", type=Path, metavar="DIR", help="For junit.xml and record.md. Default: out/hil.")


@pytest.hookimpl(tryfirst=True)
def pytest_configure(config: pytest.Config) -> None:
    if hasattr(config, "workerinput"):
        return
    attached = [device for device in devices(config) if device.kind == "attached"]
    if attached and config.getoption("numprocesses", None):
        raise pytest.UsageError(f"{attached[0]} serves one test at a time: add -n 0")
    if config.getoption("cuts") < 1:
        raise pytest.UsageError("--cuts takes a number from 1 up")
    paths = [Path(argument.partition("::")[0]).resolve() for argument in config.args]
    if any(path.is_relative_to(SUITE) or SUITE.is_relative_to(path) for path in paths):
        folder = config.getoption("record") or config.rootpath / "out" / "hil"
        config.pluginmanager.register(Record(folder / "record.md"))
        if not (config.option.xmlpath or config.option.collectonly):
            config.option.xmlpath = str(folder / "junit.xml")


def pytest_generate_tests(metafunc: pytest.Metafunc) -> None:
    """`target` is each device, and `emulated` each board's default image on its wire."""
    if not metafunc.definition.path.is_relative_to(SUITE) or "target" not in metafunc.fixturenames:
        return
    chosen = devices(metafunc.config)
    if "emulated" in metafunc.fixturenames:
        chosen = [each for each in chosen if (each.kind, each.link) == ("emulator", "wire")]
        if not metafunc.definition.get_closest_marker("both_compilers"):
            chosen = [each for each in chosen if each.toolchain is None]
        if metafunc.definition.get_closest_marker("one_board"):
            chosen = [each for each in chosen if each.where == chosen[0].where]
    if metafunc.definition.get_closest_marker("bulk"):
        chosen = [each for each in chosen if each.link == "wire"]
    metafunc.parametrize("device", chosen or [None], ids=str)


def pytest_collection_modifyitems(config: pytest.Config, items: list[pytest.Item]) -> None:
    """Tests that need an emulator or a file, when none was named, are not part of the run."""

    def is_wanted(item: pytest.Item) -> bool:
        parameters = item.callspec.params if hasattr(item, "callspec") else {}
        return not item.path.is_relative_to(SUITE) or None not in (
            parameters.get(name, True) for name in ("device", "own_file")
        )

    config.hook.pytest_deselected(items=[item for item in items if not is_wanted(item)])
    items[:] = filter(is_wanted, items)
