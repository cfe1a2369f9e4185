"""A belt's status, and its records as they come, in words."""

from datetime import UTC, datetime

from beltline.device import Info, Record
from beltline.device.belt import CLOCK_TOLERANCE_NS
from beltline.diary import event_text, utc_times
from beltline.engine import events
from beltline.schema import ENUMS
from beltline.summary.formatting import RULES, printable
from beltline.summary.readings import NAMES
from beltline.util.text import aligned, counted
from beltline.util.zones import find_zone

_MINUTES_A_DAY = 1440


def status(info: Info, now_ns: int) -> str:
    """What `beltline info` prints. `now_ns` is this computer's clock."""
    threshold = RULES[info.threshold_rule]
    battery = "unknown"
    if info.battery_mv is not None:
        battery = f"{info.battery_percent}%, {info.battery_mv / 1000:.2f} V"
    waiting = info.end - max(info.first, info.acknowledged)
    room = f"about {info.room / _MINUTES_A_DAY:.1f} days"
    rows = {
        "Belt": f"{info.serial} ({info.board}), firmware {info.firmware}",
        "Model": f"{info.model_hash:08x}",
        "Wearer": info.pseudonym or "no pseudonym",
        "Zone": info.zone or "not set",
        "Clock": _clock(info, now_ns),
        "Sensor": f"{info.rate_hz:.2f} Hz" if info.rate_hz else "no samples are coming",
        "Battery": battery,
        "Motor state": _state(info.state, info.method == "paper"),
        "Threshold": f"{info.threshold:.2f} m/s², {threshold}" if info.threshold else threshold,
        "To download": f"up to {counted(waiting, 'record')}" if waiting else "nothing",
        "Room": "FULL: minutes are being lost, so download now" if info.full else room,
        "Bluetooth": _bluetooth(info),
    }
    if info.method != "paper":
        del rows["Threshold"]
    if "raw" in info.options:
        rows["Card"] = event_text.card(info.card)
    if info.testing:
        rows["Test mode"] = "recording is paused"
    if info.erasing:
        rows["Erasing"] = "the last study is still being wiped"
    return "\n".join(aligned((name, printable(value)) for name, value in rows.items()))


def line(record: Record, zone: str, method: str = "paper") -> str:
    """What `beltline live` prints for a record. Verdicts are the belt's own, made at the time.

    A minute's bradykinesia belongs to the paper's `method`, and is shown only with it.
    """
    fields = record.fields
    match record.kind:
        case "minute":
            text = _minute(record, method == "paper")
        case "gait":
            rise_mm = 2 ** (fields["rise_log_q8"] / 256) / 1000
            text = f"gait: {counted(fields['strides'], 'stride')} of {fields['stride_ms']} ms, "
            text += f"rising {rise_mm:.0f} mm with each step"
        case "motor_state":
            state = events.STATES[fields["state"] % len(events.STATES)]
            reason = events.REASONS[fields["reason"] % len(events.REASONS)].replace("_", " ")
            text = f"motor state: {_state(state, fields['paper'])}{f'; {reason}' * bool(reason)}"
        case "activity":
            text = f"activity: {events.ACTIVITIES[fields['activity'] % len(events.ACTIVITIES)]}"
        case "freeze":
            text = f"freeze of {fields['length_ms'] / 1000:.0f} s"
        case "fall":
            text = f"fall of {fields['peak'] / events.COUNTS_PER_G:.1f} g"
            if fields["outcome"] != events.STILL_DOWN:
                least = "at least " * (fields["outcome"] != events.GOT_UP)
                text = f"down for {least}{fields['down_ms'] / 1000:.0f} s after that fall"
        case "dose":
            text = f"dose {fields['label']}".rstrip()
        case "mark":
            text = f"the wearer marked {ENUMS['marked'].name(fields['what'])}"
        case "unworn":
            text = f"not worn for {counted(fields['minutes'], 'minute')}"
        case "zone":
            text = "the zone was changed"
        case "event":
            text = f"{utc_times.logged(record)}: {event_text.detail(record)}"
        case _:
            return "a record of a newer kind: upgrade Beltline"
    when = "time unknown" if record.era else f"{_local(utc_times.time_ns(record), zone):%F %H:%M}"
    return printable(f"{when:<18}{text}")


def _bluetooth(info: Info) -> str:
    if info.has_key:
        return "on, encrypted with the belt's key"
    state = "on, with weak passkey pairing" if info.has_passkey else "off until a passkey is set"
    return f"{state}; `beltline flash` gives it a key and keeps its diary"


def _state(state: str, paper: bool) -> str:
    return f"{NAMES[state]}, by {'the paper’s method' if paper else 'several measures of gait'}"


def _minute(record: Record, paper: bool) -> str:
    minute = record.fields
    if not minute["worn"]:
        return "not worn"
    fluency = f"{minute['fluency_q8'] / 256:.2f}" if minute["strides"] else "-"
    slow = f"bradykinesia {events.VERDICTS[minute['bradykinesia']]:<8}" if paper else ""
    return (
        f"steps {minute['steps']:<4}fluency {fluency:<6}{slow}"
        f"dyskinesia {events.VERDICTS[minute['dyskinesia']]:<8}"
        f"posture {events.POSTURES[minute['posture']]}"
    )


def _local(time_ns: int, zone: str) -> datetime:
    return datetime.fromtimestamp(time_ns // 10**9, find_zone(zone or "UTC") or UTC)


def _clock(info: Info, now_ns: int) -> str:
    if not info.clock_is_set:
        return "unset since the power was lost: download before it is lost again"
    text, ahead_ns = f"{_local(info.clock_ns, info.zone):%F %T %Z}", info.clock_ns - now_ns
    if abs(ahead_ns) > CLOCK_TOLERANCE_NS:
        text += f", {event_text.clock_error(ahead_ns / 1e9)}"
    return text
