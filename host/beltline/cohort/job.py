"""One recording's analysis, whose folder appears whole or not at all."""

import hashlib
import json
import shutil
import uuid
from contextlib import closing
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, Literal

from beltline import outputs
from beltline.analysis import analyze
from beltline.analysis.details import Details
from beltline.analysis.tables import method_of
from beltline.annotations import Reading, calibrated, check_calibration
from beltline.errors import BeltlineError, explain
from beltline.readers import Options, open_stream
from beltline.util.height import check_height
from beltline.version import __version__

RESULTS = "recordings"
SCRATCH = ".unfinished"
_RECEIPT = "job.json"
_WRITTEN = ("minutes.csv", "periods.csv", "report.html")


@dataclass(frozen=True)
class Settings:
    """How every recording is read and analysed."""

    reading: Options = field(default_factory=Options)
    model: Path | None = None
    threshold: float | None = None
    method: str | None = None
    calibration: Path | None = None
    height_m: float | None = None

    @property
    def table_reading(self) -> Reading:
        """How to read the calibration's times: as the recording's."""
        return Reading(self.reading.tz, self.reading.date_order, self.reading.repeated_hour)

    def check(self) -> None:
        """Refuse what would fail for every recording."""
        method_of(self.method, self.threshold, self.calibration)
        check_height(self.height_m)
        check_calibration(self.calibration, self.table_reading)

    def analyze(self, path: Path, folder: Path, *, alone: bool = True) -> dict[str, Any]:
        """Write one recording's results into `folder`, and return its summary."""
        # The events wait on the results' disk, because the temporary folder may be in memory.
        folder = folder.absolute()
        with closing(Details(next(filter(Path.is_dir, (folder, *folder.parents))))) as details:
            result = analyze(
                open_stream(path, **vars(self.reading)),
                model=self.model,
                threshold=self.threshold,
                method=self.method,
                height_m=self.height_m,
                details=details,
            )
            if self.calibration is not None:
                result = calibrated(result, self.calibration, self.table_reading, alone=alone)
            return outputs.write(result, folder, more_rows=details.more_rows)


@dataclass(frozen=True)
class Outcome:
    """What became of a recording. `skipped` means that an earlier run finished it."""

    name: str
    status: Literal["analysed", "skipped", "failed"]
    error: str = ""


@dataclass(frozen=True)
class Job:
    """A recording and where its results go. The paths are absolute, for other machines."""

    name: str
    path: Path
    out: Path
    settings: Settings
    model_hash: int

    @property
    def folder(self) -> Path:
        """Where the finished results are."""
        return self.out / RESULTS / self.name

    def receipt(self) -> str:
        """Everything that the results depend on. A change in any of it redoes the work."""
        files = sorted(self.path.rglob("*")) if self.path.is_dir() else [self.path]
        facts = {
            "version": 1,
            "beltline": __version__,
            "files": [(f.name, f.stat().st_size, f.stat().st_mtime_ns) for f in files],
            "reading": {
                key: value for key, value in asdict(self.settings.reading).items() if value
            },
            "model": self.model_hash,
            "threshold": self.settings.threshold,
            "method": method_of(self.settings.method, self.settings.threshold),
        }
        if self.settings.height_m is not None:
            facts["height_m"] = self.settings.height_m
        if (table := self.settings.calibration) and table.is_file():
            facts["calibration"] = hashlib.sha256(table.read_bytes()).hexdigest()
        return json.dumps(facts, default=str) + "\n"

    def is_finished(self) -> bool:
        """Whether an earlier run left the results that this one would."""
        try:
            outputs.read_summary(self.folder)
            same = (self.folder / _RECEIPT).read_text(encoding="utf-8") == self.receipt()
        except (OSError, ValueError):
            return False
        return same and all((self.folder / name).is_file() for name in _WRITTEN)

    def run(self) -> Outcome:
        """Do the work. Nothing that one recording does stops the others."""
        key = hashlib.sha256(self.name.encode(errors="replace")).hexdigest()[:16]
        scratch = self.out / SCRATCH / f"{key}-{uuid.uuid4().hex}"
        try:
            receipt = self.receipt()
            self.settings.analyze(self.path, scratch / "new", alone=False)
            (scratch / "new" / _RECEIPT).write_text(receipt, encoding="utf-8")
            self.folder.parent.mkdir(parents=True, exist_ok=True)
            if self.folder.exists():
                self._keep_users_files(scratch / "new")
                self.folder.rename(scratch / "old")
            (scratch / "new").rename(self.folder)
        except BeltlineError as error:
            return self.failed(str(error).removeprefix(f"{self.path.name}: "))
        except OSError as error:
            return self.failed(explain(error))
        except Exception as error:
            return self.failed(f"a fault in Beltline, not in the file: {error!r}")
        finally:
            shutil.rmtree(scratch, ignore_errors=True)
        return Outcome(self.name, "analysed")

    def failed(self, error: str) -> Outcome:
        """This job's failure."""
        return Outcome(self.name, "failed", " ".join(error.splitlines()))

    def _keep_users_files(self, new: Path) -> None:
        for old in self.folder.iterdir():
            if not (new / old.name).exists() and old.name != "tables":
                (shutil.copytree if old.is_dir() else shutil.copy2)(old, new / old.name)
