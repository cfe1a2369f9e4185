"""`beltline agility`."""

from math import inf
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
group = method(app, "agility", "The leg-agility test, MDS-UPDRS 3.8, from a thigh sensor.")


@group.command()
@reads_files
def predict(
    file: Annotated[Path, typer.Argument(help="A recording of one leg's test.")],
    model_path: ModelFile = None,
    plot: Annotated[
        Path | None,
        typer.Option(
            help="The picture: PNG, SVG or PDF. Default: NAME.agility.png, unless --json."
        ),
    ] = None,
    out: Folder = None,
    start_s: Annotated[
        float, typer.Option("--start", metavar="S", help="Skip this many seconds.")
    ] = 0,
    end_s: Annotated[
        float, typer.Option("--end", metavar="S", help="Stop at this second.", show_default=False)
    ] = inf,
    site: Site = "thigh",
    json: Json = False,
    **reading: Any,
) -> None:
    """Find the stomps, give their features, plot them, and with a model score them 0-4."""
    from beltline import agility
    from beltline.agility import printout
    from beltline.fitting.output import as_json
    from beltline.util import atomic

    model = agility.Model.load(model_path) if model_path else None
    motion = agility.read(file, **reading)
    tell(f"warning: {warning}" for warning in motion.warnings)
    trial = agility.measure(motion.between(start_s, end_s), site)
    rating = model.predict(trial) if model else None
    content = as_json(printout.content(trial, rating))
    name = f"{Path(file.name.removesuffix('.gz')).stem}.agility"
    if out:
        atomic.write_text(out / f"{name}.json", content + "\n")
    if plot or out or not json:
        plot = plot or (out or Path()) / f"{name}.png"
        agility.plot(trial, plot, rating)
    print(content if json else printout.of_trial(trial, rating), flush=True)
    tell([f"Wrote {plot}"] if plot else [])


@group.command()
@reads_files
def train(
    labels: LabelsFile,
    out: ModelOut = Path("agility.json"),
    kind: Annotated[
        str, typer.Option("--method", help="ridge, ordinal, or the paper's network.")
    ] = "ridge",
    site: Site = "thigh",
    **reading: Any,
) -> None:
    """Train on labels: person, file, score, and optionally start_s and end_s."""
    from beltline import agility
    from beltline.agility import printout

    examples = agility.read_examples(labels, site, **reading)
    model = agility.train(examples, kind)
    model.save(out)
    print(f"Trained on {printout.of_examples(examples)}\n{model.held_out}\nWrote {out}")


@group.command()
@reads_files
def evaluate(
    labels: LabelsFile,
    out: Folder = None,
    site: Site = "thigh",
    baselines: Baselines = True,
    json: Json = False,
    **reading: Any,
) -> None:
    """Score the methods on labels, leaving out one person at a time."""
    from beltline import agility
    from beltline.agility import printout
    from beltline.fitting.output import as_json, save_tables

    examples = agility.read_examples(labels, site, **reading)
    found = agility.evaluate(examples, baselines=baselines)
    if json:
        print(as_json({"methods": found.methods, "confusion": found.confusion}))
    else:
        print(f"Leaving out one person at a time: {printout.of_examples(examples)}")
        print(printout.of_evaluation(found))
    if out:
        tell(f"Wrote {path}" for path in save_tables(vars(found), out, "agility"))
