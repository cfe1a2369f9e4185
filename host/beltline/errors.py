"""The one kind of error that users are meant to see."""


class BeltlineError(ValueError):
    """Bad input or a failed device. Its one line says what is wrong and what to do."""
