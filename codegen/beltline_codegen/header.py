"""Writing a `Struct`, and all that it points to, as a C header of constants."""

import re
import textwrap
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from beltline.errors import BeltlineError
from beltline.util.cstruct import Struct

WIDTH = 100
INDENT = "    "


def header(
    name: str, struct: Struct, *, include: str, notes: Iterable[str] = (), extra: str = ""
) -> str:
    """A header that defines the constant `name`. `notes` open it, and the C in `extra` ends it."""
    if not re.fullmatch(r"[A-Za-z]\w*", name, flags=re.ASCII):
        raise BeltlineError(f"{name!r} is not a C name: use letters, digits and underscores")
    guard = f"{name.upper()}_GENERATED_H"
    blocks = [
        _comment(["Written by `beltline codegen`. Do not edit.", *notes])
        + f"\n#ifndef {guard}\n#define {guard}",
        "#include <stddef.h>\n#include <stdint.h>",
        f'#include "{include}"',
        "/* clang-format off */",
        *_definitions(name, struct),
        extra,
        "/* clang-format on */",
        "#endif",
    ]
    return "\n\n".join(filter(None, blocks)) + "\n"


def table_bytes(value: Any) -> int:
    """The flash taken by every array that `value` points to, at any depth."""
    if isinstance(value, Mapping):
        return sum(map(table_bytes, value.values()))
    return value.nbytes if isinstance(value, np.ndarray) else 0


def array(c_type: str, name: str, literals: list[str]) -> str:
    """The definition of a constant array."""
    body = textwrap.fill(
        ", ".join(literals), WIDTH, initial_indent=INDENT, subsequent_indent=INDENT
    )
    return f"static const {c_type} {name}[{len(literals)}] = {{\n{body}\n}};"


def _definitions(name: str, value: Any) -> Iterator[str]:
    """Whatever must be defined for `value`, each thing before the first pointer to it."""
    if isinstance(value, np.ndarray) and value.size:
        yield array(f"{value.dtype.name}_t", name, [_literal(item) for item in value.ravel()])
    elif isinstance(value, Mapping):
        for field, item in value.items():
            yield from _definitions(f"{name}_{field}", item)
        if isinstance(value, Struct):
            yield f"static const {value.c_type} {name} = {_fields(name, value, '')};"


def _fields(name: str, fields: Mapping[str, Any], indent: str) -> str:
    inner = indent + INDENT
    lines = [
        f"{inner}.{field} = {_initialiser(f'{name}_{field}', value, inner)},\n"
        for field, value in fields.items()
    ]
    return f"{{\n{''.join(lines)}{indent}}}"


def _initialiser(name: str, value: Any, indent: str) -> str:
    if value is None:
        return "NULL"
    if isinstance(value, Struct):
        return f"&{name}"
    if isinstance(value, np.ndarray):
        return name if value.size else "NULL"
    if isinstance(value, Mapping):
        return _fields(name, value, indent)
    if isinstance(value, list | tuple):
        return f"{{{', '.join(_initialiser(name, item, indent) for item in value)}}}"
    return _literal(value)


def _literal(value: Any) -> str:
    if not isinstance(value, int | np.integer):
        raise TypeError(f"the core has integers only, not {value!r}")
    return str(int(value))


def _comment(paragraphs: Iterable[str]) -> str:
    # Names come from users: nothing in them may end the comment, nest one or form a trigraph.
    plain = (re.sub(r"[^ -~]|[*?\\]", "_", paragraph) for paragraph in paragraphs)
    filled = (
        textwrap.fill(text, WIDTH, initial_indent=" * ", subsequent_indent=" * ") for text in plain
    )
    return "/" + "\n *\n".join(filled)[1:] + "\n */"
