"""`beltline validate`: every accuracy figure, measured on the public recordings.

A section is a module here, with no leading underscore, that has a one-line docstring (its title)
and `figures(data: Data) -> Iterable[Figure]`. One that needs an absent set stops there, and the
report says so.
"""

from beltline_codegen.validate._frame import (
    Data,
    Figure,
    Section,
    as_json,
    as_text,
    section_names,
    validate,
)

__all__ = ["Data", "Figure", "Section", "as_json", "as_text", "section_names", "validate"]
