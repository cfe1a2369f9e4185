"""The wrist method's files: labels in, a table of windows out, and that table as report lanes."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from beltline.errors import BeltlineError
from beltline.fitting.files import read_labels, read_motion
from beltline.wrist.features import MINUTE_S
from beltline.wrist.labelled import BALANCED, CLASSES, SYMPTOMS, Examples, examples

if TYPE_CHECKING:
    from beltline.report import Lane

TABLE = "wrist.csv"

_COLUMNS = {"class": ("symptom",), "severity": ("score", "grade"), "activity": ()}


def read_examples(
    path: str | Path, window_s: float = MINUTE_S, site: str = "wrist", **options: Any
) -> Examples:
    """Measure the recordings that a table of labels names.

    Args:
        path: A CSV or xlsx table of `person`, `file`, `class` and `severity`: see docs/wrist.md.
        window_s: From 2 to 600 s.
        site: Where the sensor was. A model refuses any other.
        **options: Those of `read`, for every recording.

    Raises:
        BeltlineError: Naming the line or the file that cannot be read.

    Example:
        >>> read_examples("labels.csv", window_s=5, tz="Europe/Madrid").labels
    """
    labels = read_labels(path, _COLUMNS, ("file", "class", "severity"), options)
    classes = labels.words("class", {name: name for name in CLASSES} | {"none": BALANCED})
    severities = labels.grades("severity", optional=[name == BALANCED for name in classes])
    columns: dict[str, list[Any]] = {
        "class": classes,
        "severity": severities,
        "activity": labels.sheet.text("activity"),
    }
    motions = ((read_motion(paths[0], **options), rows) for paths, rows in labels.by_files(columns))
    return examples(((one, labels.timed(rows, one.start)) for one, rows in motions), window_s, site)


def lanes(rated: pd.DataFrame | str | Path) -> list["Lane"]:
    """A report lane for each symptom that the model knows.

    Args:
        rated: What `Model.predict` returns, or the table or folder that `beltline wrist` wrote.

    Raises:
        BeltlineError: If that file holds no severities.

    Example:
        >>> beltline.report.write(result, "report.html", lanes=lanes("wrist"))
    """
    from beltline.report import Lane

    table = rated if isinstance(rated, pd.DataFrame) else _read_table(Path(rated))
    return [
        Lane(
            f"Wrist {symptom}",
            table[["start_s", "start"]].assign(
                value=table["severity"].where(table["class"] == symptom, 0)
            ),
            length_s=float((table["end_s"] - table["start_s"]).median()),
            note="The wrist's severities run from 0 to 4, by the user's own model.",
        )
        for symptom in SYMPTOMS
        if f"{symptom}_score" in table
    ]


def _read_table(path: Path) -> pd.DataFrame:
    path = path / TABLE if path.is_dir() else path
    try:
        table = pd.read_csv(path, usecols=lambda name: not name.startswith(("acc_", "gyro_")))
        table = table.astype({"start_s": float, "end_s": float, "severity": float, "class": str})
        zoned = table["start"].astype(str).str.contains(r"(?:Z|[-+]\d\d:\d\d)$").any()
        table["start"] = pd.to_datetime(table["start"], format="ISO8601", utc=bool(zoned))
        if table.empty or not any(f"{symptom}_score" in table for symptom in SYMPTOMS):
            raise ValueError("no symptom")
    except (ValueError, KeyError) as error:
        raise BeltlineError(
            f"{path} holds no wrist severities: write it with `beltline wrist FILE --model MODEL"
            " --out DIR`"
        ) from error
    return table
