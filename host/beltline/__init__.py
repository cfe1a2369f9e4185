"""Beltline: a waist accelerometer's signal, turned into a diary of Parkinson's motor states."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from beltline import old_paths
from beltline.errors import BeltlineError
from beltline.version import __version__ as __version__

if TYPE_CHECKING:
    from beltline.analysis import analyze, analyze_file
    from beltline.readers import read
    from beltline.recording import Recording
    from beltline.result import Result

__all__ = ["BeltlineError", "Recording", "Result", "analyze", "analyze_file", "read"]

# Imported on first use, so that `beltline --help` does not wait for NumPy and pandas.
_HOMES = {
    "Recording": "recording",
    "Result": "result",
    "analyze": "analysis",
    "analyze_file": "analysis",
    "read": "readers",
}

old_paths.install()


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        return old_paths.attribute(__name__, name)
    return getattr(import_module(f"beltline.{_HOMES[name]}"), name)
