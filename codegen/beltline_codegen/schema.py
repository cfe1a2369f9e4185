"""Writes the layouts of the belt and of the wearer's page, and their reference, from the schema.

Run `make generate` after changing schema.toml.
"""

from collections.abc import Iterator
from pathlib import Path

from beltline.schema import CONSTANTS, ENUMS, MESSAGES, STRUCTS, Field, Layout
from beltline.util.atomic import write_text
from beltline.version import __version__
from beltline_codegen import page_schema

NOTICE = "Generated from host/beltline/schema/schema.toml by `make generate`. Do not edit."
_C_HEAD = f"/* {NOTICE} */\n/* clang-format off */"


def _c_type(layout: Layout) -> str:
    return layout.c_type or f"bl_{layout.name}{'_message' if layout.type else ''}"


def _layouts() -> list[Layout]:
    return [layout for layout in (*STRUCTS.values(), *MESSAGES.values()) if layout.fields]


def _requests() -> list[Layout]:
    return [message for message in MESSAGES.values() if message.type < 0x80]


def _element_bytes(field: Field) -> int:
    return next(size for size in (1, 2, 4, 8) if 8 * size >= field.bits)


def _member(field: Field) -> str:
    if field.form in STRUCTS:
        return f"{_c_type(STRUCTS[field.form])} {field.name};"
    scalar = f"{'' if field.form == 'i' else 'u'}int{8 * _element_bytes(field)}_t"
    return f"{scalar} {field.name}{f'[{field.count}]' if field.count > 1 else ''};"


def _leaves(layout: Layout, prefix: str = "") -> Iterator[tuple[str, Field]]:
    for field in layout.fields:
        if field.form in STRUCTS:
            yield from _leaves(STRUCTS[field.form], f"{prefix}{field.name}.")
        else:
            yield prefix + field.name, field


def _c_enum(prefix: str, numbers: dict[str, int]) -> list[str]:
    members = [f"    BL_{prefix.upper()}_{name.upper()} = {n}," for name, n in numbers.items()]
    return ["enum {", *members, "};", ""]


def _header() -> Iterator[str]:
    yield from [_C_HEAD, "#ifndef BL_SCHEMA_H", "#define BL_SCHEMA_H", ""]
    yield from ['#include "bradykinesia.h"', '#include "codec.h"', '#include "core.h"', ""]
    yield f'#define BL_FIRMWARE_VERSION "{__version__}"'
    for part, number in zip(("MAJOR", "MINOR", "PATCH"), __version__.split("."), strict=False):
        yield f"#define BL_FIRMWARE_{part} {number}U"
    yield from (f"#define BL_{name.upper()} {value}U" for name, value in CONSTANTS.items())
    yield ""
    for name, enum in ENUMS.items():
        yield from _c_enum(name, enum.numbers)
    yield from _c_enum("message", {name: message.type for name, message in MESSAGES.items()})
    for layout in _layouts():
        yield f"/* {layout.doc} */"
        if not layout.c_type:
            yield "typedef struct {"
            yield from (f"    {_member(field)} /* {field.meaning} */" for field in layout.fields)
            yield f"}} {_c_type(layout)};"
        yield f"#define BL_{layout.name.upper()}_BYTES {layout.size}U"
        yield from [f"extern const bl_layout bl_{layout.name}_layout;", ""]
    yield from ["/* The fields of any request. */", "typedef union {"]
    yield from (f"    {_c_type(each)} {each.name};" for each in _requests() if each.fields)
    yield from ["} bl_request;", "", "typedef struct {"]
    yield "    const bl_layout *layout; /* NULL if it has no fields */"
    yield from ["    uint8_t type;", "    bool wearer; /* a wearer's key may send it */"]
    yield from ["} bl_request_rule;", f"#define BL_REQUEST_RULES {len(_requests())}U"]
    yield from ["extern const bl_request_rule bl_request_rules[BL_REQUEST_RULES];", "", "#endif"]


def _source() -> Iterator[str]:
    yield from [_C_HEAD, '#include "schema.h"', "", "#include <stddef.h>"]
    for layout in _layouts():
        name, leaves = layout.name, list(_leaves(layout))
        yield f"\nstatic const bl_field {name}_fields[] = {{"
        for path, field in leaves:
            yield f"    BL_MEMBER({_c_type(layout)}, {path}, {field.bits}, {field.count}),"
        yield "};"
        yield (
            f"const bl_layout bl_{name}_layout = "
            f"{{{name}_fields, {len(leaves)}, {layout.size}, sizeof({_c_type(layout)})}};"
        )
    yield "\nconst bl_request_rule bl_request_rules[BL_REQUEST_RULES] = {"
    for request in _requests():
        fields = f"&bl_{request.name}_layout" if request.fields else "NULL"
        yield f"    {{{fields}, BL_MESSAGE_{request.name.upper()}, {str(request.wearer).lower()}}},"
    yield "};"


def _field_table(layout: Layout) -> Iterator[str]:
    yield from ["", layout.doc]
    if layout.fields:
        yield from ["", "| Byte.bit | Field | Type | Meaning |", "|---|---|---|---|"]
    position = 0
    for field in layout.fields:
        where = f"{position // 8}.{position % 8}".removesuffix(".0")
        yield f"| {where} | `{field.name}` | `{field.type}` | {field.meaning} |"
        position += field.width


def _page() -> Iterator[str]:
    yield from [f"<!-- {NOTICE} -->", "# Messages and records", ""]
    yield "The byte layouts of the [protocol](protocol.md) and the [flash](storage.md)."
    yield "Fields are packed from the least significant bit of the first byte, without padding, so"
    yield "whole-byte integers are little-endian. `uN` and `iN` have N bits, `textN` is N bytes of"
    yield "UTF-8 padded with zeros, and `*K` makes an array."
    yield from ["", "## Messages", "", "Types below 0x80 are requests."]
    allowed = ", ".join(f"`{request.name}`" for request in _requests() if request.wearer)
    yield f"A wearer's key may send only {allowed}."
    for message in MESSAGES.values():
        yield from ["", f"### 0x{message.type:02X} `{message.name}`", *_field_table(message)]
    yield from ["", "## Structures"]
    for struct in STRUCTS.values():
        yield from ["", f"### `{struct.name}` ({struct.size} bytes)", *_field_table(struct)]
    yield from ["", "## Values"]
    for name, enum in ENUMS.items():
        yield from ["", f"### `{name}` values", ""]
        if any(enum.meanings.values()):
            yield from ["| Value | Name | Meaning |", "|---|---|---|"]
            yield from (f"| {n} | `{k}` | {enum.meanings[k]} |" for k, n in enum.numbers.items())
        else:
            yield ", ".join(f"{n} `{key}`" for key, n in enum.numbers.items())


def generated_files() -> dict[str, str]:
    """Each file's text, by its path in the repository."""
    files = {
        "firmware/generated/schema.h": _header(),
        "firmware/generated/schema.c": _source(),
        "docs/messages.md": _page(),
        page_schema.PATH: page_schema.lines(NOTICE),
    }
    return {path: "\n".join(lines) + "\n" for path, lines in files.items()}


if __name__ == "__main__":
    for path, text in generated_files().items():
        write_text(Path(path), text)
