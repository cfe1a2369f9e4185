"""`beltline rest`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from beltline.cli._methods import (
    Folder,
    Json,
    LabelsFile,
    ModelFile,
    ModelOut,
    method,
    tell,
)
from beltline.cli._reading import reads_files

app = typer.Typer()
group = method(app, "rest", "ON and OFF from the rest spectra of one or more sensors.")

Inputs = Annotated[int, typer.Option("--inputs", min=1, help="The most inputs the network takes.")]


@group.command()
@reads_files
def predict(
    sensors: Annotated[
        list[str],
        typer.Argument(
            metavar="[SITE=]FILE...",
            help="Each sensor's recording, or its folder from `analyze`. Default site: trunk.",
        ),
    ],
    model_path: ModelFile = None,
    out: Folder = None,
    json: Json = False,
    **reading: Any,
) -> None:
    """Give each minute's smoothed variables, and with a model its ON or OFF."""
    from beltline import rest_fitting
    from beltline.fitting.output import as_json, save_table
    from beltline.rest_fitting import files, printout

    model = rest_fitting.Model.load(model_path) if model_path else None
    table = rest_fitting.read_variables(files.sensors_of(sensors), **reading)
    if model:
        table = model.predict(table).join(table.drop(columns=["start_s", "start"]))
    if out:
        tell([f"Wrote {save_table(table, out / 'rest.csv')}"])
    print(as_json({"minutes": table}) if json else printout.of_minutes(table))


@group.command()
@reads_files
def train(
    labels: LabelsFile, out: ModelOut = Path("rest.json"), inputs: Inputs = 4, **reading: Any
) -> None:
    """Train on labels: person, start_s, end_s, state, and file or a file_SITE for each sensor."""
    from beltline import rest_fitting
    from beltline.rest_fitting import printout

    examples = rest_fitting.read_examples(labels, **reading)
    model = rest_fitting.train(examples, inputs)
    model.save(out)
    print(f"{printout.of_model(model, examples)}\nWrote {out}")


@group.command()
@reads_files
def evaluate(
    labels: LabelsFile, out: Folder = None, inputs: Inputs = 4, json: Json = False, **reading: Any
) -> None:
    """Score the thresholds and the network on labels, leaving out one person at a time."""
    from beltline import rest_fitting
    from beltline.fitting.output import as_json, save_tables
    from beltline.rest_fitting import printout

    examples = rest_fitting.read_examples(labels, **reading)
    found = rest_fitting.evaluate(examples, inputs)
    if json:
        print(as_json({"methods": found.methods, "people": found.people}))
    else:
        print(f"Leaving out one person at a time: {printout.size(examples)}.")
        print(printout.of_evaluation(found))
    if out:
        tell(f"Wrote {path}" for path in save_tables(vars(found), out, "rest"))
