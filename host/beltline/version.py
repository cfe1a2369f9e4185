"""The version of the package, which the firmware reports too."""

__version__ = "0.2.0"
