"""Others' C, which is fetched when it is first needed and never committed.

Run from the project's root with a package's name, this prints the folder of that dependency's
files. It does so before Beltline is installed, so it needs only the standard library and pip.
"""

import hashlib
import os
import subprocess
import sys
import tarfile
import tempfile
import tomllib
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any

from beltline.errors import BeltlineError
from beltline.util.atomic import replacing

CACHE = Path(".cache/firmware")
_FETCH_S = 600


def archive_cache() -> Path:
    """Where archives are kept for every clone. Without a network, put them there by hand."""
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "beltline"


@dataclass(frozen=True)
class Dependency:
    """The `files` of a Python package's source archive, which `boards` are built with."""

    package: str
    version: str
    sha256: str
    files: tuple[str, ...]
    boards: tuple[str, ...]

    @classmethod
    def of(cls, entry: dict[str, Any]) -> "Dependency":
        """From one of the `dependencies` in firmware/image.toml."""
        files, boards = tuple(entry["files"]), tuple(entry["boards"])
        return cls(entry["package"], entry["version"], entry["sha256"], files, boards)

    @property
    def stem(self) -> str:
        return f"{self.package.replace('-', '_')}-{self.version}"

    def unpack(self, cache: Path) -> list[Path]:
        """The files, side by side in a folder of `cache`."""
        folder = cache / f"{self.stem}-{self.sha256[:12]}"
        paths = [folder / PurePosixPath(name).name for name in self.files]
        if not all(path.is_file() for path in paths):
            with tarfile.open(self._archive()) as archive:
                for name, path in zip(self.files, paths, strict=True):
                    member = archive.extractfile(f"{self.stem}/{name}")
                    assert member is not None
                    with replacing(path) as scratch:
                        scratch.write_bytes(member.read())
        return paths

    def unpack_tree(self, cache: Path) -> Path:
        """A folder of `cache` laid out like the archive. Here `files` may also name folders."""
        folder = cache / f"{self.stem}-{self.sha256[:12]}-tree"
        done = folder / hashlib.sha256(repr(self.files).encode()).hexdigest()[:12]
        if not done.is_file():
            with tarfile.open(self._archive()) as archive:
                for entry in archive:
                    name = PurePosixPath(entry.name).relative_to(self.stem)
                    wanted = any(map(name.is_relative_to, self.files))
                    if wanted and (member := archive.extractfile(entry)):
                        with replacing(folder / name) as scratch:
                            scratch.write_bytes(member.read())
            done.touch()
        return folder

    def _archive(self) -> Path:
        path = archive_cache() / f"{self.stem}.tar.gz"
        if not path.is_file():
            self._fetch(path)
        if hashlib.sha256(path.read_bytes()).hexdigest() != self.sha256:
            raise BeltlineError(f"{path} does not have its pinned hash: delete it and build again")
        return path

    def _fetch(self, path: Path) -> None:
        """pip knows the user's index and proxy, and checks the hash before it runs anything."""
        with tempfile.TemporaryDirectory() as folder:
            wanted = Path(folder, "requirements.txt")
            wanted.write_text(f"{self.package}=={self.version} --hash=sha256:{self.sha256}\n")
            command = [sys.executable, "-m", "pip", "download", "--no-deps", "--use-pep517"]
            command += ["--no-binary", self.package, "-r", str(wanted), "-d", folder]
            try:
                said = subprocess.run(command, capture_output=True, text=True, timeout=_FETCH_S)
                why = (said.stderr.strip().splitlines() or ["it gave no reason"])[-1]
            except subprocess.TimeoutExpired:
                why = "it took too long"
            fetched = Path(folder, path.name)
            if not fetched.is_file():
                raise BeltlineError(
                    f"pip could not fetch {path.name} ({why}): check the network, or put that "
                    f"file in {path.parent}"
                )
            with replacing(path) as scratch:
                scratch.write_bytes(fetched.read_bytes())


def folder_of(package: str, root: Path = Path()) -> Path:
    """Where the files of that dependency are in the project at `root`, fetched if need be."""
    table = tomllib.loads((root / "firmware/image.toml").read_text(encoding="utf-8"))
    (entry,) = (entry for entry in table["dependencies"] if entry["package"] == package)
    return Dependency.of(entry).unpack(root / CACHE)[0].parent


if __name__ == "__main__":
    try:
        print(folder_of(sys.argv[1]).as_posix())
    except BeltlineError as error:
        sys.exit(f"error: {error}")
