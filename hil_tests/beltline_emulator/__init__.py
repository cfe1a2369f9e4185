"""A strict emulator of the belt, which runs the very ELF that would be flashed.

`beltline_emulator.belt` holds the whole board, and `beltline_emulator.calls` runs single functions.
"""
