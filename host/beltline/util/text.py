"""Text for messages and for the terminal."""

from collections.abc import Iterable, Sequence
from io import StringIO


def counted(count: int, noun: str) -> str:
    """`1 row`, `1,200 rows`."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def aligned(rows: Iterable[Sequence[str]], right: Iterable[int] = (), indent: int = 0) -> list[str]:
    """A table as lines of plain text. Cells are never wrapped, cut or read as markup.

    Args:
        rows: The cells, a heading row included if there is one.
        right: The numbers, from 0, of the columns to align on the right.
        indent: Spaces before each line.

    Example:
        >>> aligned([("steps", "1,200"), ("freezes", "3")], right=[1])
        ['steps    1,200', 'freezes      3']
    """
    from rich.console import Console  # Rich is slow to import, and most users of this file skip it.
    from rich.table import Table
    from rich.text import Text

    table, output = Table.grid(padding=(0, 2)), StringIO()
    for row in rows:
        table.add_row(*map(Text, row))
    for number in right:
        if number < len(table.columns):
            table.columns[number].justify = "right"
    Console(file=output, width=100_000, color_system=None, force_jupyter=False).print(table)
    return [(" " * indent + line).rstrip() for line in output.getvalue().splitlines()]
