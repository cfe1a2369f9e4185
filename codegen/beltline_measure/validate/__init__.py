"""`beltline validate`: every accuracy figure, measured on the public recordings.

A section is a module here, with no leading underscore, that has a one-line docstring (its title)
and `figures(data: Data) -> Iterable[Finding]`. One that needs an absent set stops there, and the
report says so.
"""

from beltline_measure.figures import Figure, Section, as_text
from beltline_measure.validate._sections import Data, as_json, section_names, validate

__all__ = ["Data", "Figure", "Section", "as_json", "as_text", "section_names", "validate"]
