"""Instruction counts that neither `beltline bench` nor CI may pass. Sizes are in image.toml."""

WINDOW = 13_000
PER_S = {"walking": 75_000, "freezing": 75_000, "rest": 45_000, "raw capture at rest": 75_000}
WORST_WAKE_UP = 160_000
"""10 ms at 16 MHz."""
