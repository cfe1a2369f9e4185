"""`beltline train`: fit some parts of a model, and keep the others from a base model."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from beltline.errors import BeltlineError
from beltline.model import Model
from beltline.util.atomic import check_folder
from beltline_codegen.training import activity, dyskinesia, falls, freezing, gait, gate, walking
from beltline_codegen.training.classifier import Settings
from beltline_codegen.training.sources import Sources

__all__ = ["PARTS", "Settings", "Sources", "account", "check_destination", "train"]

PARTS: dict[str, Callable[[Model, Sources, Settings], Model]] = {
    "walking": walking.train,
    "paper-walking": walking.train_paper,
    "activity": activity.train,
    "dyskinesia-gate": gate.train,
    "dyskinesia": dyskinesia.train,
    "freezing": freezing.train,
    "paper-freezing": freezing.train_paper,
    "falls": falls.train,
    "gait": gait.train,
}
"""Each returns the model with its part replaced, and says in `training` what that learnt from.

They run in this order, since the dyskinesia thresholds are fitted to what the SVMs let through, and
the gait weights to the strides and freezes that the others find.
"""


def train(
    base: Model, sources: Sources, parts: Sequence[str], settings: Settings, *, name: str
) -> Model:
    """Fit some parts of a model. The locked people of the public sets are never used.

    Args:
        base: Gives every part that is not fitted.
        sources: The folder of the public sets, tables that label your own recordings, or both.
        parts: Keys of `PARTS`, in any order.
        settings: The seed, and the SVMs' C, gamma and budget of vectors.
        name: Of the new model.

    Returns:
        The new model, whose `training` says what each part learnt from.

    Raises:
        BeltlineError: A part is unknown, two parts fill the same place, a set is absent or
            unreadable, or there are too few examples of a class.

    Example:
        >>> sources = Sources(Path("recordings"))
        >>> model = train(load_model(), sources, ["freezing"], Settings(), name="mine")
        >>> model.save("mine.json")
    """
    if unknown := [part for part in parts if part not in PARTS]:
        raise BeltlineError(f"there is no part {unknown[0]!r}: choose from {', '.join(PARTS)}")
    if twice := [part for part in parts if f"paper-{part}" in parts]:
        raise BeltlineError(f"{twice[0]} and paper-{twice[0]} fill the same place: choose one")
    model = replace(base, name=name)
    for part, fit in PARTS.items():
        if part in parts:
            model = fit(model, sources, settings)
    return model


def check_destination(path: Path) -> None:
    """Refuse, before the work begins, a path that could be a folder, a recording or its labels."""
    if path.is_dir() or path.suffix.lower() != ".json":
        raise BeltlineError(f"{path} is not the name of a model: give --out a name ending in .json")
    check_folder(path.parent)


def account(model: Model, base: Model) -> list[str]:
    """What each newly trained part learnt from, as lines for the user."""
    lines = []
    for part, notes in model.training.items():
        if notes is base.training.get(part):
            lines.append(f"{part}: kept from the model {base.name!r}")
        else:
            lines += [f"{part}:", *(f"  {key}: {_plain(value)}" for key, value in notes.items())]
    return lines


def _plain(value: object) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{key} {_plain(item)}" for key, item in value.items())
    return "; ".join(map(_plain, value)) if isinstance(value, list) else str(value)
