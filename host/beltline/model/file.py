"""The envelope of every model file: plain JSON with a kind and a version, and never a pickle."""

import hashlib
import json
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from beltline.errors import BeltlineError
from beltline.util.atomic import write_text

FORMAT = "beltline-model"
_ENVELOPE = ("format", "kind", "version")
_NUMBER_LIST = re.compile(r"\[\n[-+.,\deE\s]+\]")


def write(path: Path | str, kind: str, content: Mapping[str, Any], *, version: int = 1) -> None:
    """Save `content`, which may hold NumPy values but no NaN, as a model of that kind."""
    if any(key in content for key in _ENVELOPE):
        raise ValueError(f"the keys {_ENVELOPE} belong to the envelope")
    document = {"format": FORMAT, "kind": kind, "version": version, **content}
    text = json.dumps(document, indent=1, allow_nan=False, ensure_ascii=False, default=_plain)
    # One line for each row of numbers keeps files short and their diffs readable.
    text = _NUMBER_LIST.sub(lambda row: f"[{' '.join(row[0][1:-1].split())}]", text)
    write_text(Path(path), text + "\n")


def read(path: Path | str, kind: str | tuple[str, ...], *, version: int = 1) -> dict[str, Any]:
    """Load a model of that kind, with its envelope. `version` is the newest the caller reads."""
    try:
        document = json.loads(Path(path).read_bytes(), parse_constant=_refuse_constant)
    except OSError as error:
        raise BeltlineError(f"cannot read the model {path}: {error.strerror}") from error
    except (ValueError, RecursionError) as error:
        raise BeltlineError(
            f"{path} is not valid JSON: give a model that Beltline wrote (pickles are not read)"
        ) from error
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise BeltlineError(f"{path} is not a Beltline model file: give one written by Beltline")
    kinds = (kind,) if isinstance(kind, str) else kind
    if document.get("kind") not in kinds:
        raise BeltlineError(
            f"{path} holds a model of kind {document.get('kind')!r}: "
            f"give one of kind {' or '.join(map(repr, kinds))}"
        )
    found = document.get("version")
    if type(found) is not int or found < 1:
        raise BeltlineError(f"{path} has no valid version: restore the file or train it again")
    if found > version:
        raise BeltlineError(
            f"{path} has format version {found} and this Beltline reads up to {version}: upgrade it"
        )
    return document


@contextmanager
def interpreting(path: Path | str) -> Iterator[None]:
    """Turn a missing or ill-formed field, met while building a model from `path`, into one line."""
    try:
        yield
    except (ValueError, LookupError, TypeError, AttributeError, OverflowError) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else str(error)
        raise BeltlineError(
            f"{path} is not a usable model ({cause}): restore the file or train it again"
        ) from error


def digest(content: Mapping[str, Any]) -> int:
    """A 32-bit fingerprint of `content`, whatever the order of its keys."""
    text = json.dumps(content, sort_keys=True, separators=(",", ":"), default=_plain)
    return int.from_bytes(hashlib.sha256(text.encode()).digest()[:4], "big")


def _plain(value: Any) -> Any:
    if not hasattr(value, "tolist"):
        raise TypeError(f"a model file cannot hold a {type(value).__name__}")
    return value.tolist()


def _refuse_constant(name: str) -> None:
    raise ValueError(f"{name} is not a number")
