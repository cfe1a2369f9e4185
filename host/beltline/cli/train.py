"""`beltline train`."""

from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

from beltline.cli._reading import reads_recordings

app = typer.Typer()

SOURCES = (
    "The folder of the public recordings, tables that label your own "
    "(file, person, start_s, end_s, label), or both."
)
PARTS = (
    "What to fit: walking (the default), paper-walking, dyskinesia (its thresholds), "
    "dyskinesia-gate, freezing, paper-freezing, activity, falls or gait (the weights of the motor "
    "state). Repeat it or use commas."
)


@app.command()
@reads_recordings
def train(
    sources: Annotated[list[Path], Argument(metavar="SOURCE...", help=SOURCES)],
    out: Annotated[Path, Option("--out", "-o", help="The model to write.")] = Path("model.json"),
    fit: Annotated[list[str] | None, Option(metavar="PART", help=PARTS)] = None,
    base: Annotated[
        Path | None, Option(help="The model that gives the other parts. Default: the built-in.")
    ] = None,
    name: Annotated[str | None, Option(help="The model's name. Default: that of --out.")] = None,
    max_vectors: Annotated[int, Option(min=1, help="The budget of each RBF SVM.")] = 32,
    c: Annotated[float | None, Option("--c", help="The SVC's C.")] = None,
    gamma: Annotated[float | None, Option(help="The SVC's gamma, on scaled features.")] = None,
    search: Annotated[
        bool, Option("--search", help="Choose C and gamma among powers of ten, by person.")
    ] = False,
    seed: Annotated[int, Option(min=0, help="Seeds the sampling and the augmentation.")] = 0,
    **reading: Any,
) -> None:
    """Fit classifiers on labelled recordings and write a model file."""
    from beltline.model import load_model
    from beltline_codegen import training
    from beltline_codegen.generate import generate

    training.check_destination(out)
    base_model = load_model(base)
    model = training.train(
        base_model,
        training.Sources.at(sources, **reading),
        [part.strip() for item in fit or ["walking"] for part in item.split(",")],
        training.Settings(max_vectors, c, gamma, search, seed),
        name=name or out.stem,
    )
    model.save(out)
    print("\n".join([*training.account(model, base_model), *generate(out).lines, f"Wrote {out}"]))
