"""Which of a table's gyroscopes is in the same sensor as its accelerometer."""

import re
from collections.abc import Sequence

import numpy as np

from beltline.readers import units
from beltline.readers.axes import Triple, alike, find_triples, words_of
from beltline.readers.options import Notes
from beltline.readers.sites import BODY_PART
from beltline.readers.table import Column

_SENSOR_WORD = re.compile(
    r"(acc|acel|gyr|giro)(e?l(er\w*?)?|o(sc\w*?)?)?[xyz]?(?![a-z])|acc(el)?|gyro?|rotation|rate|"
    r"angular|velocity|motion|linear|(un)?cal(ibrated)?|\b(raw|axis|[agw]?[xyz]|[agw])\b"
)


def gyroscope(columns: Sequence[Column], acc: Triple, notes: Notes) -> Triple | None:
    """The gyroscope that goes with `acc`. One that may be another sensor's is left out."""
    used = {*acc.columns, *(acc.plus.columns if acc.plus else ())}
    others = [t for t in find_triples(columns) if not set(t.columns) & used]
    gyros = [t for t in others if t.role == "gyro" or (t.role == "unnamed" and t.stem == "g")]
    gyros = [triple for triple in gyros if np.isfinite(triple.values).any()]
    rivals = [t for t in others if t.role == "acc" and units.unit_by_size(t.size)]
    rivals = [t for t in rivals if _site(t) != _site(acc) or not alike(acc, t) or len(gyros) > 1]
    ours = [gyro for gyro in gyros if _belongs(gyro, acc, rivals)]
    if gyros and not ours:
        notes.inferred["gyroscope"] = f"none: columns {gyros[0]} are taken for another sensor's"
    words = set(re.findall(r"[^\W_]+", words_of(acc.columns[0].name)))
    return max(
        ours,
        key=lambda one: (_site(one) == _site(acc), len(words & set(one.stem.split()))),
        default=None,
    )


def _site(triple: Triple) -> set[str]:
    """What a triple's name says besides the kind of sensor, the axis and the unit."""

    def remark(found: re.Match[str]) -> str:
        return "" if units.is_unit(found[1]) or re.search("/|Hz", found[1]) else found[0]

    name = words_of(re.sub(r"[(\[]([^)\]]*)[)\]]", remark, triple.columns[0].name))
    name = re.sub(r"(?<=\d)(?=[a-z])|(?<=[a-z])(?=\d)|_", " ", name)
    return set(re.findall(r"[^\W_]+", _SENSOR_WORD.sub(" ", name)))


def _belongs(gyro: Triple, acc: Triple, rivals: list[Triple]) -> bool:
    site, own = _site(gyro), _site(acc)
    parts = [{word for word in words if BODY_PART.search(word)} for words in (site, own)]
    if all(parts) and parts[0] != parts[1]:
        return False

    def likeness(triple: Triple) -> tuple[int, bool, int]:
        """By name; and between equal names, the gyroscope follows its accelerometer."""
        lead = gyro.columns[0].index - triple.columns[0].index
        shared = len(site & _site(triple)) * 2 + (site == _site(triple))
        return shared, (lead > 0) != gyro_first, -abs(lead)

    gyro_first = all(gyro.columns[0].index < one.columns[0].index for one in (acc, *rivals))
    best = max((acc, *rivals), key=likeness)
    return best is acc or (not site & _site(best) and alike(acc, best))
