"""`firmware/image.toml`, with its patterns turned into files."""

import tomllib
from dataclasses import dataclass
from pathlib import Path

from beltline.errors import BeltlineError
from beltline_codegen.firmware.dependencies import Dependency

DESCRIPTION = Path("firmware/image.toml")


@dataclass(frozen=True)
class Description:
    """What goes into an image. Paths are absolute."""

    root: Path
    sources: tuple[Path, ...]
    fast: frozenset[Path]
    include: tuple[Path, ...]
    linker_script: Path
    model_header: Path
    flags: tuple[str, ...]
    boards: dict[str, tuple[Path, ...]]
    flash_budget_bytes: int
    ram_budget_bytes: int
    dependencies: tuple[Dependency, ...] = ()

    def sources_of(self, board: str) -> tuple[Path, ...]:
        """Every C file of one board's image."""
        if board not in self.boards:
            raise BeltlineError(f"no board is called {board!r}: choose {' or '.join(self.boards)}")
        return self.sources + self.boards[board]


def _find_root() -> Path:
    here = Path.cwd()
    for folder in (*Path(__file__).resolve().parents, here, *here.parents):
        if (folder / DESCRIPTION).is_file():
            return folder
    raise BeltlineError("the firmware's sources are not here: run this in a clone of Beltline")


def describe(root: Path | None = None) -> Description:
    """Read `firmware/image.toml`.

    Args:
        root: A clone; by default the one that holds this code, or else the working folder's.

    Raises:
        BeltlineError: There is no such file, or it is not TOML.

    Example:
        >>> describe().flash_budget_bytes
        98304
    """
    root = (root or _find_root()).resolve()
    folder = root / DESCRIPTION.parent
    try:
        table = tomllib.loads((root / DESCRIPTION).read_text(encoding="utf-8"))
    except (OSError, tomllib.TOMLDecodeError) as error:
        raise BeltlineError(f"cannot read {root / DESCRIPTION}: {error}") from error

    def matching(patterns: list[str]) -> tuple[Path, ...]:
        return tuple(path for pattern in patterns for path in sorted(folder.glob(pattern)))

    return Description(
        root=root,
        sources=matching(table["sources"]),
        fast=frozenset(matching(table["fast"])),
        include=tuple(folder / name for name in table["include"]),
        linker_script=folder / table["linker_script"],
        model_header=folder / table["model_header"],
        flags=tuple(table["flags"]),
        boards={board: matching(patterns) for board, patterns in table["boards"].items()},
        flash_budget_bytes=table["budget"]["flash_bytes"],
        ram_budget_bytes=table["budget"]["ram_bytes"],
        dependencies=tuple(map(Dependency.of, table.get("dependencies", ()))),
    )
