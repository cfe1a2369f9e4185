"""The job of `beltline report`: open one or two results, and write their page."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from beltline import report
from beltline.analysis.rejudge import on_one_scale, rejudged
from beltline.analysis.stride_length import with_height
from beltline.analysis.tables import method_of
from beltline.annotations import Reading, calibrated, with_doses
from beltline.errors import BeltlineError
from beltline.report.page import Paper
from beltline.result import Result
from beltline.summary import Limits, describe, summarise
from beltline.util.localtime import Clock
from beltline.workflows import sources


def run(
    paths: Sequence[Path],
    out: Path | None,
    *,
    pdf: bool,
    paper: Paper,
    doses: Path | None,
    threshold: float | None,
    wrist: Path | None,
    limits: Limits,
    reading: Reading,
    method: str | None = None,
    calibration: Path | None = None,
    height_m: float | None = None,
) -> str:
    """Returns what to print."""
    method_of(method, threshold, calibration)
    if any(map(sources.is_study, paths)):
        if len(paths) > 1 or wrist or method or calibration:
            raise BeltlineError("a study is reported alone: name a folder in its wearers/ instead")
        if height_m is not None:
            raise BeltlineError("a study takes its heights from its roster: leave out --height")
        if out and out.suffix.lower() in (".html", ".htm", ".pdf"):
            raise BeltlineError("a study has a report for each wearer: give --out a folder")
        options = {"pdf": pdf, "paper": paper, "doses": doses, "threshold": threshold}
        return _of_study(paths[0], out, **options, limits=limits, reading=reading)
    if pdf and len(paths) > 1 and paths[-1].suffix.lower() == ".pdf":  # As in `--pdf visit.pdf`.
        *paths, named = paths
        targets = [*(_targets(paths, out, pdf=False) if out else ()), named]
    else:
        targets = _targets(paths, out, pdf)
    results = [with_height(sources.open_result(path), height_m) for path in paths]
    if doses:
        results = [with_doses(result, doses, reading) for result in results]
    if doses or method or threshold is not None:
        results = [rejudged(result, method=method, threshold=threshold) for result in results]
    if calibration:
        results = _calibrated(results, calibration, reading)
    lanes = _wrist_lanes(wrist, results) if wrist else []
    for target in targets:
        if len(results) == 1:
            report.write(results[0], target, limits=limits, lanes=lanes, paper=paper)
        else:
            report.write_comparison(results[0], results[1], target, limits=limits, paper=paper)
    results, _ = on_one_scale(results)
    summaries = [describe(summarise(result, limits)) for result in results]
    return "\n\n".join([*summaries, "\n".join(f"Report: {target}" for target in targets)])


def _calibrated(results: list[Result], table: Path, reading: Reading) -> list[Result]:
    """In a comparison the table need only cover one recording, whose levels then judge both."""
    done, errors = [], []
    for result in results:
        try:
            done.append(calibrated(result, table, reading))
        except BeltlineError as error:
            done.append(result)
            errors.append(error)
    if len(errors) == len(results):
        raise errors[0]
    return done


def _of_study(path: Path, out: Path | None, **options: Any) -> str:
    from beltline.workflows import study_commands

    wearers, lines = study_commands.refreshed(path), []
    for wearer in wearers.shares:
        folder = wearers.study.wearer_path(wearer)
        targets = _targets([folder], out and out / f"{folder.name}.html", options["pdf"])
        result = wearers.result(wearer)
        if options["doses"]:
            result = with_doses(result, options["doses"], options["reading"], wearer)
        result = rejudged(result, threshold=options["threshold"])
        for target in targets:
            report.write(result, target, limits=options["limits"], paper=options["paper"])
            lines.append(f"Report: {target}")
    return "\n".join([*lines, f"Page: {study_commands.write_page(wearers)}"])


def _wrist_lanes(path: Path, results: Sequence[Result]) -> list[report.Lane]:
    from beltline import wrist  # It brings scikit-learn, which a plain report does not wait for.

    if len(results) > 1:
        raise BeltlineError("--wrist goes with one recording: leave it out of a comparison")
    lanes, clock = wrist.lanes(path), Clock.of(results[0])
    middles_s = results[0].minutes["start_s"] + 30
    if all(lane.values_at(middles_s, clock).isna().all() for lane in lanes):
        raise BeltlineError(
            f"{path} has no severity within the recording: check that both are of the same days"
        )
    return lanes


def _targets(paths: Sequence[Path], out: Path | None, pdf: bool) -> list[Path]:
    if out is None:
        out = paths[-1] if paths[-1].is_dir() else paths[-1].parent
    if out.is_dir() or out.suffix.lower() not in (".html", ".htm", ".pdf"):
        if out.is_file():
            raise BeltlineError(f"--out {out} is another kind of file: name an .html or a .pdf")
        out /= "report.html" if len(paths) == 1 else "comparison.html"
    return [out, out.with_suffix(".pdf")] if pdf and out.suffix.lower() != ".pdf" else [out]
