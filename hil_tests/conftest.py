"""The fixtures of the HIL suite. harness/plugin.py chooses each test's `device`."""

import hashlib
from pathlib import Path

import pytest

from beltline.errors import BeltlineError
from beltline.model import load_model
from harness import images
from harness.plugin import BOARDS
from harness.targets import BOOT_S, Attached, Emulated, Simulated


def image_of(device):
    if device.where in BOARDS:
        return images.current(device.where, device.toolchain)
    return Path(device.where)


@pytest.fixture
def note(request):
    """Adds properties to this test in the record and in the JUnit file."""
    return lambda **properties: request.node.user_properties.extend(
        (name.replace("_", " "), value) for name, value in properties.items()
    )


@pytest.fixture(scope="session")
def model(pytestconfig):
    """The model that the reference runs."""
    return load_model(pytestconfig.getoption("model"))


@pytest.fixture
def target(device, model, note, pytestconfig):
    """A belt that has booted. All but an attached one are new."""
    note(device=str(device), reference_model=f"{model.hash:08x}")
    try:
        if device.kind == "simulator":
            target = Simulated(str(device))
        elif device.kind == "emulator":
            target = Emulated(str(device), elf := image_of(device))
            note(image_sha256=hashlib.sha256(elf.read_bytes()).hexdigest())
        else:
            target = Attached(device.where, *map(pytestconfig.getoption, ("rig", "keys")))
    except BeltlineError as error:
        raise pytest.fail.Exception(str(error), pytrace=False) from None
    with target.cleanup:
        if device.kind == "emulator":
            target.wait(BOOT_S)
        if device.link == "ble":
            target.pair()
        if device.kind == "attached":
            try:
                target.admit()
            except BeltlineError as error:
                pytest.exit(str(error), 2)
        info = target.belt.info()
        note(board=info.board, serial=info.serial, firmware=info.firmware)
        note(model=f"{info.model_hash:08x}")
        yield target


@pytest.fixture
def emulated(target):
    """The same, for a test that reaches into the emulator."""
    return target
