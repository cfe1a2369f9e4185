"""Loaders of the public, labelled recordings.

Each takes the folder that holds the sets, its parent, or the set's own folder, and reads the
published layout, plain or gzipped.
"""

from beltline_codegen.datasets.common import MissingDataError, Trial, random_rotation, turned
from beltline_codegen.datasets.daphnet import daphnet
from beltline_codegen.datasets.hapt import hapt
from beltline_codegen.datasets.mobilised import mobilised
from beltline_codegen.datasets.tdcsfog import tdcsfog
from beltline_codegen.datasets.voisard import voisard

__all__ = [
    "MissingDataError",
    "Trial",
    "daphnet",
    "hapt",
    "mobilised",
    "random_rotation",
    "tdcsfog",
    "turned",
    "voisard",
]
