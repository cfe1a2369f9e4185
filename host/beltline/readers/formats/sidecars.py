"""Formats of several files: finding, from any one of them, the others."""

import re
from pathlib import Path

PHYPHOX_TIMES = "meta/time.csv"

_MOST_METADATA_BYTES = 1 << 20
_BIDS_LEVELS = 4  # A file's folder, its session's, its subject's and the data set's.
_BIDS_FILE = re.compile(r"(.*)_(motion\.json|channels\.tsv|motion\.tsv(?:\.gz)?)")
_BIDS_TABLE = re.compile(r"participants\.tsv|(sub|task)-.*_(channels|events|scans|sessions)\.tsv")


def bids_motion(path: Path) -> Path | None:
    """The table of samples of a Motion-BIDS recording, given that or one of its sidecars."""
    if not (found := _BIDS_FILE.fullmatch(path.name)):
        return None
    tables = [path.with_name(f"{found[1]}_motion.tsv{packed}") for packed in ("", ".gz")]
    table = path if path in tables else next(filter(Path.is_file, tables), None)
    return table if table and bids_sidecars(table, "channels.tsv") else None


def bids_sidecars(table: Path, ending: str) -> list[Path]:
    """The files that apply to a table by BIDS's inheritance principle, the most specific last."""
    entities = set(table.name.split("_")[:-1])
    found: list[Path] = []
    for folder in table.absolute().parents[:_BIDS_LEVELS]:
        here = [p for p in folder.glob(f"*{ending}") if set(p.name.split("_")[:-1]) <= entities]
        found[:0] = sorted(here, key=lambda path: len(path.name))
        if (folder / "dataset_description.json").exists():
            break
    return found


def tsdf_metadata(path: Path) -> Path | None:
    """The metadata of a TSDF recording, given that or one of its binary files."""
    if path.suffix.lower() == ".json":
        return path if _tsdf_text(path) else None
    if path.suffix.lower() != ".bin":
        return None
    quoted = f'"{path.name}"'.encode(errors="replace")
    alike = sorted(path.parent.glob("*.json"), key=lambda one: one.name[:-10] not in path.name)
    return next((one for one in alike if quoted in _tsdf_text(one)), None)


def _tsdf_text(path: Path) -> bytes:
    try:
        text = path.read_bytes() if path.stat().st_size < _MOST_METADATA_BYTES else b""
    except OSError:
        return b""
    return text if b'"file_name"' in text and b'"endianness"' in text else b""


def part_of_another(path: Path) -> str | None:
    """Why a file in a cohort's folder is only a part of a recording, or a table about them."""
    main = bids_motion(path) or tsdf_metadata(path)
    if main and main != path:
        return f"is read with {main.name}"
    return "is a BIDS table, not a recording" if _BIDS_TABLE.fullmatch(path.name) else None
