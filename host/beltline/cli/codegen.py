"""`beltline codegen`."""

from pathlib import Path
from typing import Annotated

import typer

app = typer.Typer()


@app.command()
def codegen(
    model: Annotated[
        Path | None,
        typer.Argument(
            help="A model from `train`, or an SVC from save_svc. Default: the built-in."
        ),
    ] = None,
    out: Annotated[Path, typer.Option("--out", "-o", help="The header to write.")] = Path(
        "model.h"
    ),
    max_vectors: Annotated[
        int | None, typer.Option(min=1, help="Reduce each RBF SVM to this many vectors.")
    ] = None,
    samples: Annotated[
        Path | None,
        typer.Option(help="CSV of typical features, to guide a reduction and measure agreement."),
    ] = None,
    name: Annotated[str | None, typer.Option(help="The C name of the model.")] = None,
    check: Annotated[
        bool, typer.Option("--check", help="Write nothing; exit 1 if the header is stale.")
    ] = False,
) -> None:
    """Turn a model file into a C header of support vectors and thresholds."""
    from beltline_codegen.generate import generate

    generated = generate(model, name=name, max_vectors=max_vectors, samples_path=samples)
    written = [] if check else generated.write(out)
    print("\n".join([*generated.lines, *written]))
    if check and not generated.is_in(out):
        print(f"{out} is stale: run this again without --check")
        raise typer.Exit(1)
