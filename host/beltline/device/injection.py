"""Test mode: samples go in over the link, and every stage's output comes back."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from beltline.device.channel import Channel, Refused
from beltline.device.frames import Frame
from beltline.device.transport import LinkLost
from beltline.engine import events
from beltline.engine.operations import Operation, Push, Stamp, Start
from beltline.schema import CONSTANTS, STRUCTS, Fields

_PER_FRAME = CONSTANTS["samples_per_frame"]
_RUNS = 3


def run_test(
    channel: Channel, operations: Iterable[Operation], trace: bool, tuning: bytes | None
) -> events.Events:
    """The belt cannot repeat an output that the link lost, so then the whole test runs again."""
    begin = {"trace": trace, "tuning": STRUCTS["tuning"].unpack(tuning) if tuning else {}}
    steps = list(operations)
    for _ in range(_RUNS):
        try:
            if (outputs := _run(channel, begin, steps)) is not None:
                return events.from_bytes({kind: bytes(data) for kind, data in outputs.items()})
        except Refused as refusal:
            if refusal.code != "not_testing":
                raise
    raise LinkLost(
        f"{channel.name} lost test output or left test mode in {_RUNS} runs: use a better link, "
        "such as the wire, with no other host connected"
    )


def _run(
    channel: Channel, begin: Fields, operations: Sequence[Operation]
) -> dict[int, bytearray] | None:
    outputs: dict[int, bytearray] = defaultdict(bytearray)
    count = 0

    def keep(frame: Frame) -> None:
        nonlocal count
        fields = frame.fields
        if fields["index"] == count:
            outputs[fields["kind"]] += frame.tail
            count += 1

    for request in _requests(channel, begin, operations):
        if channel.ask(request, on_output=keep).fields["value"] != count:
            return None
    return outputs


def _requests(channel: Channel, begin: Fields, operations: Sequence[Operation]) -> Iterator[Frame]:
    yield channel.request("test_begin", begin)
    for step in operations:
        if isinstance(step, Start):
            start = {"first_ns": step.first_ns, "period_ns": step.period_ns}
            yield channel.request("test_start", start)
        elif isinstance(step, Push):
            for first in range(0, len(step.counts), _PER_FRAME):
                samples = step.counts[first : first + _PER_FRAME].astype("<i2").tobytes()
                yield channel.request("test_push", tail=samples)
        elif isinstance(step, Stamp):
            yield channel.request("test_stamp", {"next_ns": step.next_ns})
        else:
            yield channel.request("test_stop")
    yield channel.request("test_end")
