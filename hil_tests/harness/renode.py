"""`make renode`: boots each image in Renode, and runs `info` and a short `hil` on its serial port.

Beltline's emulator was written from the same reading of the documents as its drivers. Renode's
models were not. docs/emulator.md says what this shows.
"""

import argparse
import hashlib
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from beltline.belts import status_text
from beltline.device import Belt
from beltline.device.serial_port import Wire
from beltline.diary import event_text
from beltline.diary.utc_times import logged
from beltline.errors import BeltlineError
from beltline.model import load_model
from beltline.workflows.hil import compare
from beltline_codegen.firmware import build
from harness import recordings

PLATFORM = Path(__file__).with_name("stm32l476.repl")
UARTS = {"sensortile": ("uart5", "gpiod", 2), "nucleo": ("usart2", "gpioa", 3)}
"""Each board's serial port, and its RX pin."""
START_S, ANSWER_S, PAUSE_S = 120, 10, 5
SCRIPT = """
mach create "belt"
machine LoadPlatformDescription @{platform}
logLevel 3
cpu PerformanceInMips 16
sysbus LoadBinary @{folder}/flash.bin 0x08000000
cpu VectorTableOffset 0x08000000
emulation CreateUartPtyTerminal "port" "{folder}/port" true
connector Connect {uart} port
start
"""


class Port(Wire):
    """Renode's UART does not move its RX pin, so a command makes the edge that wakes a belt."""

    def __init__(self, path: Path, monitor: IO[bytes], gpio: str, pin: int) -> None:
        super().__init__(str(path))
        self._monitor, self._written_s = monitor, time.monotonic()
        self._edge = f"{gpio} OnGPIO {pin} true\n{gpio} OnGPIO {pin} false\n".encode()

    def write(self, data: bytes) -> None:
        if time.monotonic() - self._written_s > PAUSE_S:
            self._monitor.write(self._edge)
            self._monitor.flush()
            time.sleep(1)
        self._written_s = time.monotonic()
        super().write(data)


@contextmanager
def running(renode: str, elf: Path, board: str) -> Iterator[Port]:
    """Yield the serial port of a belt that Renode runs."""
    uart, gpio, pin = UARTS[board]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        contents = elf.with_suffix(".bin").read_bytes()
        (folder / "flash.bin").write_bytes(contents.ljust(1 << 20, b"\xff"))
        platform = shutil.copy(PLATFORM, folder)  # a script's paths cannot hold spaces
        script = folder / "belt.resc"
        script.write_text(SCRIPT.format(platform=platform, folder=folder, uart=uart))
        with (
            (folder / "log").open("w") as log,
            subprocess.Popen(
                [renode, "--disable-gui", "--console", "--plain", script],
                stdin=subprocess.PIPE,
                stdout=log,
                stderr=subprocess.STDOUT,
                env=os.environ | {"XDG_CONFIG_HOME": name},
            ) as process,
        ):
            try:
                _await_port(folder, process)
                assert process.stdin
                yield Port(folder / "port", process.stdin, gpio, pin)
            finally:
                process.kill()


def _await_port(folder: Path, process: "subprocess.Popen[bytes]") -> None:
    deadline = time.monotonic() + START_S
    while not (folder / "port").exists():
        said = (folder / "log").read_text(errors="replace")
        if (
            "There was an error" in said
            or process.poll() is not None
            or time.monotonic() > deadline
        ):
            raise BeltlineError(f"Renode did not start the belt. It said:\n{said}")
        time.sleep(0.2)


def check(renode: str, board: str, seconds: float) -> tuple[bool, str]:
    """Whether one board's image passed, and its part of the record."""
    image = build(board)
    operations = recordings.run_of(recordings.synthetic(52, seconds), 52)
    with (
        running(renode, image.elf, board) as port,
        Belt(port, name="Renode", timeout_s=ANSWER_S) as belt,
    ):
        status = status_text.status(belt.info(), belt.now_ns())
        comparison = compare(belt, operations, load_model())
        events = [record for record in belt.records() if record.kind == "event"]
    log = "\n".join(f"{logged(event)}: {event_text.detail(event)}" for event in events)
    digest = hashlib.sha256(image.elf.read_bytes()).hexdigest()
    heading = f"## {board}\n\nBuilt by {image.compiler}. SHA-256 of the ELF file: {digest}"
    return comparison.passed, f"{heading}\n\n```\n{status}\n\n{comparison}\n\n{log}\n```\n"


def parts() -> str:
    """A table of the platform's parts, and whose each is."""
    rows = ["| Part | Model | Written by |", "|---|---|---|"]
    for name, model in re.findall(r"^(\w+): ([\w.]+) @", PLATFORM.read_text(), re.MULTILINE):
        author = "Beltline" if model.startswith("Python.") else "Renode"
        rows.append(f"| {name} | {model} | {author} |")
    return "\n".join(rows) + "\n\nNo sensor, radio, gauge or card is attached.\n"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--board", action="append", choices=UARTS, help="by default, both")
    parser.add_argument("--seconds", type=float, default=40, help="of a synthetic walk, for `hil`")
    parser.add_argument("--record", type=Path, default=Path("out/renode/record.md"))
    options = parser.parse_args()
    try:
        if not (renode := shutil.which("renode")):
            raise BeltlineError("renode is not on the path: install conda-forge's renode-cli")
        version = subprocess.check_output([renode, "--version"], text=True).splitlines()[0]
        results = [check(renode, board, options.seconds) for board in options.board or UARTS]
    except (BeltlineError, subprocess.CalledProcessError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    record = "\n".join([f"# {version}\n", parts(), *(text for _, text in results)])
    options.record.parent.mkdir(parents=True, exist_ok=True)
    options.record.write_text(record, encoding="utf-8")
    print(record, f"Record: {options.record}", sep="\n")
    return 0 if all(passed for passed, _ in results) else 1


if __name__ == "__main__":
    sys.exit(main())
