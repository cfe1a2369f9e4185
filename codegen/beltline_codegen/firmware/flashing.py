"""Writing an image to a board over SWD, with pyOCD."""

from pathlib import Path


def upload_arguments(elf: Path, probe: str | None = None) -> list[str]:
    """Arguments for pyOCD's own command, which writes the image and does not carry a store over."""
    return [
        "flash",
        "--target=stm32l475xg",  # built into pyOCD; the L476 adds only an LCD controller
        "--erase=sector",
        "--connect=under-reset",  # in Stop 2 the debug port does not answer
        "--no-wait",
        "--no-config",  # a user's pyocd.yaml could ask for a mass erase
        "-Oauto_unlock=false",  # and so does unlocking a protected chip
        *([f"--probe={probe}"] if probe else []),
        str(elf.with_suffix(".hex")),
    ]


def upload(elf: Path, probe: str | None = None) -> None:
    """Run `beltline flash` on `elf`, through the probe with that id or the only one there is."""
    from beltline.workflows import flash_command

    flash_command.flash(elf, probe_id=probe)
