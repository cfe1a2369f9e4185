"""The belt's events in words."""

from beltline.device import Record
from beltline.diary.utc_times import logged, step_ns
from beltline.schema import ENUMS

_CAUSES = {
    "unknown": "cause unknown",
    "power": "power came on",
    "pin": "reset pin",
    "software": "restarted by its firmware",
    "watchdog": "watchdog",
}
_FIXED = {
    "study": "set up for a new wearer",
    "recording": "first sample",
    "sensor_overrun": "samples were lost",
    "sensor_fault": "the sensor did not answer",
    "radio_fault": "the radio was restarted",
    "clock_fault": "the crystal did not start, so the clock is less exact",
    "gauge_fault": "the fuel gauge did not answer",
    "key_changed": "the study key was replaced",
    "random_fault": "the random generator failed, so Bluetooth was off",
    "shut_down": "stopped in good order",
    "store_full": "nothing more is kept until a download",
    "test_mode": "recording paused",
}


def length(seconds: float) -> str:
    """A length of time, to two or three figures."""
    for unit, unit_s in (("years", 31_557_600), ("days", 86_400), ("h", 3600), ("min", 60)):
        if abs(seconds) >= 2 * unit_s:
            return f"{abs(seconds) / unit_s:,.1f} {unit}"
    return f"{abs(seconds):.0f} s"


def clock_error(ahead_s: float) -> str:
    """`12 s fast` or `3.0 min slow`."""
    return f"{length(ahead_s)} {'fast' if ahead_s > 0 else 'slow'}"


def card(state: str) -> str:
    """A state of the card, and what to do about it."""
    meaning = ENUMS["card"].meanings.get(state, "")
    return f"{state} ({meaning[0].lower()}{meaning[1:]})" if meaning else state


def detail(event: Record) -> str:
    """An event's cause or value."""
    value, more = event.fields["value"], event.fields["detail"]
    match what := logged(event):
        case "boot":
            cause = ENUMS["cause"].name(value)
            return f"fault at 0x{more:08X}" if cause == "fault" else _CAUSES.get(cause, cause)
        case "clock_set":
            return "it was unset" if event.era else f"it was {clock_error(-step_ns(event) / 1e9)}"
        case "battery":
            return f"{value}%, {more / 1000:.2f} V"
        case "height":
            return f"{value / 1000:.2f} m"
        case "link_refused":
            return f"wrong keys: {value:,}; connections that proved no key: {more:,}"
        case "store_resumed":
            return f"{value:,} records were dropped since the last boot"
        case "self_test":
            return f"fault in: {', '.join(ENUMS['part'].flags(value))}" if value else "passed"
        case "card":
            return card(ENUMS["card"].name(value))
        case _:
            return _FIXED.get(what or "", str(value))
