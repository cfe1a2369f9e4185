"""The wearer's height in a diary: as the belt logged it, or as a correction gives it."""

from collections.abc import Sequence

from beltline.device import Record
from beltline.diary.file import Correction
from beltline.diary.utc_times import logged
from beltline.util.height import LEAST_M, MOST_M


def last_given_m(records: Sequence[Record], corrections: Sequence[Correction]) -> float | None:
    """The height that was given last, which holds for the whole diary. None if there is none."""
    given = [(one.record, one.height_m) for one in reversed(corrections) if one.kind == "height"]
    for record in records:
        if (what := logged(record)) == "height":
            given.append((record.number, record.fields["value"] / 1000))
        elif what == "recording":
            # Each boot repeats the belt's setting, for diaries that lack the record that set it.
            given.append((-1, record.fields["detail"] / 1000))
    plausible = [entry for entry in given if LEAST_M <= entry[1] <= MOST_M]
    return max(plausible, key=lambda entry: entry[0])[1] if plausible else None
