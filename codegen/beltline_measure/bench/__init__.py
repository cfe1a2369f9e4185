"""Measurements of speed, size, memory and charge: `beltline bench`.

The command and its JSON are stable. Of the modules here, only `link` and `reading` are.
"""
