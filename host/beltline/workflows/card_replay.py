"""Repeating a belt's calls to its core, and comparing the minutes with those that it stored."""

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from beltline import diary
from beltline.device import Record
from beltline.diary import unworn
from beltline.engine.core import Core
from beltline.engine.operations import Push, Stamp, Start, Stop
from beltline.errors import BeltlineError
from beltline.model import Model, default_models, load_model
from beltline.readers.formats.card.blocks import Block, nanoseconds
from beltline.readers.formats.card.files import RawFile, blocks_of, open_studies
from beltline.readers.options import Notes
from beltline.readers.source import naming
from beltline.schema import STRUCTS, Fields
from beltline.util.text import counted
from beltline.workflows import fall_replay

_UNSTORED = 0xFFFFFFFF
_HELD = 0xFFFFFFFE  # Stored later, singly or in a run of unworn minutes.


def _fields(event: np.void, kind: str) -> Fields:
    return {field.name: event[field.name].tolist() for field in STRUCTS[kind].fields}


@dataclass(frozen=True)
class Verdict:
    """Of the diary's `stored` minutes, `matched` were replayed and agree in every bit.

    The replay stops at the first `difference`. `unchecked` lists the minutes that the card cannot
    give again, and `undownloaded` counts those that it gives and the diary lacks.
    """

    stored: int
    matched: int
    difference: str | None
    unchecked: list[Record]
    undownloaded: int
    warnings: list[str]

    def lines(self) -> Iterator[str]:
        """The verdict in words."""
        if self.difference:
            yield f"The diary differs from the replay at {self.difference}"
            yield f"{counted(self.matched, 'minute')} matched before it"
        else:
            yield f"{self.matched:,} of {counted(self.stored, 'stored minute')} match bit for bit"
            if self.unchecked:
                yield (
                    f"Not checked: {counted(len(self.unchecked), 'minute')} that the card cannot "
                    f"replay, the first at {_when(self.unchecked[0])}"
                )
            if self.undownloaded:
                yield f"Not in the diary: {counted(self.undownloaded, 'minute')} on the card"
        yield from (f"warning: {warning}" for warning in self.warnings)


def _when(minute: Record) -> str:
    if minute.era:
        return f"an unknown time (record {minute.number})"
    moment = datetime.fromtimestamp(60 * minute.fields["minute"], UTC)
    return f"{moment:%Y-%m-%d %H:%M} UTC (record {minute.number})"


class _Replay:
    """One core, from a `reset` on. Its minutes count once it has been given its memory."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self._core = Core(model)
        self._waiting: deque[Fields] = deque()
        self.in_step = False
        self.falls: list[Fields] = []

    def play(self, kind: str, body: bytes) -> None:
        if kind == "samples":
            self._core.play(Push(np.frombuffer(body, "<i2")))
        elif kind == "stamp":
            self._core.play(Stamp(nanoseconds(body)))
        elif kind == "start":
            self._core.play(Start(**STRUCTS["raw_start"].unpack(body)))
        elif kind == "stop":
            self._core.play(Stop())
        elif kind == "finish":
            self._core.finish()
        elif kind == "memory":
            self._recall(body)

    def next_minute(self) -> Fields | None:
        """Its `minute` and `activity` fields, and under `gait` those of its gait record or None."""
        found = self._core.take()
        self.falls += [_fields(event, "fall") for event in found["falls"]]
        gait = {int(event["minute"]): _fields(event, "gait") for event in found["gait"]}
        for minute in found["minutes"]:
            fields = _fields(minute, "minute") | _fields(minute, "activity")
            self._waiting.append(fields | {"gait": gait.get(minute["minute"])})
        return self._waiting.popleft() if self._waiting else None

    def _recall(self, memory: bytes) -> None:
        try:
            self._core.recall(memory)
        except ValueError:
            raise BeltlineError("holds values that no belt writes: copy the card again") from None
        if not self.in_step:
            self._core.take()
            self.in_step = True


def replayed_minutes(
    blocks: Iterable[tuple[RawFile, Block, bool]], model: Model, *more: Model
) -> Iterator[tuple[int, Fields | None]]:
    """Each minute that can be made again, with its record number. None if the core made none."""
    replay, models = None, {one.hash: one for one in (model, *more)}
    for file, block, follows in blocks:
        if not follows or (replay and file.model != replay.model.hash):
            replay = None
        if file.model is None or file.model not in models:
            continue
        for kind, body in block.entries:
            if kind == "reset":
                replay = _Replay(models[file.model])
            elif replay and kind != "minute":
                replay.play(kind, body)
            elif replay and replay.in_step:
                minute = replay.next_minute()
                if minute:  # It also carries the reports of falls since the minute before.
                    minute["falls"] = [fall | {"era": block.era} for fall in replay.falls]
                    replay.falls.clear()
                number = STRUCTS["raw_minute"].unpack(body)["record"]
                yield number, minute and minute | {"era": block.era, "model": replay.model}


def _difference(
    record: Record, following: Record | None, replayed: Fields | None, in_run: bool
) -> str | None:
    """The gait or activity record that follows a minute is compared too, if there is one."""
    if record.kind != "minute":
        return f"record {record.number}: it should be a minute, and is a {record.kind}"
    if replayed is None:
        return f"{_when(record)}: the signal makes no minute there"
    if in_run:
        return (
            f"{_when(record)}: it is in an unworn run, and replays as worn"
            if replayed["worn"]
            else None
        )
    pairs = [(record.fields, replayed)]
    if following and following.kind == "gait":
        if replayed["gait"] is None:
            return f"{_when(record)}: the signal makes no gait record there"
        pairs.append((following.fields, replayed["gait"]))
    if following and following.kind == "activity":
        pairs.append((following.fields, replayed))
    for stored, again in pairs:
        for name, value in stored.items():
            if again[name] != value:
                return f"{_when(record)}: {name} is {value}, and replays as {again[name]}"
    return None


def _files_of(
    study: diary.Study, card: Path, models: Sequence[Model], notes: Notes
) -> list[RawFile]:
    studies = open_studies(card, notes)
    wanted = (int(study.serial, 16), int(study.id, 16))
    files = next((files for files in studies if (files[0].serial, files[0].study) == wanted), None)
    if files is None:
        held = ", ".join(f"{f.pseudonym!r} on belt {f.serial:08X}" for f, *_ in studies)
        raise BeltlineError(
            f"holds another study ({held}) than the diary ({study.pseudonym!r} on belt "
            f"{study.serial}): name the card that was worn with it"
        )
    if others := [file for file in files if all(file.model != model.hash for model in models)]:
        cause = (
            f"made with model {others[0].model:08x}, not {models[0].hash:08x}: give it with --model"
        )
        if len(others) == len(files):
            raise BeltlineError(f"was {cause}")
        notes.warn("model", f"left out {counted(len(others), 'file')} {cause}")
    return files


def verify(
    card: Path | str, diary_file: Path | str, model: Model | Path | str | None = None
) -> Verdict:
    """Replay a card, or one of its files, through the C core, and compare a diary's minutes.

    Without a `model`, each file is replayed with the default model of the release that wrote it.
    """
    card, notes = Path(card), Notes()
    models = (load_model(model),) if model else default_models()
    stored = diary.read(diary_file)
    records = {record.number: record for record in stored.records}
    minutes = [record for record in unworn.expanded(stored.records) if record.kind == "minute"]
    by_time = defaultdict(list)
    for record in minutes:
        by_time[record.era, record.field("minute")].append(record)
    unchecked = dict.fromkeys(minutes)
    total, undownloaded, difference, last = len(unchecked), 0, None, -1
    falls: list[Fields] = []
    with naming(card):
        files = _files_of(stored.study, card, models, notes)
        for number, minute in replayed_minutes(blocks_of(files, notes), *models):
            falls += minute["falls"] if minute else []
            found = records.get(number)
            if number == _HELD and minute:
                same = by_time[minute["era"], minute["minute"]]
                found = next((one for one in same if one.number > last and one in unchecked), None)
            elif found:
                last = number
            if found is None:
                undownloaded += number != _UNSTORED
                continue
            if minute and minute["model"].gait is None and found.kind == "minute":
                # Belts with such a model may predate the correction of the paper's mode rule. Only
                # this verdict depends on it, and the host never reads it.
                minute["bradykinesia"] = found.fields["bradykinesia"]
            in_run = records[found.number].kind == "unworn"
            if difference := _difference(found, records.get(found.number + 1), minute, in_run):
                break
            unchecked.pop(found, None)
        odd = fall_replay.first_difference(stored.records, minutes, unchecked, falls)
        difference = difference or (odd and f"{_when(odd[0])}: {odd[1]}")
        if len(unchecked) == total and not difference:
            cure = (
                "download the belt again"
                if undownloaded
                else "a replay needs a whole minute, and every file from the first"
            )
            why = "".join(f" ({warning})" for warning in notes.warnings)
            raise BeltlineError(f"replays none of the diary's minutes{why}: {cure}")
    matched = total - len(unchecked)
    return Verdict(total, matched, difference, list(unchecked), undownloaded, notes.warnings)
