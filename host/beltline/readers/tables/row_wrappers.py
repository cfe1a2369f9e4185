"""What serial monitors and spreadsheets put around the cells of every row."""

import re
from dataclasses import dataclass, field

_QUOTED_ROW = re.compile(rb'"[^"]*(?:[,;\t][^",;\t]*){2}"[,;\t]*\s*')
_ARROW = re.compile(rb"[\d:.]+ -> ")
_KEY = re.compile(rb"(?<![\w:.-])([A-Za-z]\w{0,30}) ?[:=] *(?=[-+]?\.?\d)")


@dataclass
class RowWrapper:
    """`swaps` turn the lines into a plain table. `keys` are the names in rows such as `x=1,y=2`."""

    swaps: list[tuple[bytes, bytes]] = field(default_factory=list)
    keys: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, lines: list[bytes]) -> "RowWrapper":
        """Judge from a file's first lines, of which the later are surely data."""
        probes = [line for line in lines[len(lines) // 2 :][-21:-1] if 1 < len(line) < 1000]
        found = cls()
        if not probes:
            return found
        if all(map(_QUOTED_ROW.fullmatch, probes)):
            found.swaps.append((b'"', b""))
        if all(map(_ARROW.match, probes)):
            marks = [mark for mark in (b";", b"\t", b",") if mark in probes[0]]
            found.swaps.append((b" -> ", marks[0] if marks else b" "))
        keys = {tuple(_KEY.findall(line)) for line in probes}
        if len(keys) == 1 and len(names := keys.pop()) >= 3:
            found.keys = [name.decode() for name in names]
        return found

    def remove(self, block: bytes | memoryview) -> bytes | memoryview:
        """Whole lines, without the wrapping."""
        for old, new in self.swaps:
            block = bytes(block).replace(old, new)
        return _KEY.sub(b"", block) if self.keys else block
