"""A diary as it was read from its file, and the results that it gives."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import tzinfo
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from beltline import outputs
from beltline.analysis.stride_length import with_height
from beltline.analysis.tables import from_minutes, method_of
from beltline.annotations import Calibration, calibrated
from beltline.device import Record
from beltline.diary import height, tables, unworn, warning_text, zone_history
from beltline.diary.file import FILE_NAME, Correction, DiaryFile, Study
from beltline.diary.folder import STALE_FILE
from beltline.diary.utc_times import Run, Timed, on_utc, place, time_ns
from beltline.diary.zone_history import Zones
from beltline.engine.events import MINUTE_NS
from beltline.errors import BeltlineError
from beltline.model import Model, default_models, load_model
from beltline.result import COLUMNS, Result
from beltline.schema import ENUMS
from beltline.util import atomic, csvfile
from beltline.util.zones import find_zone, zone_of

UNPLACED_CSV = Path("tables", "time_unknown.csv")


@dataclass(frozen=True)
class Diary:
    """What a diary file held when it was read.

    `missed` lists the ranges of record numbers that the belt overwrote, after another host had
    acknowledged them, before this diary could have them. `corrections` are those in force.
    `former_zones` are the zones that a download found replaced.
    """

    path: Path
    study: Study
    records: Sequence[Record]
    missed: Sequence[tuple[int, int]]
    corrections: Sequence[Correction] = ()
    former_zones: Sequence[tuple[int, str]] = ()

    def result(
        self,
        *,
        tz: str | tzinfo | None = None,
        threshold: float | None = None,
        model: Model | Path | str | None = None,
        method: str | None = None,
        calibration: Calibration | None = None,
    ) -> Result:
        """Judge the whole diary.

        Without `method`, `threshold` or `calibration`, the belt's own set-up decides.

        Args:
            tz: Replaces every zone of the study.
            threshold: A fluency threshold in m/s², which implies the paper's method.
            model: The belt's, if it is not the default.
            method: `gait` or `paper`.
            calibration: As `beltline.annotations.calibrated` takes it.

        Raises:
            BeltlineError: If an argument cannot be used, or contradicts another.

        Example:
            >>> read("P07").result(threshold=6.5).minutes
        """
        model, zone = self._model(model), zone_of(tz)
        if threshold is None and calibration is None and method != "gait":
            threshold = self.study.threshold
            method = method or self._belts_method()
        method = method_of(method, threshold, calibration)
        result = tables.judge(
            self.timed,
            [(0, zone)] if zone else self.zones,
            threshold=threshold,
            model=model,
            method=method,
        )
        result, warnings = with_height(result, self.height_m), self.warnings(model)
        if tz is None and not (self.study.zone and find_zone(self.study.zone)):
            cause = f"{self.study.zone!r} is unknown here" if self.study.zone else "is not set"
            if not any(one.kind == "zone" for one in self.corrections):
                warnings.append(
                    f"the belt's zone {cause}, so days are in UTC: give --tz to download"
                )
        result = replace(
            result, about=self.about(model) | result.about, warnings=warnings + result.warnings
        )
        return result if calibration is None else calibrated(result, calibration)

    def _belts_method(self) -> str | None:
        """`paper` if the belt last judged by that; else None, for the default."""
        last = next((r for r in reversed(self.records) if r.kind == "motor_state"), None)
        return "paper" if last and last.fields["paper"] else None

    def unplaced(
        self, *, threshold: float | None = None, model: Model | Path | str | None = None
    ) -> pd.DataFrame:
        """The minutes whose time is unknown, which `result` leaves out.

        `run` counts the stretches from 1, and `start_s` is from the first minute of each.
        """
        found: list[pd.DataFrame] = []
        for run in self.runs:
            own: Timed = [(time_ns(r), r) for r in run.records] if run.shift_ns is None else []
            if len(minutes := tables.minute_array(own)[0]):
                table = from_minutes(
                    minutes,
                    origin_ns=int(minutes["minute"][0]) * MINUTE_NS,
                    start=None,
                    model=self._model(model),
                    threshold=threshold,
                    gait=tables.gait_array(own),
                ).minutes
                found.append(table.assign(run=len(found) + 1))
        columns = ["run", *(name for name in COLUMNS["minutes"] if name != "start")]
        return (
            pd.concat(found, ignore_index=True)[columns] if found else pd.DataFrame(columns=columns)
        )

    def write(
        self,
        folder: str | Path,
        *,
        tz: str | tzinfo | None = None,
        threshold: float | None = None,
        model: Model | Path | str | None = None,
        method: str | None = None,
        calibration: Calibration | None = None,
    ) -> dict[str, Any]:
        """Write the files that `analyze` writes into `folder`, and return the summary.

        The other arguments and the errors are those of `result`.

        Example:
            >>> read("copy.sqlite").write("P07")["total"]["worn_h"]
        """
        result = self.result(
            tz=tz, threshold=threshold, model=model, method=method, calibration=calibration
        )
        path = Path(folder) / UNPLACED_CSV
        threshold = result.threshold.value if result.method == "paper" else None
        if result.about["unplaced_minutes"]:
            with atomic.replacing(path) as scratch:
                csvfile.write(self.unplaced(threshold=threshold, model=model), scratch)
        else:
            path.unlink(missing_ok=True)
        summary = outputs.write(result, folder)
        (Path(folder) / STALE_FILE).unlink(missing_ok=True)
        return summary

    @cached_property
    def runs(self) -> list[Run]:
        """The records of known kinds, split wherever the clock was lost or moved."""
        known = ENUMS["record"].numbers
        records = unworn.expanded(record for record in self.records if record.kind in known)
        shifts_ns: dict[int, int] = {}
        for one in self.corrections:
            if one.kind == "clock":
                shifts_ns.pop(one.record, None)  # The latest goes last.
                shifts_ns[one.record] = one.value_ns
        return place(list(records), shifts_ns)

    @cached_property
    def timed(self) -> Timed:
        """Those records, each with its UTC time."""
        return on_utc(self.runs)

    @cached_property
    def zones(self) -> Zones:
        """The wearer's time zones, with the corrections applied."""
        own = zone_history.of_belt(self.timed, self.study.zone, self.former_zones)
        return zone_history.corrected(own, self.corrections)

    @cached_property
    def height_m(self) -> float | None:
        """The wearer's height, if the belt or a correction gives it."""
        return height.last_given_m(self.records, self.corrections)

    def _model(self, given: Model | Path | str | None) -> Model:
        """That model; but for the default, an earlier release's if the belt still has that one."""
        model = load_model(given)
        if model.hash != load_model().hash or f"{model.hash:08x}" == self.study.model_hash:
            return model
        defaults = {f"{one.hash:08x}": one for one in default_models()}
        return defaults.get(self.study.model_hash, model)

    def about(self, model: Model) -> dict[str, Any]:
        """What `Result.about` says of the belt, when that model judges its minutes."""
        study, model = self.study, self._model(model)
        is_the_belts = f"{model.hash:08x}" == study.model_hash
        corrections = [f"{one.text}. Corrected on {one.made[:10]}." for one in self.corrections]
        return {
            "source": f"{'simulated ' * (study.board == 'simulator')}belt {study.serial}",
            "serial": study.serial,
            "firmware": study.firmware,
            "pseudonym": study.pseudonym,
            "model": {"name": model.name if is_the_belts else None, "hash": study.model_hash},
            "freezing_measured": not is_the_belts or model.freezing is not None,
            "unplaced_minutes": sum(run.minutes for run in self.runs if run.shift_ns is None),
            **({"corrections": corrections} if corrections else {}),
        }

    def warnings(self, model: Model) -> list[str]:
        """What was lost, and which times and measurements are in doubt."""
        return [
            *warning_text.losses(self.records, self.missed),
            *warning_text.clocks(self.runs),
            *warning_text.models(self.records, self._model(model)),
        ]


def locate(path: str | Path) -> Path:
    """The diary file at that path, or in that folder."""
    path = Path(path)
    if path.is_dir():
        path /= FILE_NAME
    if not path.is_file():
        raise BeltlineError(f"{path} does not exist: `beltline download` makes a diary")
    return path


def read(path: str | Path) -> Diary:
    """The diary in a file, or in the folder that it was downloaded into.

    Raises:
        BeltlineError: If it is absent, damaged, or from a later Beltline.

    Example:
        >>> read("P07").result().periods
    """
    with DiaryFile(locate(path)) as file:
        return Diary(file.path, *file.contents(), file.corrections(), file.former_zones())
