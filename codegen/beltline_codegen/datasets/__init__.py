"""Loaders of the public, labelled recordings.

Each takes the folder that holds the sets, its parent, or the set's own folder, and reads the
published layout, plain or gzipped.
"""

from beltline_codegen.datasets.car import car
from beltline_codegen.datasets.casale import casale
from beltline_codegen.datasets.common import MissingDataError, Trial, random_rotation, turned
from beltline_codegen.datasets.daphnet import daphnet
from beltline_codegen.datasets.dsads import dsads
from beltline_codegen.datasets.hapt import hapt
from beltline_codegen.datasets.jhu import jhu
from beltline_codegen.datasets.locked import is_locked
from beltline_codegen.datasets.mobilised import mobilised
from beltline_codegen.datasets.own import own
from beltline_codegen.datasets.rated import RatedTrial
from beltline_codegen.datasets.respeck import respeck
from beltline_codegen.datasets.sisfall import sisfall
from beltline_codegen.datasets.slow_gait import slow_gait
from beltline_codegen.datasets.tdcsfog import tdcsfog
from beltline_codegen.datasets.tim_tremor import tim_tremor
from beltline_codegen.datasets.voisard import voisard

__all__ = [
    "MissingDataError",
    "RatedTrial",
    "Trial",
    "car",
    "casale",
    "daphnet",
    "dsads",
    "hapt",
    "is_locked",
    "jhu",
    "mobilised",
    "own",
    "random_rotation",
    "respeck",
    "sisfall",
    "slow_gait",
    "tdcsfog",
    "tim_tremor",
    "turned",
    "voisard",
]
