"""The core in plain NumPy: the same integer arithmetic, written to be read.

Each module is the twin of the C file with its name, and none calls the C. `run` takes the same
arguments as `beltline.engine.core.run`, and returns the same bits.
"""

from beltline.engine.reference.pipeline import run

__all__ = ["run"]
