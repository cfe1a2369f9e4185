"""The words of the page and of the sheet, which are all in one file for translation."""

import json
import re
from pathlib import Path

from beltline.errors import BeltlineError

ENGLISH = Path(__file__).with_name("page") / "texts.json"
_PLACEHOLDER = re.compile(r"\{\w+\}")
_LANGUAGE = re.compile(r"[a-z]{2,3}(-[A-Z][a-z]{3})?(-([A-Z]{2}|[0-9]{3}))?")


def load(path: str | Path | None = None) -> dict[str, str]:
    """The texts by name: the English ones, or a translation of them.

    Args:
        path: A translated copy of `texts.json`, in UTF-8 or UTF-16.

    Raises:
        BeltlineError: It is not JSON, or a text is missing or has other `{placeholders}`.
    """
    english: dict[str, str] = json.loads(ENGLISH.read_bytes())
    if path is None:
        return english
    try:
        texts = json.loads(Path(path).read_bytes())
    except UnicodeDecodeError:
        raise BeltlineError(f"{path} is not in UTF-8: save it again in that encoding") from None
    except json.JSONDecodeError as error:
        raise BeltlineError(
            f"{path} is not JSON at line {error.lineno}: check the quotes and commas there"
        ) from None
    if not isinstance(texts, dict):
        raise BeltlineError(f"{path} holds no texts: translate a copy of the page's texts.json")
    for name, original in english.items():
        if not isinstance(texts.get(name), str) or not texts[name].strip():
            raise BeltlineError(f"{path} has no text {name!r}: add one that says {original!r}")
        if set(_PLACEHOLDER.findall(texts[name])) != set(_PLACEHOLDER.findall(original)):
            raise BeltlineError(
                f"the text {name!r} in {path} has other braces than {original!r}: keep each "
                "{word} as it is"
            )
    if not _LANGUAGE.fullmatch(texts["language"]) or texts["direction"] not in ("ltr", "rtl"):
        raise BeltlineError(
            f"{path} has an unknown language or direction: give a tag such as es or pt-BR, and "
            "ltr or rtl"
        )
    return {name: texts[name] for name in english}


def fill(text: str, **values: str) -> str:
    """A text with its `{placeholders}` filled in."""
    return _PLACEHOLDER.sub(lambda found: values[found[0][1:-1]], text)
