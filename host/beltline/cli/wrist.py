"""`beltline wrist`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from beltline.cli._methods import (
    Baselines,
    Folder,
    Json,
    LabelsFile,
    ModelFile,
    ModelOut,
    Site,
    method,
    tell,
)
from beltline.cli._reading import reads_files

app = typer.Typer()
group = method(app, "wrist", "Tremor, bradykinesia and dyskinesia from a wrist sensor.")

Window = Annotated[float, typer.Option("--window", metavar="S", help="Seconds in each window.")]
PaperOnly = Annotated[bool, typer.Option("--paper-only", help="Use only the paper's features.")]


@group.command()
@reads_files
def predict(
    file: Annotated[Path, typer.Argument(help="A recording.")],
    model_path: ModelFile = None,
    out: Folder = None,
    window_s: Annotated[
        float | None,
        typer.Option("--window", metavar="S", help="Seconds in each. Default: the model's, or 60."),
    ] = None,
    site: Site = "wrist",
    json: Json = False,
    **reading: Any,
) -> None:
    """Measure each minute, and with a model give its class, severity and uncertainty."""
    from beltline import wrist
    from beltline.fitting.output import as_json, save_table
    from beltline.wrist import features, files, printout

    model = wrist.Model.load(model_path) if model_path else None
    if window_s is None:
        window_s = model.window_s if model else features.MINUTE_S
    motion = wrist.read(file, **reading)
    tell(f"warning: {warning}" for warning in motion.warnings)
    measured = wrist.measure(motion, window_s, site)
    table = (model.predict(measured) if model else measured.windows).join(measured.features)
    if out:
        tell([f"Wrote {save_table(table, out / files.TABLE)}"])
    if json:
        about = {"acc_units": measured.sensor.units, "left_out": measured.left_out}
        print(
            as_json(about | ({} if model else {"note": printout.HOW_TO_TRAIN}) | {"windows": table})
        )
    else:
        print(printout.of_recording(measured, table))


@group.command()
@reads_files
def train(
    labels: LabelsFile,
    out: ModelOut = Path("wrist.json"),
    window_s: Window = 60,
    site: Site = "wrist",
    paper_only: PaperOnly = False,
    **reading: Any,
) -> None:
    """Train on labels: person, file, start_s, end_s, class, severity, activity."""
    from beltline import wrist
    from beltline.wrist import printout

    examples = wrist.read_examples(labels, window_s, site, **reading)
    model = wrist.train(examples, paper_only=paper_only)
    model.save(out)
    print(f"{printout.of_model(model, examples)}\nWrote {out}")


@group.command()
@reads_files
def evaluate(
    labels: LabelsFile,
    out: Folder = None,
    window_s: Window = 60,
    site: Site = "wrist",
    paper_only: PaperOnly = False,
    baselines: Baselines = True,
    json: Json = False,
    **reading: Any,
) -> None:
    """Score the method on labels, leaving out one person at a time."""
    from beltline import wrist
    from beltline.fitting.output import as_json, save_tables
    from beltline.wrist import printout

    examples = wrist.read_examples(labels, window_s, site, **reading)
    found = wrist.evaluate(examples, baselines=baselines, paper_only=paper_only)
    if json:
        print(as_json({"layers": found.layers, "classes": found.classes}))
    else:
        print(printout.of_evaluation(found, examples))
    if out:
        tell(f"Wrote {path}" for path in save_tables(vars(found), out, "wrist"))
