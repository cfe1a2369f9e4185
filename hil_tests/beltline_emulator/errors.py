"""What the emulator raises or notes when the firmware does something wrong."""

from beltline.errors import BeltlineError


class Violation(BeltlineError):
    """The firmware did something that the hardware's documents forbid, or that is not modelled."""


class Fault(Violation):
    """The processor would take a fault: a wild address, or an undefined instruction."""


class Hazards:
    """Things that the errata or the board make unsafe, although they need not fail every time.

    `met` describes each kind that has happened, by its name. They are only noted, so that an older
    image still runs, unless `strict` is set: then each raises `Violation`.
    """

    def __init__(self) -> None:
        self.strict = False
        self.met: dict[str, str] = {}

    def meet(self, name: str, description: str) -> None:
        """Note one hazard, or refuse it."""
        self.met.setdefault(name, description)
        if self.strict:
            raise Violation(description)
