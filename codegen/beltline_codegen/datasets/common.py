"""What the loaders share: a labelled trial, finding a set's files, and turning a sensor."""

import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.transform import Rotation

from beltline.errors import BeltlineError
from beltline.recording import Floats, Recording
from beltline.util.masks import stretches

Mask = NDArray[np.bool_]


class MissingDataError(BeltlineError):
    """A public set is not in the folder given."""


@dataclass(frozen=True)
class Trial:
    """One stretch of one person, evenly sampled and without a gap.

    `person` is unique across the sets. `labels` holds a mask over the samples for each name that
    the set's loader lists; a sample in no mask is unlabelled. `contacts_s` are the reference's
    initial contacts in time order, and `contact_sides` says "left" or "right" for each.
    `activity` is the set's own code for what the whole trial shows, where it has one.
    """

    dataset: str
    person: str
    name: str
    acc_g: Floats
    rate_hz: float
    labels: dict[str, Mask] = field(default_factory=dict)
    contacts_s: Floats = field(default_factory=lambda: np.empty(0))
    contact_sides: tuple[str, ...] = ()
    medication: str | None = None
    activity: str | None = None
    visit: str | None = None

    @property
    def time_s(self) -> Floats:
        return np.arange(len(self.acc_g)) / self.rate_hz

    def recording(self) -> Recording:
        """The samples, ready for `beltline.analyze`."""
        return Recording(self.acc_g, self.time_s, self.rate_hz, source=self.name)

    def mask(self, spans_s: Iterable[Iterable[float]]) -> Mask:
        """The samples that lie in any of the (start, end) spans."""
        return mask_of(spans_s, len(self.acc_g), self.rate_hz)

    def spans_s(self, label: str) -> Floats:
        """A label's stretches as rows of (start, end)."""
        return stretches(self.labels[label]) / self.rate_hz


def mask_of(spans_s: Iterable[Iterable[float]], samples: int, rate_hz: float) -> Mask:
    """The samples that lie in any of the (start, end) spans, ends excluded."""
    mask = np.zeros(samples, dtype=bool)
    for start_s, end_s in spans_s:
        mask[max(0, round(start_s * rate_hz)) : max(0, round(end_s * rate_hz))] = True
    return mask


def random_rotation(seed: int | np.random.Generator) -> Floats:
    """A 3 × 3 rotation, uniform over all orientations."""
    quaternion = np.random.default_rng(seed).normal(size=4)
    return np.asarray(Rotation.from_quat(quaternion).as_matrix())


def turned(trial: Trial, seed: int = 0) -> Trial:
    """The trial as a sensor turned any way would have seen it; each trial gets its own turn."""
    rotation = random_rotation(np.random.default_rng([seed, zlib.crc32(trial.name.encode())]))
    return replace(trial, acc_g=trial.acc_g @ rotation.T)


def set_folder(root: Path | str, name: str) -> Path:
    """The folder of the set `name`, given it, its parent, or the parent of `recordings`."""
    root = Path(root)
    for folder in (root / name, root / "recordings" / name):
        if folder.is_dir():
            return folder
    if root.is_dir() and root.resolve().name == name:
        return root
    raise MissingDataError(f"{root} has no {name} folder: give the folder of the public recordings")


def find_files(folder: Path, pattern: str) -> list[Path]:
    """The files at any depth that match `pattern`; of a plain and a gzipped twin, the plain one."""
    found = {path.with_suffix(""): path for path in folder.rglob(f"{pattern}.gz")}
    found |= {path: path for path in folder.rglob(pattern)}
    # Archives made on macOS carry a "._" shadow of every file.
    paths = [found[key] for key in sorted(found) if not key.name.startswith("._")]
    if not paths:
        raise MissingDataError(f"{folder} holds no {pattern}: unpack the set's download there")
    return paths


def stem(path: Path) -> str:
    """A file's name without any of its suffixes."""
    return path.name.partition(".")[0]


@contextmanager
def parsing(path: Path) -> Iterator[None]:
    """Turn a failure to parse `path` into one line that names it."""
    try:
        yield
    except BeltlineError:
        raise
    except (ValueError, LookupError, TypeError, EOFError, OSError, zlib.error) as error:
        raise BeltlineError(
            f"{path} is not in its set's published layout ({error}): download it again"
        ) from error
