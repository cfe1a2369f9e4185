"""The raw signal that a belt logs to its card. docs/card.md gives the format.

`beltline.read` takes its samples, and `workflows.card_replay` checks a diary against it.
"""
