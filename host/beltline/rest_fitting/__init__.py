"""ON and OFF from the rest spectra of one or more sensors (after Keijsers et al., 2006).

model = rest_fitting.train(rest_fitting.read_examples("labels.csv"))
minutes = model.predict(rest_fitting.read_variables({"trunk": "a.cwa", "leg": "b.cwa"}))
"""

from beltline.rest_fitting.evaluation import Evaluation, evaluate
from beltline.rest_fitting.files import read_examples, read_variables
from beltline.rest_fitting.minutes import examples, variables
from beltline.rest_fitting.model import Model, Threshold, fit_threshold, train

__all__ = [
    "Evaluation",
    "Model",
    "Threshold",
    "evaluate",
    "examples",
    "fit_threshold",
    "read_examples",
    "read_variables",
    "train",
    "variables",
]
