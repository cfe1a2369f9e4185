"""`beltline report`, `evaluate` and `export`."""

from pathlib import Path
from typing import Annotated, Literal

import typer
from typer import Argument, Option

from beltline.cli._height import Height, parse_height
from beltline.cli._judging import Calibrate, Method, Threshold
from beltline.cli._reading import DateOrder, Encoding, RepeatedHour

app = typer.Typer()

Results = Annotated[
    list[str],
    Argument(
        metavar="[PERSON=]SOURCE...", help="Diaries, analyses, or the folder of a cohort or study."
    ),
]
Doses = Annotated[
    Path | None, Option(help="A CSV or xlsx table of doses, in place of the belt's marks.")
]
TableTz = Annotated[
    str | None,
    Option("--tz", metavar="ZONE", help="The zone of the tables' times. Default: the recording's."),
]
Pdf = Annotated[bool, Option("--pdf", help="Also write the page as a PDF.")]
Paper = Annotated[Literal["a4", "letter"], Option(case_sensitive=False, help="The PDF's paper.")]
Limit = float | None


@app.command()
def report(
    source: Annotated[
        Path, Argument(help="A diary file, or the folder of an analysis or a study.")
    ],
    after: Annotated[Path | None, Argument(help="A later one, to compare with the first.")] = None,
    out: Annotated[
        Path | None,
        Option("--out", "-o", help="An .html or .pdf file, or a folder. Default: by the source."),
    ] = None,
    pdf: Pdf = False,
    paper: Paper = "a4",
    doses: Doses = None,
    threshold: Threshold = None,
    wrist: Annotated[
        Path | None, Option(help="The output of `beltline wrist`, to draw under each day.")
    ] = None,
    max_off_percent: Annotated[
        Limit, Option(help="Notice above this share of judged time OFF. Default: 25.")
    ] = None,
    max_dyskinesia_percent: Annotated[
        Limit, Option(help="Notice above this share ON with dyskinesia. Default: 25.")
    ] = None,
    max_freezes: Annotated[Limit, Option(help="Notice above this many a day. Default: 10.")] = None,
    min_wear_hours: Annotated[
        Limit, Option(help="Notice below this much wear a day. Default: 8.")
    ] = None,
    min_judged_percent: Annotated[
        Limit, Option(help="Notice below this share of worn time judged. Default: 40.")
    ] = None,
    tz: TableTz = None,
    date_order: DateOrder = None,
    repeated_hour: RepeatedHour = None,
    encoding: Encoding = None,
    method: Method = None,
    calibrate: Calibrate = None,
    height: Height = None,
) -> None:
    """Make the report of a recording or of each wearer of a study, or compare two."""
    from beltline.annotations import Reading
    from beltline.report import Limits
    from beltline.workflows import report_command

    limits = {
        "max_off_percent": max_off_percent,
        "max_dyskinesia_percent": max_dyskinesia_percent,
        "max_freezes": max_freezes,
        "min_wear_hours": min_wear_hours,
        "min_judged_percent": min_judged_percent,
    }
    text = report_command.run(
        [source, after] if after else [source],
        out,
        pdf=pdf,
        paper=paper,
        doses=doses,
        threshold=threshold,
        wrist=wrist,
        method=method,
        calibration=calibrate,
        height_m=parse_height(height),
        limits=Limits(**{name: value for name, value in limits.items() if value is not None}),
        reading=Reading(tz, date_order, repeated_hour, encoding),
    )
    print(text)


@app.command()
def evaluate(
    results: Results,
    diary: Annotated[
        list[Path] | None, Option(help="A CSV or xlsx diary of motor states. Repeatable.")
    ] = None,
    dyskinesia: Annotated[
        list[Path] | None, Option(help="A table of labelled intervals. Repeatable.")
    ] = None,
    out: Annotated[
        Path, Option("--out", "-o", help="The folder for the page and the figures.")
    ] = Path("evaluation"),
    pdf: Pdf = False,
    paper: Paper = "a4",
    tz: TableTz = None,
    date_order: DateOrder = None,
    repeated_hour: RepeatedHour = None,
    encoding: Encoding = None,
    method: Method = None,
    calibrate: Calibrate = None,
) -> None:
    """Score results against patients' diaries, or against labelled dyskinesia."""
    from beltline import evaluate
    from beltline.workflows import sources

    results, tables = sources.split_tables(results)
    evaluation = evaluate.evaluate(
        sources.open_named(results),
        diaries=[*(diary or ()), *tables],
        dyskinesia=dyskinesia or (),
        method=method,
        calibration=calibrate,
        reading=evaluate.Reading(tz, date_order, repeated_hour, encoding),
    )
    page = evaluation.write(out, pdf=pdf, paper=paper)
    print(f"{evaluation.describe()}\n\nPage: {page}")


@app.command()
def export(
    results: Results,
    out: Annotated[Path, Option("--out", "-o", help="The folder to write.")] = Path("export"),
    formats: Annotated[
        list[str] | None,
        Option("--format", metavar="csv|parquet|fhir", help="Repeatable. Default: all three."),
    ] = None,
    signal: Annotated[
        bool, Option("--signal", help="Add the windows, steps, strides and freeze scores.")
    ] = False,
    study: Annotated[
        str | None,
        Option(metavar="NAME", help="The study, for FHIR. A study's folder has its own."),
    ] = None,
    doses: Doses = None,
    tz: TableTz = None,
    date_order: DateOrder = None,
    repeated_hour: RepeatedHour = None,
    encoding: Encoding = None,
    height: Height = None,
) -> None:
    """Write tidy CSV with a data dictionary, Parquet, and a FHIR R4 bundle."""
    from beltline import annotations, export
    from beltline.workflows import sources

    height_m = parse_height(height)
    named = sources.of_height(sources.open_named(results), height_m)
    if doses:
        reading = annotations.Reading(tz, date_order, repeated_hour, encoding)
        named = sources.lazily(named).changed(
            lambda name, one: annotations.with_doses(one, doses, reading, name)
        )
    written = export.write(named, out, formats=formats or (), signal=signal, study=study)
    print(f"Wrote to {out}: {', '.join(path.name for path in written)}")
    if not formats and out / "fhir.json" not in written:
        print("No FHIR bundle: it needs dates, and a recording has no start time.")
