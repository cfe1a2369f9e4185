"""Numbers as locales and spreadsheets write them."""

import math
import re
from dataclasses import dataclass

_GROUPED = r"[1-9]\d{0,2}(?:[ ,.'\xa0\u202f]\d{3})+(?:[.,]\d+)?"
NUMBER = re.compile(
    rf"[-+−]?(?:(?:\d+[.,]?\d*|[.,]\d+)(?:e[-+−]?\d+)?|{_GROUPED}|inf|infinity);?", re.IGNORECASE
)
_THOUSANDS = {
    mark: re.compile(rf"[-+−]?[1-9]\d{{0,2}}(?:[{mark}]\d{{3}})+(?:[{other}]\d+)?")
    for mark, other in (",.", ".,")
}
_HUNDREDS = re.compile(r"[-+−]?[1-9]\d\d")
_SPACING = str.maketrans("−", "-", " '\xa0\u202f;")


@dataclass(frozen=True)
class Numerals:
    """The decimal mark, and the point or comma that groups thousands, if one does."""

    decimal: str = "."
    thousands: str = ""

    @classmethod
    def of(cls, columns: list[list[str]]) -> "Numerals":
        """Judge from some cells of each numeric column."""
        cells = [cell for column in columns for cell in column]
        for mark, other in (",.", ".,"):
            marked = [cell for cell in cells if mark in cell]
            if marked and all(map(_THOUSANDS[mark].fullmatch, marked)):
                # 1,003 alone could be either; beside 997, or with a second mark, it is a thousand.
                twice = any(cell.count(mark) > 1 or other in cell for cell in marked)
                if twice or any(
                    any(mark in cell for cell in column) and any(map(_HUNDREDS.fullmatch, column))
                    for column in columns
                ):
                    return cls(other, mark)
        commas, points = (sum(mark in cell for cell in cells) for mark in ",.")
        return cls("," if commas > points else ".")

    def value(self, cell: str) -> float | None:
        """None for an empty cell, and NaN for one that is not a number."""
        if not cell:
            return None
        try:
            return float(cell.replace(self.thousands, "").replace(",", ".").translate(_SPACING))
        except ValueError:
            return math.nan
