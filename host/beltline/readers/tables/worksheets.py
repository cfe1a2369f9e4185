"""The worksheets of a typed table, and their joining into one. A CSV file is one worksheet."""

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass

from beltline.errors import BeltlineError
from beltline.readers import dates
from beltline.readers.tables.cells import Rows
from beltline.readers.tables.headings import Columns, find_places, plain
from beltline.readers.units import is_unit
from beltline.util import zones

WORKSHEET = "worksheet"
"""The key of the column that holds the name of each row's worksheet, where several are joined."""
STATED_ZONE = "stated zone"
"""The key of the column that holds the zone in which the table says that its times are."""

_HEADER_ROWS = 50
TIME_KEYS = ("time", "start", "end", "date")
_ZONE_HEADINGS = (
    *("time zone", "tz", "zone", "utc offset", "gmt offset", "offset from utc"),
    *(f"utc offset {unit}" for unit in ("min", "minutes", "h", "hours")),
)
_NOT_DATA = re.compile(
    r"example|template|instruction|^sample$|^demo\b|\b(copy|old|backup|draft)\b|ejemplo|beispiel|"
    r"exemple|plantilla|vorlage",
    re.IGNORECASE,
)
_MOST_DATE_WORDS = 4  # As in `Monday 2 March 2026`.


@dataclass
class Worksheet:
    """`places` gives each key's column, and `titles` are the lines above the header."""

    header: list[str]
    places: dict[str, int]
    rows: Rows
    titles: list[str]
    inferred: dict[str, str]

    @classmethod
    def of(
        cls, rows: Rows, inferred: dict[str, str], columns: Columns, required: Collection[str]
    ) -> "Worksheet":
        """Take as the header whichever of the first rows names most of the columns."""
        found = [find_places(cells, columns) for _, cells in rows[:_HEADER_ROWS]]
        at = max(range(len(found)), key=lambda row: _fit(found[row], required))
        header = rows[at][1]
        body = [row for row in rows[at + 1 :] if row[1] != header]
        body = [row for row in body if not row[1][0].startswith(("# ", "```"))]
        if body and all(cell == "-" or is_unit(cell) for cell in filter(None, body[0][1])):
            remarks = [*body.pop(0)[1], *[""] * len(header)]
            header = [
                f"{heading} ({remark.strip('()[]')})" if plain(remark) else heading
                for heading, remark in zip(header, remarks, strict=False)
            ]
        titles = [" ".join(filter(None, cells)) for _, cells in rows[:at]]
        return cls(list(header), found[at], body, titles, inferred)

    @property
    def name(self) -> str:
        """Its name in the workbook; empty for a CSV file."""
        return self.inferred.get(WORKSHEET, "")

    def text(self, key: str) -> list[str]:
        """A column's cells; all empty if there is no such column."""
        place = self.places.get(key)
        return ["" if place is None or place >= len(row) else row[place] for _, row in self.rows]

    def put(self, key: str, cells: Sequence[str]) -> None:
        """Fill a key's column, adding it if there is none."""
        if key not in self.places:
            self.places[key] = max([len(self.header), *(len(row) for _, row in self.rows)])
        place = self.places[key]
        self.header += [""] * (place + 1 - len(self.header))
        for (_, row), cell in zip(self.rows, cells, strict=True):
            row += [""] * (place + 1 - len(row))
            row[place] = cell


def choose(
    sheets: list[Worksheet],
    required: Collection[str],
    suits: Callable[[Worksheet], bool] | None,
) -> tuple[list[Worksheet], list[str]]:
    """The worksheets that hold the table, and the names of the others, less blank forms.

    They are all that `suits` accepts or, failing that, all with the same columns as the best.
    """

    def merit(sheet: Worksheet) -> tuple[int, bool, bool, bool, int, int]:
        needed, found = _fit(sheet.places, required)
        suited = bool(suits and suits(sheet))
        return needed, suited, bool(sheet.rows), _is_data(sheet), found, len(sheet.header)

    best = max(sheets, key=merit)
    if not best.name:
        return [best], []
    alike = suits if suits and suits(best) else lambda one: one.places.keys() == best.places.keys()
    chosen = [
        one
        for one in sheets
        if one is best
        or (one.rows and _is_data(one) and {*required} <= {*one.places} and alike(one))
    ]
    others = [one for one in sheets if not any(one is taken for taken in chosen)]
    return chosen, [one.name for one in others if one.rows or not one.places]


def with_context(sheet: Worksheet, columns: Columns) -> Worksheet:
    """Make columns of what the worksheet says outside its rows: its date, and its zone."""
    keys = [key for key in TIME_KEYS if key in sheet.places]
    if not keys or not sheet.rows:
        return sheet
    days = sheet.text("date")
    dated = days[0] or any(_date_in(cell) for key in keys for cell in sheet.text(key)[:1])
    stated = filter(None, map(_date_in, [sheet.name, *sheet.titles]))
    if "date" in columns and not dated and len(found := list(dict.fromkeys(stated))) == 1:
        sheet.put("date", [found[0], *days[1:]])

    free = ["" if at in sheet.places.values() else one for at, one in enumerate(sheet.header)]
    sheet.places |= find_places(free, {STATED_ZONE: _ZONE_HEADINGS})
    named = {zones.named_in(sheet.header[sheet.places[key]]) for key in keys} - {""}
    if len({name.upper() for name in named}) > 1:
        raise BeltlineError(f"its headings name two zones ({', '.join(sorted(named))}): use one")
    named = named or {zones.named_in(line) for line in sheet.titles if _about_times(line)} - {""}
    if len(named) == 1:
        sheet.put(STATED_ZONE, [*named] * len(sheet.rows))
    elif STATED_ZONE in sheet.places:
        cells = sheet.text(STATED_ZONE)
        if "min" in sheet.header[sheet.places[STATED_ZONE]].lower():
            cells = [re.sub(r"^([-+]?)(\d{1,3})(\.0)?$", _minutes_as_offset, c) for c in cells]
        for row in range(1, len(cells)):
            cells[row] = cells[row] or cells[row - 1]
        sheet.put(STATED_ZONE, cells)
    return sheet


def joined(sheets: list[Worksheet]) -> Worksheet:
    """One worksheet of all their rows. Columns are matched by key, else by heading."""
    if len(sheets) == 1:
        return sheets[0]
    header: dict[tuple[str, int], str] = {}
    rows = []
    for sheet in sheets:
        sheet.put(WORKSHEET, [sheet.name] * len(sheet.rows))
        keys = {place: key for key, place in sheet.places.items()}
        names = [plain(heading) for heading in sheet.header]
        ids = [
            (keys[place], -1) if place in keys else (name, names[:place].count(name))
            for place, name in enumerate(names)
        ]
        for one, heading in zip(ids, sheet.header, strict=True):
            header[one] = header.get(one) or heading
        rows += [(line, dict(zip(ids, cells, strict=False))) for line, cells in sheet.rows]
    return Worksheet(
        list(header.values()),
        {name: place for place, (name, count) in enumerate(header) if count < 0},
        [(line, [cells.get(one, "") for one in header]) for line, cells in rows],
        [],
        {WORKSHEET: ", ".join(sheet.name for sheet in sheets)},
    )


def _minutes_as_offset(found: re.Match[str]) -> str:
    return f"{found[1] or '+'}{int(found[2]) // 60:02}:{int(found[2]) % 60:02}"


def _fit(places: dict[str, int], required: Collection[str]) -> tuple[int, int]:
    return sum(key in places for key in required), len(places)


def _is_data(sheet: Worksheet) -> bool:
    return "hidden" not in sheet.inferred and not _NOT_DATA.search(sheet.name)


def _about_times(line: str) -> bool:
    return bool(re.search(r"time|zone|clock|\btz\b|hora|zeit|heure|utc|gmt", line, re.IGNORECASE))


def _date_in(text: str) -> str | None:
    """The date in a text such as `Diary of 2 March 2026`, unless it is a date of birth."""
    if re.search(r"birth|born|\bdob\b|version|print|export|creat", text, re.IGNORECASE):
        return None
    words = text.split()[:40]
    for count in range(_MOST_DATE_WORDS, 0, -1):
        for first in range(len(words) - count + 1):
            part = " ".join(words[first : first + count]).strip(",:()")
            part = re.sub(r"^(20\d\d)(\d\d)(\d\d)$", r"\1-\2-\3", part)
            match = dates.match_stamp(part)
            dated = match and "year" in match.re.groupindex
            if dated and any(dates.parse_stamps([part], one).valid[0] for one in dates.ORDERS):
                return part
    return None
