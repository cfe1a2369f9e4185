"""What a diary lacks or doubts, in words."""

from collections.abc import Iterator, Sequence

from beltline.device import Record
from beltline.diary import event_text
from beltline.diary.utc_times import MOST_SLACK_NS, Run, logged
from beltline.engine.events import MINUTE_NS
from beltline.model import Model
from beltline.schema import ENUMS
from beltline.util.text import counted


def losses(records: Sequence[Record], missed: Sequence[tuple[int, int]]) -> Iterator[str]:
    """Records that the diary does not have, or cannot read."""
    log = [logged(record) for record in records]
    if records and records[0].number > 0 and log[0] not in ("study", "boot"):
        yield (
            "the diary begins part way into the study: the belt has overwritten earlier "
            "records, which were downloaded into another diary"
        )
    if count := sum(end - first for first, end in missed):
        yield (
            f"up to {counted(count, 'record')} went into another diary and were then "
            "overwritten on the belt: here that time is not recorded"
        )
    if "store_full" in log:
        yield (
            "the belt's store filled up, and the time until the next download is not "
            "recorded: download it more often"
        )
    known = ENUMS["record"].numbers
    if unread := sum(record.kind not in known for record in records):
        yield f"left out {counted(unread, 'record')} of a newer kind: upgrade Beltline"


def clocks(runs: Sequence[Run]) -> Iterator[str]:
    """Minutes whose time did not come from a steady clock."""
    slack_min = MOST_SLACK_NS // MINUTE_NS + 1
    for how, words in (
        ("clock_set", "from an unset clock when its clock was next set, to within 30 s"),
        ("phone", "from an unset clock by the clock of the wearer's phone"),
        ("neighbours", f"from an unset clock by the times around, to within {slack_min} min"),
        ("correction", "by a correction"),
    ):
        if count := sum(run.minutes for run in runs if run.placed_by == how):
            yield f"placed {counted(count, 'minute')} {words}"
    for index in open_steps(runs):
        error = event_text.clock_error(-(runs[index].step_ns or 0) / 1e9)
        yield (
            f"the belt's clock was {error} when it was set: the "
            f"{counted(runs[index].minutes, 'minute')} before keep its times. If the belt or the "
            "computer was wrong, say which with `beltline correct`"
        )


def open_steps(runs: Sequence[Run]) -> list[int]:
    """The places of the runs that end in a step of the clock, with neither side corrected."""
    return [
        index
        for index, run in enumerate(runs)
        if run.placed_by == "belt"
        and run.step_ns is not None
        and run.minutes
        and not any(after.placed_by == "correction" for after in runs[index + 1 : index + 2])
    ]


def models(records: Sequence[Record], model: Model) -> Iterator[str]:
    """Minutes that another model than the judging one measured."""
    made_by = {record.model for record in records if record.kind == "minute"}
    if len(made_by) > 1:
        yield f"{len(made_by)} models made these minutes: the belt's firmware was changed"
    elif made_by - {model.hash & 0xFFFF}:
        yield (
            f"the belt measured with another model than {model.name!r}, whose rules judged "
            "the minutes here: give the belt's own to download with --model"
        )
