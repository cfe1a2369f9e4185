"""Reading sensors' recordings or saved analyses, and the labels that name them."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from beltline import outputs
from beltline.analysis import analyze_file
from beltline.errors import BeltlineError
from beltline.fitting.files import read_labels
from beltline.rest_fitting.minutes import STATES, examples, variables
from beltline.result import Result

DEFAULT_SITE = "trunk"

_COLUMNS = {"state": ("status", "label")}


def read_variables(sensors: Mapping[str, str | Path], **options: Any) -> pd.DataFrame:
    """The `variables` of each site's recording, or folder from `analyze` or `download`.

    Args:
        sensors: A path for each site, under its name.
        **options: Those of `beltline.analyze_file`, for every recording.

    Raises:
        BeltlineError: If a recording cannot be analysed, or they share no usable minute.

    Example:
        >>> read_variables({"trunk": "results/P07", "leg": "leg.cwa"}, tz="Europe/Madrid")
    """
    return variables({site: _result(Path(path), options).minutes for site, path in sensors.items()})


def read_examples(path: str | Path, **options: Any) -> pd.DataFrame:
    """The labelled minutes of a table with a column `file_SITE` for each sensor, or just `file`.

    Args:
        path: A CSV or xlsx table, also with `person` and `state`: see docs/rest-fitting.md.
        **options: Those of `beltline.read`, for every recording.

    Raises:
        BeltlineError: Naming the line or the file that cannot be read.

    Example:
        >>> read_examples("labels.csv")["off"].mean()
    """
    labels = read_labels(path, _COLUMNS, ("state",), options)
    named = [re.fullmatch(r"file[\s_:-]+(\w.*)", name.casefold()) for name in labels.sheet.header]
    keys = {match[1]: match[0] for match in named if match}
    if "file" in labels.sheet or not keys:
        keys = {DEFAULT_SITE: "file"} | keys
    columns = _COLUMNS | {key: () for key in keys.values() if key != "file"}
    labels = read_labels(path, columns, ("state", *keys.values()), options)
    states = labels.words("state", {state: state for state in STATES})
    sessions = []
    for paths, rows in labels.by_files({"state": states}, list(keys.values())):
        results = [_result(one, options) for one in paths]
        table = variables({site: one.minutes for site, one in zip(keys, results, strict=True)})
        sessions.append((table, labels.timed(rows, results[0].start)))
    return examples(sessions)


def sensors_of(arguments: Sequence[str]) -> dict[str, Path]:
    """Sites and paths from arguments such as `leg=left.csv`. A bare path is the trunk's."""
    sensors = {}
    for argument in arguments:
        site, _, name = argument.partition("=")
        if not name or Path(argument).exists():
            site, name = DEFAULT_SITE, argument
        if site.casefold() in sensors:
            raise BeltlineError(f"two recordings are from the {site}: give each as SITE=FILE")
        sensors[site.casefold()] = Path(name)
    return sensors


def _result(path: Path, options: Mapping[str, Any]) -> Result:
    return outputs.load(path) if path.is_dir() else analyze_file(path, **options)
