"""How the emulator refuses."""

from beltline.errors import BeltlineError


class Violation(BeltlineError):
    """The firmware did something that the hardware's documents forbid, or that is not modelled."""


class Fault(Violation):
    """The processor would take a fault: a wild address, or an undefined instruction."""
