"""Which rows of a table of doses say that the dose was not taken."""

import re

import numpy as np
from numpy.typing import NDArray

from beltline.readers.tables.headings import MISSING
from beltline.readers.tables.sheet import Sheet, plain

COLUMNS = {
    "taken": ("dose taken", "was taken", "given", "administered", "took", "tomada", "eingenommen"),
    "missed": ("skipped", "omitted", "not taken", "forgot", "missed dose", "dose missed"),
}
_YES = ("yes", "y", "x", "true", "1", "sí", "ja", "oui", "checked")
_NO = ("no", "n", "false", "0", "nein", "non", "unchecked")
_TICKS = str.maketrans(dict.fromkeys("✓✔☑✅", "yes") | dict.fromkeys("✗✘❌☐", "no"))
_TAKEN = (
    *("taken", "dose taken", "took", "given", "administered", "completed", "complete", "done"),
    *("ok", "on time", "late", "taken late", "early", "delayed", "extra", "rescue"),
    *("tomada", "tomado", "eingenommen", "genommen", "pris", "prise"),
)
_MISSED = (
    *("missed", "miss", "skipped", "skip", "omitted", "not taken", "not given", "not done"),
    *("not administered", "did not take", "didn't take", "forgot", "forgotten", "refused", "held"),
    *(
        "withheld",
        "on hold",
        "declined",
        "cancelled",
        "canceled",
        "entered in error",
        "missed dose",
    ),
    *("dose missed", "skipped dose", "dose skipped", "forgot dose", "forgot to take", "olvidada"),
    *("olvidado", "omitida", "no tomada", "vergessen", "ausgelassen", "oublié", "oubliée"),
)
_PLAIN_MISSED = {*map(plain, _MISSED)}
_STATUS = re.compile(r"status|state|estado|adheren|complian|outcome|intake|take|took|confirmed")
_HINT = re.compile(r"miss|skip|forg[eo]t|omit|refus|(not|n't|never) (tak|took|giv)|vomit", re.I)


def _word(cell: str) -> str:
    """A status without its reason: `Missed (asleep)` is `Missed`."""
    return re.split(r"(?<=\w) *(?:[(,;:]| - )", cell.translate(_TICKS))[0]


def taken(sheet: Sheet) -> NDArray[np.bool_]:
    """Which rows are doses that were taken.

    One was not if a column `taken`, `missed` or `status` says so, if any cell is just a word such
    as `missed`, or if its amount is 0. Longer remarks with such a word get a warning.
    """
    answers = dict.fromkeys(_YES, True) | dict.fromkeys(_NO, False)
    words = dict.fromkeys(_TAKEN, True) | dict.fromkeys(_MISSED, False)
    known = {plain(word) for word in answers | words}
    for place in sheet.unused():
        cells = {plain(_word(cell)) for cell in sheet.cells(place)}
        if "taken" not in sheet and _STATUS.search(plain(sheet.header[place])) and cells & known:
            sheet = sheet.with_column("taken", sheet.cells(place))
            sheet.used.add(place)
    meanings = {"taken": answers | words, "missed": {w: not a for w, a in answers.items()} | words}
    found = np.ones(len(sheet), bool)
    for key, meaning in meanings.items():
        cells_of_key = [_word(cell) for cell in sheet.text(key)]
        for row, cell in enumerate(cells_of_key):
            if plain(cell) not in known and cell.lower() not in MISSING:
                raise sheet.error(
                    row, f"{cell!r} does not say if it was taken: write taken or missed"
                )
        said = sheet.with_column(key, cells_of_key).choices(key, meaning)
        found &= [one is not False for one in said]
        if key == "taken" and {*said} == {True, None}:
            sheet.warn(
                f"doses not marked as taken are counted, as in {sheet.line(said.index(None))}"
            )
    found &= [not re.fullmatch(r"0+([.,]0*)? ?[a-z]*", cell.lower()) for cell in sheet.text("dose")]
    free = [*sheet.unused(), *(sheet.places[k] for k in ("label", "dose", "time") if k in sheet)]
    for place in free:
        cells_here = sheet.cells(place)
        found &= [plain(cell) not in _PLAIN_MISSED for cell in cells_here]
        for row, cell in enumerate(cells_here):
            if found[row] and cell.lower() not in MISSING and _HINT.search(cell):
                sheet.warn(f"{sheet.line(row)} says {cell[:60]!r}, but counts as a dose taken")
    return found
