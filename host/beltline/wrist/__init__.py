"""Tremor, bradykinesia and dyskinesia at the wrist, graded 0 to 4 (after Lang et al., 2019).

model = wrist.train(wrist.read_examples("labels.csv"))
minutes = model.predict(wrist.measure(wrist.read("day.cwa")))
"""

from beltline.fitting.files import read_motion as read
from beltline.fitting.motion import Motion
from beltline.wrist.evaluation import Evaluation, evaluate
from beltline.wrist.features import Measurements, measure
from beltline.wrist.files import lanes, read_examples
from beltline.wrist.labelled import Examples, examples
from beltline.wrist.model import Model, train

__all__ = [
    "Evaluation",
    "Examples",
    "Measurements",
    "Model",
    "Motion",
    "evaluate",
    "examples",
    "lanes",
    "measure",
    "read",
    "read_examples",
    "train",
]
