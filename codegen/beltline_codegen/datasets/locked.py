"""The third of each set's people on whom no choice is made, and who give the quoted figures."""

import hashlib

# Picked from head counts alone, before any result was seen, so that the rule takes close to a third
# of each set. Changing it would let people on whom choices were made into the locked figures.
_SALT = 5428


def is_locked(person: str) -> bool:
    """Whether a person is kept out of all training and tuning, and is used only for scoring.

    The answer depends on the name alone, so it is the same in a part of a set as in the whole.

    Args:
        person: As in `Trial.person`, such as `"hapt/user01"`.
    """
    digest = hashlib.sha256(f"{_SALT}:{person}".encode()).digest()
    return int.from_bytes(digest, "big") % 3 == 0
