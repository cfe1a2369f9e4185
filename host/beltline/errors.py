"""The one kind of error that users are meant to see."""

import errno

_CURES = {
    errno.EACCES: "check its permissions, or name another",
    errno.EROFS: "write somewhere else",
    errno.ENOSPC: "free some space and run this again",
    errno.ENOENT: "check the path",
    errno.EISDIR: "name a file",
    errno.ENOTDIR: "part of that path is a file, so name another",
    errno.EEXIST: "name a folder",
}


class BeltlineError(ValueError):
    """Bad input or a failed device. Its one line says what is wrong and what to do."""


def explain(error: OSError) -> str:
    """The system's refusal as such a line."""
    parts = error.filename, error.strerror or error, _CURES.get(error.errno or 0)
    return ": ".join(str(part) for part in parts if part)
