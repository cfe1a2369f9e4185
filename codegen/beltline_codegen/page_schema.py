"""Writes the part of the schema that the wearer's page uses, as typed JavaScript."""

from collections.abc import Iterator

from beltline.schema import CONSTANTS, ENUMS, MESSAGES, STRUCTS, Field, Layout

PATH = "host/beltline/companion/page/schema.js"

_CONSTANTS = (
    *("protocol_version", "max_frame_bytes", "record_bytes", "records_per_frame"),
    "saved_version",
)
_ENUMS = {"error": "ERRORS", "marked": "MARKED", "role": "ROLE"}
_STRUCTS = ("frame_head", "saved_head")
_MESSAGES = (
    *("hello", "welcome", "sealed_request", "sealed_answer", "error"),
    *("get_info", "info", "read", "records", "add_mark", "get_worn", "worn"),
)
_TYPES = {"number": "number", "bigint": "bigint", "text": "string", "bytes": "Uint8Array"}
_EXACT_BITS = 53  # of a JavaScript number


def _form(field: Field) -> str:
    if field.form == "text":
        return "text"
    if field.form == "u" and field.count == 1:
        return "number" if field.bits <= _EXACT_BITS else "bigint"
    if field.form == "u" and field.bits == 8:
        return "bytes"
    raise NotImplementedError(f"the page's codec.js cannot hold {field.name}, a {field.type}")


def _layout(layout: Layout) -> Iterator[str]:
    name = layout.name.title().replace("_", "") + "Fields"
    yield from ["", "/**", f" * {layout.doc}"]
    yield f" * @typedef {{{'object' if layout.fields else '{}'}}} {name}"
    for field in layout.fields:
        yield f" * @property {{{_TYPES[_form(field)]}}} {field.name} {field.meaning}"
    yield from [" */", f'/** @type {{import("./codec.js").Layout<{name}>}} */']
    head = f"type: 0x{layout.type:02x}, bytes: {layout.size}"
    yield f"export const {layout.name.upper()} = {{ {head}, fields: ["
    yield from (f'  ["{field.name}", "{_form(field)}", {field.width}],' for field in layout.fields)
    yield "] };"


def lines(notice: str) -> Iterator[str]:
    """The module's lines, under a comment that says where they come from."""
    yield from [f"// {notice}", ""]
    yield from (f"export const {name.upper()} = {CONSTANTS[name]};" for name in _CONSTANTS)
    for name, constant in _ENUMS.items():
        yield f"\nexport const {constant} = {{"
        yield from (f"  {key}: {number}," for key, number in ENUMS[name].numbers.items())
        yield "};"
    for layout in [STRUCTS[name] for name in _STRUCTS] + [MESSAGES[name] for name in _MESSAGES]:
        yield from _layout(layout)
