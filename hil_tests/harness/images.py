"""The images under test: today's, and the released one."""

import functools
import io
import subprocess
import tarfile
import tempfile
from contextlib import suppress
from pathlib import Path

import pytest

from beltline.errors import BeltlineError
from beltline_codegen.firmware import build, describe, find_toolchain

RELEASE = "56a2312"


def _compiler(toolchain: str | None) -> str | None:
    try:
        return toolchain and find_toolchain(toolchain).name
    except BeltlineError as error:
        pytest.skip(str(error))


@functools.cache
def current(board: str = "sensortile", toolchain: str | None = None) -> Path:
    """The ELF file of this checkout. Skips the test if that compiler is not installed."""
    return build(board, toolchain=_compiler(toolchain)).elf


def released_firmware() -> Path:
    """The release's `firmware` folder. Skips the test in a checkout that lacks its commit."""
    clone = describe().root
    root = clone / ".cache" / f"release-{RELEASE}"
    if not root.is_dir():
        command = ["git", "-C", str(clone), "archive", RELEASE, "firmware"]
        try:
            archive = subprocess.run(command, capture_output=True, check=True).stdout
        except (OSError, subprocess.CalledProcessError):
            pytest.skip(f"the released image is built from commit {RELEASE}: use a full git clone")
        root.parent.mkdir(exist_ok=True)
        with tempfile.TemporaryDirectory(dir=root.parent) as scratch:
            with tarfile.open(fileobj=io.BytesIO(archive)) as files:
                files.extraction_filter = getattr(tarfile, "data_filter", None)
                files.extractall(Path(scratch, "tree"))
            with suppress(OSError):  # another process was faster
                Path(scratch, "tree").rename(root)
    return root / "firmware"


@functools.cache
def released(board: str = "sensortile", toolchain: str | None = None) -> Path:
    """The ELF file of the release."""
    description = describe(released_firmware().parent)
    return build(board, toolchain=_compiler(toolchain), description=description).elf
