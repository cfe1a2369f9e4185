"""The whole image: instructions a second by stage, the worst wake-up, and its sizes."""

from collections import Counter
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from elftools.elf.elffile import ELFFile

from beltline_codegen.firmware import build, describe
from beltline_codegen.firmware.sizes import measure
from beltline_measure.bench import belt, budgets
from beltline_measure.bench.signals import ACTIVITIES, Signals
from beltline_measure.figures import Figure, Finding, Table

TITLE = "The whole firmware on the emulated SensorTile"

STAGES = {
    "sensor bus and driver": ("drivers/lsm6dsm", "sensortile_sensor", "/sampling.", "/dma."),
    "resampling": ("core/resample", "core/pace"),
    "transforms": ("core/spectrum",),
    "band sums": ("core/bands",),
    "walking": ("core/walking", "core/svm"),
    "steps": ("core/steps", "core/contacts"),
    "strides": ("core/strides", "core/gait", "core/bouts"),
    "freezing": ("core/freez", "core/frozen", "core/network"),
    "activity": ("core/activity",),
    "falls": ("core/falls", "core/impacts"),
    "rest measures": ("core/rest",),
    "rest of the core": ("core/",),
    "application": ("app/",),
    "other drivers, port": ("",),
}
"""A function belongs to the first stage that matches the path of its source file."""


@cache
def _stage_of_function(elf: Path) -> dict[int, str]:
    """By address, since static functions share names."""
    stages = {}
    with elf.open("rb") as file:
        for unit in ELFFile(file).get_dwarf_info().iter_CUs():
            top = unit.get_top_DIE()
            source = top.attributes["DW_AT_name"].value.decode()
            stage = next(name for name, marks in STAGES.items() if any(m in source for m in marks))
            for entry in top.iter_children():
                if entry.tag == "DW_TAG_subprogram" and "DW_AT_low_pc" in entry.attributes:
                    stages[entry.attributes["DW_AT_low_pc"].value] = stage
    return stages


def by_stage(stretch: belt.Stretch) -> Counter[str]:
    """Every instruction of the stretch, in one of `STAGES`."""
    profile, other = stretch.profile, list(STAGES)[-1]
    stages, counts = _stage_of_function(profile.image.path), Counter[str]()
    for function in {each.address: each for each in profile.image.functions}.values():
        if (stage := stages.get(function.address, other)) != other:
            counts[stage] += profile.between(function.address, function.address + function.size)
    counts[other] = profile.total - counts.total()
    return counts


def findings(signals: Signals) -> Iterator[Finding]:
    """The counts are exact, so the same signals and compiler give the same figures anywhere."""
    image = build("sensortile")
    stretches = {name: belt.worn(signals, name, False) for name in ACTIVITIES}
    sources = "; ".join(signals.activity(name).source for name in ACTIVITIES)
    yield f"{sources}. {stretches['rest'].seconds:.0f} s of each. {image.compiler}."
    for name, stretch in stretches.items():
        key, label = f"instructions_per_s_{name}", f"Instructions a second: {name}"
        yield Figure(
            key, label, round(stretch.instructions_per_s), ",.0f", at_most=budgets.PER_S[name]
        )
    yield Figure(
        "instructions_worst_batch",
        "Most in one wake-up, which takes a second of samples",
        max(stretch.worst_wake_up for stretch in stretches.values()),
        ",.0f",
        at_most=budgets.WORST_WAKE_UP,
    )
    raw = belt.worn(signals, "walking", True)
    yield Figure(
        "instructions_per_s_walking_raw",
        "Instructions a second: walking, with raw capture",
        round(raw.instructions_per_s),
        ",.0f",
        at_most=budgets.PER_S_RAW_CAPTURE,
    )
    yield Figure("instructions_worst_batch_raw", "  most in one wake-up", raw.worst_wake_up, ",.0f")
    for what, (used, allowed) in measure(image.elf).against(describe()).items():
        yield Figure(f"{what.lower()}_bytes", f"Bytes of {what}", used, ",.0f", at_most=allowed)
    counts = [(by_stage(stretch), stretch.seconds) for stretch in stretches.values()]
    yield Table(
        "instructions_per_s_by_stage",
        {"stage": ""} | dict.fromkeys(ACTIVITIES, ",.0f"),
        [(stage, *(each[stage] / seconds for each, seconds in counts)) for stage in STAGES],
    )
