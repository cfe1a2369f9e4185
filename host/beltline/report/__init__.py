"""The report: one self-contained page, or the same as a PDF."""

from collections.abc import Sequence
from pathlib import Path

from beltline.report import compare, details, mobility, motor_state, overview, page, provenance
from beltline.report.document import Document, Section
from beltline.report.page import Paper
from beltline.report.timeline import Lane
from beltline.result import Result
from beltline.summary import Limits, formatting, summarise
from beltline.summary.readings import readings

__all__ = ["Lane", "Limits", "html", "write", "write_comparison"]


def html(result: Result, *, limits: Limits | None = None, lanes: Sequence[Lane] = ()) -> str:
    """The report as the text of an HTML file, which has no scripts and fetches nothing.

    Args:
        result: From `analyze`, a diary or `outputs.load`.
        limits: Where the notices begin, in place of the defaults.
        lanes: Other series to draw under each day.

    Example:
        >>> page = html(beltline.analyze_file("waist.cwa"))
    """
    return page.as_html(_document(result, limits, lanes))


def write(
    result: Result,
    path: str | Path,
    *,
    limits: Limits | None = None,
    lanes: Sequence[Lane] = (),
    paper: Paper = "a4",
) -> None:
    """Write the report. A file of that name is replaced only once the new one is complete.

    Args:
        result: From `analyze`, a diary or `outputs.load`.
        path: A PDF if the name ends in `.pdf`, else HTML.
        limits: Where the notices begin, in place of the defaults.
        lanes: Other series to draw under each day.
        paper: The size of a PDF: `a4` or `letter`.

    Raises:
        OSError: If the file cannot be written.

    Example:
        >>> write(outputs.load("results"), "visit.pdf", limits=Limits(max_off_percent=30))
    """
    page.save(_document(result, limits, lanes), path, paper)


def write_comparison(
    before: Result,
    after: Result,
    path: str | Path,
    *,
    limits: Limits | None = None,
    paper: Paper = "a4",
) -> None:
    """Write two recordings of one wearer side by side, judged by the same ON and OFF levels.

    Two results of the paper's method keep their own thresholds.

    Args:
        before: The earlier recording. Its levels judge both, unless it has none or only `after`
            is calibrated.
        after: The later recording.
        path: A PDF if the name ends in `.pdf`, else HTML.
        limits: Where the notices begin, in place of the defaults.
        paper: The size of a PDF: `a4` or `letter`.

    Raises:
        OSError: If the file cannot be written.

    Example:
        >>> write_comparison(outputs.load("march"), outputs.load("may"), "comparison.html")
    """
    page.save(compare.document(before, after, limits), path, paper)


def _evidence(result: Result) -> list[Section]:
    if result.method == "paper":
        return [details.threshold(result)]
    own = motor_state.gait_levels({"The gait index and its levels": result})
    return [*own, motor_state.papers_verdict(result), details.threshold(result)]


def _document(result: Result, limits: Limits | None, lanes: Sequence[Lane]) -> Document:
    summary, minutes = summarise(result, limits), readings(result)
    sections = [
        overview.headline(summary),
        *overview.notices(overview.attention(summary)),
        overview.day_by_day(result, lanes),
        details.usual_day({"All days": summary}),
        details.dose_response(result, minutes, summary),
        *_evidence(result),
        *details.freezes(summary),
        mobility.falls(summary),
        mobility.gait_speed(result, minutes, summary),
        details.rest_spectrum(minutes, summary),
        details.daily_table(result, minutes, summary),
        provenance.quality(summary),
        provenance.origin(summary),
        *provenance.clock(result),
        *provenance.events(result),
        provenance.limits(),
    ]
    return Document("Motor diary", formatting.subject(summary), formatting.span(summary), sections)
