"""What people write down beside a recording: diaries, doses and labelled intervals."""

from beltline.annotations.calibration import Calibration, calibrated, check_calibration
from beltline.annotations.diaries import diary_entries, open_diary, own_entries
from beltline.annotations.doses import with_doses
from beltline.annotations.labels import labelled_intervals, open_labels
from beltline.annotations.table import Reading

__all__ = [
    "Calibration",
    "Reading",
    "calibrated",
    "check_calibration",
    "diary_entries",
    "labelled_intervals",
    "open_diary",
    "open_labels",
    "own_entries",
    "with_doses",
]
