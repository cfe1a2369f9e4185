"""The file that "Save my diary" makes on the wearer's page. docs/companion.md gives its format."""

import base64
import binascii
import codecs
import hashlib
import re
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from itertools import pairwise
from pathlib import Path
from typing import Any

from beltline.device import Info, Record
from beltline.device.records import RECORD_BYTES
from beltline.diary import corrections, results
from beltline.diary.importing import add_records
from beltline.diary.transfer import Transfer
from beltline.engine.events import END_OF_TIME_NS
from beltline.errors import BeltlineError
from beltline.schema import CONSTANTS, MESSAGES, STRUCTS

_TITLE = re.compile(r"\s*Beltline saved diary, version ([0-9]{1,9})\s")
_HEAD = STRUCTS["saved_head"]
_DIGEST_BYTES = 32


@dataclass(frozen=True)
class Saved:
    """What a belt held. `phone_ns` is UTC by the phone's clock when the belt gave its `info`."""

    info: Info
    records: list[Record]
    phone_ns: int


def is_saved(path: Path) -> bool:
    """Whether a file begins as a saved diary does, whatever its name."""
    with path.open("rb") as file:
        return _TITLE.match(_text(file.read(256))) is not None


def read(path: str | Path) -> Saved:
    """Open a saved diary. Line ends and an encoding that mail or an editor changed do no harm.

    Raises:
        BeltlineError: It is another kind of file, is damaged, or is from a later release.
    """
    text = _text(Path(path).read_bytes())
    title = _TITLE.match(text)
    if title is None:
        raise BeltlineError(f"{path} is not a saved diary: name the file that the wearer sent")
    if int(title[1]) > CONSTANTS["saved_version"]:
        raise BeltlineError(
            f"{path} has format version {title[1]} and this Beltline reads up to "
            f"{CONSTANTS['saved_version']}: upgrade Beltline"
        )
    try:
        data = base64.b64decode("".join(text[title.end() :].split()), validate=True)
    except (binascii.Error, ValueError):
        raise _damaged(path, "it was cut short or edited") from None
    contents, digest = data[:-_DIGEST_BYTES], data[-_DIGEST_BYTES:]
    if len(contents) < _HEAD.size or hashlib.sha256(contents).digest() != digest:
        raise _damaged(path, "it fails its checksum")
    head = _HEAD.unpack(contents)
    start = _HEAD.size + head["info_bytes"]
    short = head["info_bytes"] < MESSAGES["info"].size
    if short or len(contents) != start + head["records"] * RECORD_BYTES:
        raise _damaged(path, "its length is wrong")
    info = Info.of(MESSAGES["info"].unpack(contents[_HEAD.size : start]))
    starts = range(start, len(contents), RECORD_BYTES)
    records = [Record(contents[at : at + RECORD_BYTES]) for at in starts]
    numbers = [info.first - 1, *(record.number for record in records), info.end]
    if any(earlier >= later for earlier, later in pairwise(numbers)):
        raise _damaged(path, "its records are out of order")
    return Saved(info, records, head["phone_ms"] * 1_000_000)


def add(path: str | Path, folder: str | Path, **options: Any) -> Transfer:
    """Add a saved diary to the one in `folder`, and write the files that a download does.

    A download dates the minutes of a belt that has lost the time by setting its clock. Here the
    phone's clock dates them, as a correction that can be undone.

    Args:
        path: The file that the wearer sent.
        folder: The wearer's folder.
        **options: `tz`, `threshold` and `model`, as for `beltline.diary.download`.

    Raises:
        BeltlineError: Before anything changes, if the file is damaged or of another study.
    """
    saved = read(path)
    done = add_records(saved.info, saved.records, folder, **options)
    if saved.info.clock_is_set or not saved.records:
        return done
    diary, last = results.read(done.path), saved.records[-1]
    number = next(
        (n for n, run in enumerate(diary.runs, 1) if run.shift_ns is None and last in run.records),
        0,
    )
    if not number:
        return done
    began_ns = diary.runs[number - 1].span_ns()[0] + saved.phone_ns - saved.info.clock_ns
    began = datetime.fromtimestamp(min(max(began_ns, 0), END_OF_TIME_NS) / 1e9, UTC)
    try:
        correction = corrections.by_time(diary, number, began=began)
    except BeltlineError:
        note = "The belt had lost the time, and the phone's clock does not fit the diary."
        return replace(done, notes=(note,))
    text = f"{correction.text}, by the clock of the wearer's phone"
    corrections.add(done.path, replace(correction, text=text))
    note = "The belt had lost the time, so the phone's clock dates its last minutes."
    return replace(done, notes=(note,), summary=results.read(done.path).write(folder, **options))


def _text(data: bytes) -> str:
    is_utf16 = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    return data.decode("utf-16" if is_utf16 else "utf-8-sig", errors="replace")


def _damaged(path: str | Path, cause: str) -> BeltlineError:
    return BeltlineError(
        f"{path} is damaged ({cause}): ask the wearer to save it again and send it as an attachment"
    )
