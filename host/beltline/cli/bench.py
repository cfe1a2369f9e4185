"""`beltline bench`."""

import signal
from pathlib import Path
from typing import Annotated

import typer

app = typer.Typer()


@app.command()
def bench(
    data: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR",
            envvar="BELTLINE_DATA",
            help="Holds the public recordings. Default: the synthetic patient.",
        ),
    ] = None,
    only: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAMES",
            help="Run just these: window, firmware, battery, host, streaming, link, reading, "
            "training, study. Repeat it or use commas.",
        ),
    ] = None,
    slow: Annotated[bool, typer.Option("--slow", help="Add reading, training and study.")] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, not text.")] = False,
    strict: Annotated[
        bool, typer.Option("--strict", help="Exit 1 if a target is missed or not measured.")
    ] = False,
) -> None:
    """Measure speed, size and memory beside the peers, and estimate the battery's life."""
    from beltline_measure.bench import sections
    from beltline_measure.bench.signals import Signals
    from beltline_measure.figures import as_text

    names = sections.choose((name.strip() for item in only or () for name in item.split(",")), slow)
    signals, done = Signals(data), []
    if not signals.real:
        typer.echo("All signals are synthetic: --data names real recordings.\n", err=as_json)
    # Leaving by an exception clears away the temporary files, which are large.
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        for section in sections.run(names, signals):
            done.append(section)
            if as_json:
                typer.echo(f"[{len(done)}/{len(names)}] {section.title}", err=True)
            else:
                print(as_text(section), flush=True)
    finally:
        signal.signal(signal.SIGTERM, before)
    if as_json:
        print(sections.as_json(done, signals))
    if strict and not all(section.passed for section in done):
        raise typer.Exit(1)
