"""A belt's identity and status."""

from dataclasses import dataclass

from beltline.engine.events import STATES
from beltline.schema import ENUMS, Fields

_RULES = dict(enumerate(("none", "gap", "mode", "set")))


@dataclass(frozen=True)
class Info:
    """Records numbered from `first` up to `end` are held; those below `acknowledged` are safe.

    `clock_ns` is UTC only if `clock_is_set`. `rate_hz` is measured against that clock, and is None
    while no samples come. `room` counts the records that still fit. `state` is the belt's own
    verdict on the last ten minutes.
    """

    serial: str
    board: str
    firmware: str
    model_hash: int
    study: int
    pseudonym: str
    zone: str
    clock_ns: int
    clock_is_set: bool
    first: int
    acknowledged: int
    end: int
    room: int
    full: bool
    rate_hz: float | None
    battery_percent: int | None
    battery_mv: int | None
    threshold: float | None
    threshold_rule: str
    options: tuple[str, ...]
    card: str
    has_passkey: bool
    testing: bool
    erasing: bool
    has_key: bool = False
    state: str = "unknown"

    @property
    def method(self) -> str:
        """By which the belt judges its own state: `gait`, or `paper` if so set up."""
        return "paper" if "paper" in self.options or self.threshold_rule == "set" else "gait"

    @classmethod
    def of(cls, message: Fields) -> "Info":
        """From the fields of an `info` message."""
        rule = _RULES.get(message["threshold_rule"], "none")
        same = ("study", "pseudonym", "zone", "first", "acknowledged", "end", "room")
        return cls(
            serial=f"{message['serial']:08X}",
            board=ENUMS["board"].name(message["board"]),
            firmware=".".join(map(str, message["firmware"])),
            model_hash=message["model"],
            clock_ns=message["clock_ms"] * 1_000_000,
            clock_is_set=message["era"] == 0,
            rate_hz=1e9 / message["period_ns"] if message["period_ns"] else None,
            battery_percent=message["battery_percent"] if message["battery_mv"] else None,
            battery_mv=message["battery_mv"] or None,
            threshold=None if rule == "none" else message["threshold_q8"] / 256,
            threshold_rule=rule,
            options=tuple(ENUMS["option"].flags(message["options"])),
            card=ENUMS["card"].name(message["card"]),
            full=bool(message["full"]),
            has_passkey=bool(message["has_passkey"]),
            has_key=bool(message["has_key"]),
            state=dict(enumerate(STATES)).get(message["state"], "unknown"),
            testing=bool(message["testing"]),
            erasing=bool(message["erasing"]),
            **{name: message[name] for name in same},
        )
