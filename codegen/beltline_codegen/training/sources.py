"""What to train on: the public sets, a user's own labelled recordings, or both."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property
from pathlib import Path
from typing import Any

from beltline.annotations import Reading
from beltline.errors import BeltlineError
from beltline_codegen import datasets
from beltline_codegen.datasets import Trial

CREDITS = {
    "hapt": "Reyes-Ortiz et al. 2015, doi:10.24432/C54G7M",
    "tdcsfog": "Salomon et al. 2024, doi:10.5281/zenodo.10959560",
    "daphnet": "Bächlin et al. 2010, doi:10.24432/C56K78",
    "mobilised": "Mobilise-D, doi:10.5281/zenodo.7547125",
    "sisfall": "Sucerquia et al. 2017, doi:10.3390/s17010199",
    "dsads": "Altun, Barshan and Tunçel 2010, UCI Daily and Sports Activities",
    "casale": "Casale, Pujol and Radeva 2012, UCI",
    "own": "the user's own recordings",
}


@dataclass(frozen=True)
class Sources:
    """`root` is the folder of the public sets, if they are to be used.

    `tables` label a user's own recordings, which are read with `reader_options`.
    """

    root: Path | None = None
    tables: Sequence[Path] = ()
    reader_options: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def at(cls, paths: Sequence[Path], **reader_options: Any) -> "Sources":
        """A folder is that of the public sets, and a file is a table of labels."""
        if absent := [path for path in paths if not path.exists()]:
            raise BeltlineError(
                f"{absent[0]} does not exist: give the public sets' folder or a table of labels"
            )
        folders = [path for path in paths if path.is_dir()]
        if len(folders) > 1:
            raise BeltlineError(
                f"{folders[1]} is a second folder: give the one that holds the sets"
            )
        tables = [path for path in paths if not path.is_dir()]
        return cls(folders[0] if folders else None, tables, reader_options)

    @cached_property
    def own(self) -> list[Trial]:
        """The user's recordings, labelled by activity."""
        return [t for table in self.tables for t in datasets.own(table, **self.reader_options)]

    @property
    def reading(self) -> Reading:
        """How to read the times in the tables."""
        return Reading(**{key.name: self.reader_options.get(key.name) for key in fields(Reading)})

    def trials(self, *public_sets: str) -> list[Trial]:
        """The user's own trials, and with a public folder those of the sets named.

        The locked people of the public sets are left out, so that they can judge the result.
        """
        sets = [getattr(datasets, name)(self.root) for name in public_sets if self.root]
        return [t for trials in sets for t in trials if not datasets.is_locked(t.person)] + self.own


def provenance(trials: Sequence[Trial]) -> list[dict[str, Any]]:
    """How much came from each set. Nobody is named, since model files get passed on."""
    notes = []
    for name in dict.fromkeys(trial.dataset for trial in trials):
        part = [trial for trial in trials if trial.dataset == name]
        hours = sum(len(trial.acc_g) / trial.rate_hz for trial in part) / 3600
        people = len({trial.person for trial in part})
        notes.append(
            {"set": name, "people": people, "hours": round(hours, 2), "credit": CREDITS[name]}
        )
    return notes
