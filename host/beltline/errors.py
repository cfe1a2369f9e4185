"""The one kind of error that users are meant to see."""


class BeltlineError(ValueError):
    """Bad input or a failed device. The message is one line that names the cause and the cure."""
