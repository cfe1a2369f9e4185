"""Whose rows are whose: matching a typed table with the results that it is about."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from beltline.readers.axes import words_of
from beltline.readers.tables.sheet import Sheet, plain
from beltline.readers.tables.worksheets import WORKSHEET
from beltline.result import Result
from beltline.util.names import bids_subject, path_parts, stem

_PEOPLE = ("person", "patient", "participant", "subject", "pseudonym", "paciente", "proband")
PERSON_HEADINGS = (
    *_PEOPLE,
    *(f"{who} {what}" for what in ("id", "code", "no", "nr", "number", "name") for who in _PEOPLE),
    *("usubjid", "subjid", "id"),
)
_IDENTIFYING = re.compile(
    r"\b(id|pid|code|name|initials|identifier|record|subj\w*|pat|pt|case|who)\b"
)
_CODE = re.compile(r"([a-z]{1,6})\d+[a-z]?")
_NOT_A_PERSON = ("day", "sheet", "week", "visit", "page", "hoja", "feuil", "tag", "dia", "d")
_NEAREST_FOLDERS = 3


def owners(sheet: Sheet) -> list[str]:
    """Whom each row is about: its recording, else its person, else the table's own file name."""
    if "recording" in sheet:
        return [stem(cell) for cell in sheet.filled_down("recording")]
    if "person" in sheet:
        return sheet.filled_down("person")
    return [stem(sheet.path.name)] * len(sheet)


def only(sheet: Sheet, kept: Sequence[bool]) -> Sheet:
    """Some of the rows, which keep the names and dates that they took from the rows above."""
    for key in ("person", "recording"):
        if key in sheet:
            sheet = sheet.with_column(key, sheet.filled_down(key))
    if "date" in sheet:
        cells = zip(sheet.text("date"), sheet.filled_down("date"), [False, *kept], strict=False)
        sheet = sheet.with_column("date", [own if below else day for own, day, below in cells])
    return replace(sheet, rows=[row for row, keep in zip(sheet.rows, kept, strict=True) if keep])


def with_people(sheet: Sheet, named: Sequence[tuple[str | None, Result]]) -> Sheet:
    """The table, with whichever column holds these results' names as its person column.

    The names of its worksheets count as a column. Failing that, a column of codes of the same
    form is taken (P08, for a result named P07). Any other that looks like identifiers is named in a
    warning.
    """
    ranks = [_names(name, result) for name, result in named]
    own = {name for ranked in ranks for name in ranked[0]}
    every = {name for ranked in ranks for names in ranked for name in names}
    if every & {*map(plain, sheet.text("person"))}:
        return sheet
    places = sheet.unused() + [sheet.places[key] for key in (WORKSHEET,) if key in sheet]
    held = {place: {*map(plain, sheet.cells(place))} - {""} for place in places}
    identifying = [place for place in places if _identifies(sheet.header[place], held[place])]

    def holds(place: int, names: set[str]) -> bool:
        # A bare 7 could as well be a day or a grade.
        return any(
            place in identifying or not re.fullmatch(r"\d\d?", n) for n in names & held[place]
        )

    found = [place for place in places if holds(place, own)]
    found += [place for place in identifying if holds(place, every)]
    if "person" not in sheet:
        found += [place for place in identifying if _prefixes(held[place]) & _prefixes(own)]
    if found:
        sheet.used.add(found[0])
        sheet.inferred["person"] = _title(sheet, found[0])
        return replace(sheet, places=sheet.places | {"person": found[0]})
    for place in identifying if "person" not in sheet and "recording" not in sheet else ():
        sheet.used.add(place)
        seen = ", ".join(list(dict.fromkeys(filter(None, sheet.cells(place))))[:6])
        sheet.warn(
            f"{_title(sheet, place)} may name people ({seen}), but names no result and is not "
            "used; if it does, head a column person, and name each result with PERSON=PATH"
        )
    return sheet


def rows_about(
    sheet: Sheet, result: Result, name: str | None, alone: bool, others: Sequence[Result] = ()
) -> Sheet:
    """The rows that name the result: by its source file, `name`, pseudonym or folder.

    A file name that one of the `others` shares needs a folder or a person beside it. A result that
    is `alone` also takes a table about one person, unless the table and the belt each name someone
    and disagree.
    """
    ranked = _names(name, result)
    source = path_parts(_source(result))
    twins = [parts for parts in map(path_parts, map(_source, others)) if parts[-1:] == source[-1:]]
    if twins:
        shared = {plain(part) for parts in twins for part in parts}
        ranked[1:] = [names - shared for names in ranked[1:]]
    people = [plain(person) for person in sheet.filled_down("person")]
    theirs = next((names for names in ranked if names & {*people}), set())
    kept = [person in theirs for person in people]
    if "recording" in sheet:
        files = _same_file(sheet.filled_down("recording"), source, ranked[0], twins)
        both = [file and person for file, person in zip(files, kept, strict=True)]
        if any(both) or (any(files) and not (twins and any(people))):
            kept = both if any(both) else files
    elif "person" not in sheet:
        kept = [_is_named_after(sheet.path, ranked, others)] * len(sheet)
    about = {plain(owner) for owner in owners(sheet)}
    disagree = result.about.get("pseudonym") and people[0]
    if not any(kept) and alone and len(about) == len({*people}) == 1 and not disagree:
        return sheet
    return only(sheet, kept)


def _is_named_after(table: Path, ranked: list[set[str]], others: Sequence[Result]) -> bool:
    """Whether a table's file has the result's name, or lies in a folder of that result alone."""
    if {plain(stem(table.name)), plain(bids_subject(table.name))} & (ranked[0] | ranked[1]):
        return True
    folder = table.absolute().parent.name
    shared = any(folder in path_parts(_source(other)) for other in others)
    return bool(others) and not shared and plain(folder) in ranked[0] | ranked[2]


def _source(result: Result) -> str:
    return str(result.about.get("source") or "")


def _names(name: str | None, result: Result) -> list[set[str]]:
    """What a table may call the result, surest first: its names, its file's, its folders'."""
    subject = bids_subject(_source(result))
    *folders, file = path_parts(_source(result)) or [""]
    sure = [name, result.about.get("pseudonym"), subject, subject.removeprefix("sub-")]
    sure += [f"sub-{one}" for one in sure if one]  # As BIDS writes a participant.
    folders = [*folders[-_NEAREST_FOLDERS:], *(name or "").split("/")[:-1]]
    return [{plain(str(one)) for one in names if one} - {""} for names in (sure, [file], folders)]


def _same_file(
    cells: list[str], source: list[str], names: set[str], twins: list[list[str]]
) -> list[bool]:
    """Which cells name the source: those that share most of its path, counted from the end."""

    def depth(cell: str, parts: list[str]) -> int:
        pairs = zip(reversed(path_parts(cell)), reversed(parts), strict=False)
        same = [plain(ours) == plain(theirs) for ours, theirs in pairs]
        return [*same, False].index(False)

    depths = {cell: depth(cell, source) for cell in set(cells)}
    best = max(depths.values())
    found = {
        cell
        for cell, count in depths.items()
        if count == best > 0 and all(depth(cell, twin) <= count for twin in twins)
    }
    if len({tuple(path_parts(cell)) for cell in found}) > 1:
        found = set()
    return [cell in found or (not found and plain(stem(cell)) in names) for cell in cells]


def _identifies(heading: str, values: set[str]) -> bool:
    coded = all(_CODE.fullmatch(value) for value in values) and _prefixes(values)
    return bool(_IDENTIFYING.search(words_of(heading).replace("_", " ")) or coded)


def _prefixes(values: set[str]) -> set[str]:
    """The letters with which codes such as P07 begin."""
    return {found[1] for found in map(_CODE.fullmatch, values) if found} - {*_NOT_A_PERSON}


def _title(sheet: Sheet, place: int) -> str:
    if place == sheet.places.get(WORKSHEET):
        return "the worksheet's name"
    return f"column {sheet.header[place] or place + 1}"
