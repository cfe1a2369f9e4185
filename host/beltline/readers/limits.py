"""Limits on what is read, set well above real use, so that a wrong file is refused quickly."""

LINE_BYTES = 1 << 16
COLUMNS = 1024
PREAMBLE_BYTES = 1 << 19
UNPACKED_BYTES = 64 << 30
PACKING_RATIO = 500  # Deflate peaks near 1,030; one row repeated packs about 400 to 1.
PACKING_FREE_BYTES = 128 << 20  # Up to here any ratio passes.
SPAN_DAYS = 400
JSON_BYTES = 64 << 20
SHEET_BYTES = 32 << 20
SHEET_ROWS = 200_000
