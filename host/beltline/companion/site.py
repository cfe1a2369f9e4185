"""The page's files, ready for any static host."""

import hashlib
import json
from pathlib import Path
from typing import Any

import jinja2

from beltline.companion import texts as words
from beltline.errors import BeltlineError
from beltline.util import atomic

_SOURCES = Path(__file__).with_name("page")
WASM = "noise.wasm"
_WORKER = "offline.js"
_INDEX = "index.html"


def files(texts: str | Path | None = None, *, demo: bool = False) -> dict[str, bytes]:
    """Each file's contents, by its name. None holds a key or anything else about a study.

    Args:
        texts: A translation of `texts.json`.
        demo: Talk to the simulated belt of `beltline.companion.demo`, in place of a radio.
    """
    said = words.load(texts)
    if not (_SOURCES / WASM).is_file():
        raise BeltlineError(f"this Beltline was built without {WASM}: install it again with pip")
    found = {
        path.name: path.read_bytes()
        for path in sorted(_SOURCES.iterdir())
        if path.suffix in (".js", ".css", ".svg", ".wasm")
    }
    demo_radio, worker = found.pop("demo_radio.js"), found.pop(_WORKER)
    if demo:
        found["radio.js"] = demo_radio
    found[_INDEX] = render("page/index.html.j2", texts=said, demo=demo).encode()
    found["manifest.json"] = _manifest(said).encode()
    release = {
        "version": hashlib.sha256(b"".join(found.values())).hexdigest()[:16],
        "files": ["./" if name == _INDEX else name for name in found],
    }
    found["texts.json"] = Path(texts or words.ENGLISH).read_bytes()
    # Last, so that a phone never keeps the files of two versions under one version's name.
    found[_WORKER] = f"self.RELEASE = {json.dumps(release)};\n".encode() + worker
    return found


def write(folder: str | Path, texts: str | Path | None = None) -> Path:
    """Write the page into a folder, for any HTTPS host, and return the path of `index.html`.

    Args:
        folder: It is made if need be. An earlier version of the page in it is replaced.
        texts: A translation of `texts.json`.

    Raises:
        BeltlineError: The folder holds another page, or the translation is incomplete.

    Example:
        >>> beltline.companion.write("site", texts="es.json")  # doctest: +SKIP
    """
    folder, found = Path(folder), files(texts)
    atomic.check_folder(folder)
    if not (folder / WASM).exists():
        for path in (folder / name for name in found if name != "texts.json"):
            if path.exists() and path.read_bytes() != found[path.name]:
                raise BeltlineError(f"{path} would be replaced: give --out a folder of its own")
    if texts is None and _is_translated(folder / "texts.json"):
        raise BeltlineError(
            f"{folder / 'texts.json'} was changed and would be replaced: pass it as --texts, or "
            "delete it"
        )
    for name, contents in found.items():
        with atomic.replacing(folder / name) as scratch:
            scratch.write_bytes(contents)
    return folder / _INDEX


def render(template: str, **values: Any) -> str:
    """One of this package's templates, with every value escaped."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("beltline.companion", "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return environment.get_template(template).render(values)


def _is_translated(path: Path) -> bool:
    return path.exists() and path.read_bytes() != words.ENGLISH.read_bytes()


def _manifest(texts: dict[str, str]) -> str:
    """What lets a phone put the page on its home screen."""
    icon = {"src": "icon.svg", "sizes": "any", "type": "image/svg+xml"}
    entries = {"name": texts["title"], "lang": texts["language"], "start_url": "./"}
    return json.dumps(entries | {"display": "standalone", "icons": [icon]})
