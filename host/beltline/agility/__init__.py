"""The leg-agility test, MDS-UPDRS 3.8, from a sensor on the leg (after Borzì et al., 2019).

trial = agility.measure(agility.read("left.csv"))
rating = agility.train(agility.read_examples("labels.csv")).predict(trial)
"""

from beltline.agility.evaluation import Evaluation, evaluate
from beltline.agility.features import Trial, measure
from beltline.agility.figure import plot
from beltline.agility.files import read_examples
from beltline.agility.model import Examples, Model, Rating, examples, train
from beltline.fitting.files import read_motion as read
from beltline.fitting.motion import Motion

__all__ = [
    "Evaluation",
    "Examples",
    "Model",
    "Motion",
    "Rating",
    "Trial",
    "evaluate",
    "examples",
    "measure",
    "plot",
    "read",
    "read_examples",
    "train",
]
