"""Steps, their sides, and the walks that they make up."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from beltline.engine.events import SIDES
from beltline.engine.reference.contacts import Contact
from beltline.engine.reference.fixed import Ints, divide, ints

LEFT, RIGHT = range(len(SIDES))
LONGEST_STEP = 60
USUAL_STEP = 24
STEADY_Q28 = 259_288_740
SURE_STEPS, UNCONFIRMED_STEPS = 4, 10


class Walk(NamedTuple):
    """A row for each step. Those before the walk was confirmed count with the one that did it."""

    sample: Ints
    side: Ints
    strength: Ints
    up_q14: Ints
    known: Ints


def _ends(chain: list[Contact], contact: Contact) -> bool:
    """A pause ends any chain; an unconfirmed one also ends when it is long or the trunk tilts."""
    if contact.sample - chain[-1].sample > LONGEST_STEP:
        return True
    if sum(c.sure for c in chain[:UNCONFIRMED_STEPS]) >= SURE_STEPS:
        return False
    return len(chain) == UNCONFIRMED_STEPS or bool(contact.up_q14 @ chain[-1].up_q14 < STEADY_Q28)


def _chains(contacts: Iterable[Contact]) -> Iterator[list[Contact]]:
    """Contacts close enough together to be one walk, confirmed or not."""
    chain: list[Contact] = []
    for contact in contacts:
        if chain and _ends(chain, contact):
            yield chain
            chain = []
        chain.append(contact)
    if chain:
        yield chain


def walks(contacts: Iterable[Contact]) -> Iterator[Walk]:
    """The confirmed walks of one run."""
    forward = np.zeros(3, dtype=np.int64)
    for chain in _chains(contacts):
        forwards, sways = np.zeros((2, len(chain), 3), dtype=np.int64)
        sway = np.zeros(3, dtype=np.int64)
        for number, contact in enumerate(chain):
            forwards[number] = forward = forward + contact.braking - divide(forward, 16)
            sways[number] = sway = contact.sway - (sway - divide(sway, 8))
        confirmed = int(np.searchsorted(np.cumsum([c.sure for c in chain]), SURE_STEPS))
        if confirmed == len(chain):
            continue
        numbers = np.arange(len(chain))
        ups_q14 = ints([contact.up_q14 for contact in chain])
        leftward = (np.cross(ups_q14, forwards) * sways).sum(axis=1)
        sides = np.select([leftward > 0, leftward < 0], [RIGHT, LEFT], numbers % 2)
        counted = np.maximum(numbers, confirmed)
        yield Walk(
            sample=ints([contact.sample for contact in chain]),
            side=sides[counted] ^ ((counted - numbers) % 2),
            strength=ints([contact.strength for contact in chain]),
            up_q14=ups_q14[counted],
            known=ints([contact.known for contact in chain])[counted],
        )
