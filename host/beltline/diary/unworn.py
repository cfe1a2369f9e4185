"""Runs of unworn minutes, which a belt stores as one record each."""

from collections.abc import Iterable, Iterator

from beltline.analysis.tables import MINUTE_SAMPLES
from beltline.device import Record
from beltline.schema import ENUMS, STRUCTS

_HEAD, _MINUTE = STRUCTS["record_head"], STRUCTS["minute"]


def expanded(records: Iterable[Record]) -> Iterator[Record]:
    """The records, with each `unworn` one replaced by the minutes that it stands for.

    Those share its number. They are whole and not worn, and have no other measurement.
    """
    for record in records:
        if record.kind != "unworn":
            yield record
            continue
        head = _HEAD.pack(_HEAD.unpack(record.raw) | {"kind": ENUMS["record"].numbers["minute"]})
        first = record.fields["minute"]
        for number in range(first, first + record.fields["minutes"]):
            yield Record(head + _MINUTE.pack({"minute": number, "samples": MINUTE_SAMPLES}))
