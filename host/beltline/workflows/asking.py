"""Asking before a step that is hard to take back."""

import sys

from beltline.summary.formatting import printable


def agreed(question: str, *, yes: bool, unattended: bool) -> bool:
    """Whether to go on.

    Args:
        question: What to ask on a terminal. Anything but `y` or `yes` is a no.
        yes: The user has agreed beforehand, with `--yes`.
        unattended: The answer when there is no terminal to ask on.
    """
    if yes:
        return True
    if sys.stdin is None or not sys.stdin.isatty():
        return unattended
    print(f"{printable(question)} [y/N] ", end="", file=sys.stderr, flush=True)
    return sys.stdin.readline().strip().lower() in ("y", "yes")


def to_set_clock(doubt: str, *, yes: bool, unattended: bool = False) -> bool:
    """Whether the belt should take this computer's time in spite of the doubt."""
    question = f"The clocks disagree: {doubt}. Is this computer right?"
    return agreed(question, yes=yes, unattended=unattended)
