"""Compiling and linking, through a cache that any number of processes may share.

Each product is named by a hash of all that went into it and appears by an atomic rename, so
nothing is stale, nothing is seen half-written, and no lock is needed.
"""

import hashlib
import os
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from beltline.errors import BeltlineError
from beltline.util.atomic import replacing, write_text
from beltline_codegen.firmware.binaries import flash_contents, intel_hex
from beltline_codegen.firmware.dependencies import CACHE as CACHE
from beltline_codegen.firmware.description import Description, describe
from beltline_codegen.firmware.toolchain import Toolchain, find_toolchain


@dataclass(frozen=True)
class Image:
    """A built firmware. `firmware.bin` and `firmware.hex` lie beside the ELF file."""

    board: str
    elf: Path
    compiler: str
    warnings: str

    def copy_to(self, folder: Path) -> Path:
        """Put the three files in `folder`, and return the ELF file's new path."""
        for suffix in (".bin", ".hex", ".elf"):
            with replacing(folder / f"firmware{suffix}") as scratch:
                scratch.write_bytes(self.elf.with_suffix(suffix).read_bytes())
        return folder / "firmware.elf"


def _digest(*parts: str | bytes) -> str:
    digests = (hashlib.sha256(p.encode() if isinstance(p, str) else p).digest() for p in parts)
    return hashlib.sha256(b"".join(digests)).hexdigest()[:20]


@dataclass(frozen=True)
class _Builder:
    description: Description
    toolchain: Toolchain
    flags: tuple[str, ...]
    foreign: tuple[Path, ...]

    def _flags_for(self, source: Path) -> list[str]:
        fast = source in self.description.fast
        level = self.toolchain.for_speed if fast else self.toolchain.for_size
        quiet = ["-w"] if source in self.foreign else []
        return [*level, *self.toolchain.compile_flags, *self.flags, *quiet]

    def key(self, sources: Sequence[Path], headers: Sequence[Path]) -> str:
        """Names the image without running the compiler on anything."""
        files = (*sources, *headers, self.description.linker_script)
        return _digest(
            self.toolchain.version,
            repr(self.toolchain),
            *(f"{source} {self._flags_for(source)}" for source in sources),
            *(path.read_bytes() for path in files),
        )

    def compile(self, source: Path, options: Sequence[str]) -> Path:
        """`options` only steer the preprocessor, so they count through its output alone."""
        flags = self._flags_for(source)
        expanded = self.toolchain.run([*flags, *options, "-E", source]).stdout
        key = _digest(self.toolchain.version, *self.toolchain.command, *flags, expanded)
        product = self.description.root / CACHE / "objects" / f"{source.stem}-{key}.o"
        if not product.exists():
            with replacing(product) as scratch:
                said = self.toolchain.run([*flags, *options, "-c", source, "-o", scratch]).stderr
                write_text(product.with_suffix(".txt"), said.decode(errors="replace"))
        return product

    def link(self, objects: Sequence[Path], elf: Path) -> None:
        """The ELF file comes last, so whoever sees it finds the others too."""
        script = ["-T", str(self.description.linker_script), "-Wl,--gc-sections"]
        with replacing(elf) as scratch:
            linked = self.toolchain.run(
                [*script, *objects, *self.toolchain.link_flags, "-o", scratch]
            )
            said = [path.with_suffix(".txt").read_text(encoding="utf-8") for path in objects]
            said.append(linked.stderr.decode(errors="replace"))
            write_text(elf.with_suffix(".txt"), "".join(said))
            contents = flash_contents(scratch)
            write_text(elf.with_suffix(".hex"), intel_hex(contents))
            with replacing(elf.with_suffix(".bin")) as binary:
                binary.write_bytes(contents)


def foreign_files(description: Description, board: str) -> tuple[Path, ...]:
    """The sources and headers of a board's dependencies, fetched if need be."""
    wanted = (entry for entry in description.dependencies if board in entry.boards)
    return tuple(path for entry in wanted for path in entry.unpack(description.root / CACHE))


def _existing(path: Path) -> Path:
    if not path.is_file():
        raise BeltlineError(f"cannot build with {path}: there is no such file")
    return path.resolve()


def build(
    board: str = "sensortile",
    *,
    model_header: Path | None = None,
    extra_sources: Sequence[Path] = (),
    extra_include: Sequence[Path] = (),
    extra_flags: Sequence[str] = (),
    toolchain: str | None = None,
    description: Description | None = None,
) -> Image:
    """Build one board's image, or find it in the cache. Treat its files as read-only.

    Args:
        board: `sensortile` or `nucleo`.
        model_header: Replaces the default model with one that `beltline codegen` wrote.
        extra_sources: More C files. What nothing calls is dropped, unless in the section `.keep`.
        extra_include: More folders of headers.
        extra_flags: For every file, after the description's own.
        toolchain: `gcc` or `zig`; by default as `find_toolchain` chooses.
        description: What to build; by default this clone's.

    Raises:
        BeltlineError: A file or the compiler is missing, or the build fails, with what it said.

    Example:
        >>> build("nucleo", toolchain="zig").copy_to(Path("out"))
    """
    description = description or describe()
    sources = (*description.sources_of(board), *map(_existing, extra_sources))
    foreign = foreign_files(description, board)
    sources += tuple(path for path in foreign if path.suffix == ".c")
    model_header = _existing(model_header or description.model_header)
    if model_header.suffix != ".h":
        raise BeltlineError(f"{model_header} is no C header: make one with `beltline codegen`")
    include = (*description.include, *(folder.resolve() for folder in extra_include))
    options = [
        *(f"-I{folder}" for folder in include),
        *(f"-I{folder}" for folder in sorted({path.parent for path in foreign})),
        f'-DBL_MODEL_HEADER="{model_header.as_posix()}"',
    ]
    portable_paths = f"-ffile-prefix-map={description.root}=."
    flags = (*description.flags, portable_paths, *extra_flags)
    builder = _Builder(description, find_toolchain(toolchain), flags, foreign)

    folders = {*include, *(source.parent for source in sources)}
    headers = sorted({header for folder in folders for header in folder.glob("*.h")})
    key = _digest(builder.key(sources, [*headers, model_header]), *options)
    elf = description.root / CACHE / f"{board}-{key}" / "firmware.elf"
    if not elf.exists():
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            objects = list(pool.map(lambda source: builder.compile(source, options), sources))
        builder.link(objects, elf)
    warnings = elf.with_suffix(".txt").read_text(encoding="utf-8")
    return Image(board, elf, builder.toolchain.version, warnings)
