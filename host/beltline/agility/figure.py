"""A picture of a trial, with its movements marked."""

import textwrap
from pathlib import Path

from matplotlib.figure import Figure

from beltline.agility.features import Trial
from beltline.agility.model import Rating
from beltline.agility.signals import low_pass
from beltline.errors import BeltlineError
from beltline.util.atomic import replacing

FORMATS = (".png", ".svg", ".pdf")


def plot(trial: Trial, path: Path | str, rating: Rating | None = None) -> None:
    """Draw each channel, as recorded and filtered, with a numbered line at every movement.

    Args:
        trial: From `measure`.
        path: Ending in .png, .svg or .pdf.
        rating: A score for the title. Its caution is printed below.

    Raises:
        BeltlineError: If the path has another ending.

    Example:
        >>> plot(measure(read("left.csv")), "left.png")
    """
    path = Path(path)
    if path.suffix.lower() not in FORMATS:
        raise BeltlineError(f"cannot draw to {path.name}: end its name in {', '.join(FORMATS)}")
    channels = {
        "Inclination (°)": trial.leg.inclination_deg,
        "Angular velocity (°/s)": trial.leg.gyro_dps,
        f"Acceleration ({trial.sensor.units})": trial.leg.acc,
    }
    present = {label: values for label, values in channels.items() if values is not None}
    figure = Figure(figsize=(9, 1.2 + 1.9 * len(present)), layout="constrained")
    panels = figure.subplots(len(present), sharex=True, squeeze=False)[:, 0]
    for panel, (label, values) in zip(panels, present.items(), strict=True):
        panel.plot(trial.leg.time_s, values, color="0.7", linewidth=0.7, label="recorded")
        panel.plot(trial.leg.time_s, low_pass(values), color="#0072b2", label="below 3.5 Hz")
        for time_s in trial.movement_times_s:
            panel.axvline(time_s, color="#d55e00", linewidth=0.8, linestyle=":")
        panel.set_ylabel(label)
    numbers = panels[0].secondary_xaxis("top")
    count = len(trial.movement_times_s)
    numbers.set_xticks(trial.movement_times_s, [str(n + 1) for n in range(count)], fontsize=7)
    panels[-1].set_xlabel("Seconds from the first sample")
    figure.legend(handles=panels[0].lines[:2], loc="outside lower right", ncols=2, frameon=False)
    verdict = f"; score {rating.score} ({rating.group})" if rating else ""
    figure.suptitle(f"{Path(trial.source).name}: {count} movements{verdict}", parse_math=False)
    if rating:
        figure.supxlabel(textwrap.fill(rating.caution, 90), x=0.01, ha="left", fontsize=7)
    with replacing(path) as scratch:
        figure.savefig(scratch, dpi=120)
