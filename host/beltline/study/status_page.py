"""The status of a study as lines for a terminal, a CSV file and a page."""

from collections.abc import Sequence
from dataclasses import asdict, fields
from datetime import UTC, datetime
from pathlib import Path
from urllib.parse import quote

import pandas as pd

from beltline import outputs
from beltline.report import page
from beltline.report.document import Document, Section, Table, Text, Tile, Tiles
from beltline.study.status import VALID_DAY_H, WearerStatus
from beltline.study.wearers import Wearers
from beltline.summary.formatting import moment, printable
from beltline.util import atomic, csvfile
from beltline.util.text import aligned, counted
from beltline.util.zones import zone_of

PAGE, TABLE = "status.html", "status.csv"
_HEAD = ["Wearer", "Belt", "Stage", "Last contact", "Battery", "Room", "Valid days", "To do"]
_NONE = "–"


def lines(rows: Sequence[WearerStatus]) -> list[str]:
    """The table, then each thing that needs attention."""
    cells = [[printable(cell) for cell in _cells(row)] for row in rows]
    notes = [printable(f"{_name(row)}: {text}") for row in rows for text in row.attention]
    return [*aligned([_HEAD, *cells], right=range(4, 8)), *[""] * bool(notes), *notes]


def write(wearers: Wearers, rows: Sequence[WearerStatus], now_ns: int) -> Path:
    """Save the page and the CSV file in the study's folder, and return the page's path."""
    folder = wearers.study.path
    table = pd.DataFrame(
        [asdict(row) | {"attention": " | ".join(row.attention)} for row in rows],
        columns=[field.name for field in fields(WearerStatus)],
    )
    with atomic.replacing(folder / TABLE) as scratch:
        csvfile.write(table, scratch, bom=True)
    page.save(_document(wearers, rows, now_ns), folder / PAGE)
    return folder / PAGE


def _document(wearers: Wearers, rows: Sequence[WearerStatus], now_ns: int) -> Document:
    study, people = wearers.study, [row for row in rows if row.wearer]
    stages = [row.stage for row in people]
    tiles = [
        Tile("Wearers", f"{len(people):,}", f"{len(wearers.shares):,} with records"),
        Tile(
            "Wearing",
            f"{stages.count('wearing'):,}",
            f"{stages.count('finished'):,} finished, {stages.count('planned'):,} planned",
        ),
        Tile(
            "Valid days",
            f"{sum(row.valid_days for row in people):,}",
            f"of {counted(sum(row.days for row in people), 'day')} recorded",
        ),
        Tile("Need attention", f"{sum(bool(row.attention) for row in rows):,}", "wearers or belts"),
    ]
    sections = [Section("Overview", [Tiles(tiles)])]
    if notes := [[_name(row), text] for row in rows for text in row.attention]:
        sections.append(Section("Needs attention", [Table([], notes, labels=2)]))
    links = {
        wearer: f"wearers/{quote(study.wearer_path(wearer).name)}/{outputs.REPORT}"
        for wearer in wearers.shares
    }
    key = (
        f"A valid day has at least {VALID_DAY_H:g} hours of wear. Battery is as at the last "
        "contact. Room is an estimate of the days that the belt can still record. A wearer's name "
        "opens the report."
    )
    table = Table(_HEAD, [_cells(row) for row in people], labels=4, links=links)
    sections.append(Section("Wearers", [table, Text(key, small=True)]))
    now = datetime.fromtimestamp(now_ns // 10**9, zone_of(study.zone) or UTC)
    return Document("Study status", study.name, f"As of {moment(now)} ({study.zone})", sections)


def _name(row: WearerStatus) -> str:
    return row.wearer or f"Belt {row.belt}"


def _cells(row: WearerStatus) -> list[str]:
    return [
        row.wearer or _NONE,
        row.belt,
        row.stage or _NONE,
        moment(row.last_contact) if row.last_contact else "never",
        _NONE if row.battery_percent is None else f"{row.battery_percent}%",
        _NONE if row.room_days is None else f"{row.room_days:.1f} days",
        f"{row.valid_days} of {row.days}",
        str(len(row.attention) or _NONE),
    ]
