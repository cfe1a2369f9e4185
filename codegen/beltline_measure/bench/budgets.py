"""Instruction counts that neither `beltline bench` nor CI may pass, with either compiler.

The budgets of flash and RAM are in firmware/image.toml.
"""

WINDOW = 9_800
PER_S = {"walking": 50_000, "freezing": 50_000, "rest": 25_000}
PER_S_RAW_CAPTURE = 80_000
"""While walking. It includes polling the card, so it depends on the delays of the card's model."""
WORST_WAKE_UP = 100_000
