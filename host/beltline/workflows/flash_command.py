"""The job of `beltline flash` and of `pio run -t upload`, and what it prints."""

from functools import partial
from pathlib import Path

from beltline import flashing
from beltline.errors import BeltlineError
from beltline.util.text import counted

_RECENT = 10  # records


def flash(
    elf: Path | None,
    *,
    board: str = "sensortile",
    probe_id: str | None = None,
    backups: Path | None = None,
    key: bool = True,
) -> None:
    """Flash `elf`, or else the board's image that `make firmware` left in this folder."""
    image = flashing.Image.load(elf) if elf else None
    with flashing.open_probe(probe_id) as probe:
        image = image or flashing.Image.load(_built_image(board))
        done = flashing.flash_belt(probe, image, backups, key=key, say=partial(print, flush=True))
    if done.held is None:
        print("Verified the image. The belt held no diary.")
    elif done.held.settings_lost:
        print(f"Verified the image and {counted(len(done.held.records), 'record')}.")
        print("The belt had lost its settings: download it, then run `beltline setup`.")
    else:
        print(f"Verified the image, the settings and {counted(len(done.held.records), 'record')}.")
    if done.new_key:
        print("The belt has a new key, which only this computer holds. Bluetooth needs that key.")
    if done.held and any(r.era and r.kind == "minute" for r in done.held.records[-_RECENT:]):
        print("Its clock was unset: download it first, or its latest minutes lose their time.")
    print("Unplug the probe, and switch the belt off and on. The next download sets its clock.")


def _built_image(board: str) -> Path:
    path = Path(".pio", "build", board, "firmware.elf")
    if not path.is_file():
        raise BeltlineError(f"there is no {path}: name a firmware.elf, or run `make firmware`")
    return path
