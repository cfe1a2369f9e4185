"""Tables as text, JSON and CSV."""

import json
from pathlib import Path
from typing import Any

import pandas as pd

from beltline.util import atomic, csvfile

NOTICE = "A research tool, not a medical device."

_SHARES = (
    *("exact", "within_one", "mild_or_severe"),
    *("sensitivity", "specificity", "accuracy", "performance"),
)


def as_text(table: pd.DataFrame, most_rows: int | None = None) -> str:
    """Aligned columns, with shares in percent. Beyond `most_rows`, the middle is left out."""
    table = table.dropna(axis="columns", how="all")
    if "spearman" in table:
        table = table.astype({"spearman": float})
    return table.to_string(
        index=False,
        max_rows=most_rows,
        na_rep="-",
        float_format=lambda value: f"{value:.0f}" if abs(value) >= 100 else f"{value:.3g}",
        formatters=dict.fromkeys(set(_SHARES) & set(table), _percent),
    )


def _percent(share: float) -> str:
    return "-" if pd.isna(share) else f"{share:.0%}"


def left_out(reasons: list[str]) -> list[str]:
    """A line for each group of features that the input could not give."""
    return [f"Left out {reason}." for reason in reasons]


def as_json(content: dict[str, Any]) -> str:
    """Strict JSON: a table becomes a list of rows, a time ISO 8601, and a missing value null."""
    return json.dumps(
        {key: _plain(value) for key, value in content.items()}, indent=1, allow_nan=False
    )


def save_table(table: pd.DataFrame, path: Path) -> Path:
    """Replace a CSV file, whole or not at all."""
    with atomic.replacing(path) as scratch:
        csvfile.write(table, scratch)
    return path


def save_tables(tables: dict[str, pd.DataFrame], folder: Path, prefix: str) -> list[Path]:
    """Write each as `PREFIX-NAME.csv`."""
    return [save_table(table, folder / f"{prefix}-{name}.csv") for name, table in tables.items()]


def _plain(value: Any) -> Any:
    if isinstance(value, pd.DataFrame):
        return [
            {key: _plain(cell) for key, cell in row.items()} for row in value.to_dict("records")
        ]
    if isinstance(value, pd.Timestamp):
        return value.isoformat()
    return None if pd.api.types.is_scalar(value) and pd.isna(value) else value
