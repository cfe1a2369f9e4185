"""Describes callables and commands as lines of text, to compare a release with today's code."""

import inspect

_MARKS = {"VAR_POSITIONAL": "*", "VAR_KEYWORD": "**", "KEYWORD_ONLY": ":"}


def arguments(thing):
    """As `path rate_hz= :force= **more`: `=` has a default, and `:` is keyword-only."""
    try:
        found = inspect.signature(thing).parameters.values()
    except (TypeError, ValueError):
        return []
    return [
        _MARKS.get(each.kind.name, "") + each.name + "=" * (each.default is not each.empty)
        for each in found
    ]


def flags(command, name="beltline"):
    """Each command's name with its options, and its arguments in capitals."""
    words = [
        word if word.startswith("-") else word.upper()
        for each in command.params
        for word in each.opts + each.secondary_opts
    ]
    yield name, words
    for word, inner in getattr(command, "commands", {}).items():
        yield from flags(inner, f"{name}/{word}")
