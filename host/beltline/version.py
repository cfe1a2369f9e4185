"""The version of the package, which the firmware reports too."""

__version__ = "0.1.0"
