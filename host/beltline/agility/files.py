"""Reading scored trials."""

from pathlib import Path
from typing import Any

from beltline.agility.features import measure
from beltline.agility.model import Examples, examples
from beltline.fitting.files import read_labels, read_motion
from beltline.fitting.labels import spans_of


def read_examples(path: str | Path, site: str = "thigh", **options: Any) -> Examples:
    """Measure the trials that a table of labels names.

    Args:
        path: A CSV or xlsx table of `person`, `file` and `score` (0 to 4): see docs/agility.md.
        site: Where the sensor was. A model refuses any other.
        **options: Those of `read`, for every recording.

    Raises:
        BeltlineError: Naming the line or the file that cannot be read.

    Example:
        >>> read_examples("labels.csv", site="ankle", units="raw").features
    """
    columns = {"score": ("severity", "grade", "label", "updrs")}
    labels = read_labels(path, columns, ("file", "score"), options)
    trials = []
    for paths, rows in labels.by_files({"score": labels.grades("score")}):
        motion = read_motion(paths[0], **options)
        rows = labels.timed(rows, motion.start)
        for person, score, span in zip(rows["person"], rows["score"], spans_of(rows), strict=True):
            trials.append((person, score, measure(motion.between(*span), site)))
    return examples(trials)
