"""A belt that is not on a body: dropped, thrown on a bed, or put down with a knock.

These are drawn from simple mechanics, and have not been compared with a real dropped belt.
"""

import numpy as np
from scipy.spatial.transform import Rotation

from beltline.recording import STANDARD_GRAVITY, Floats
from beltline.synthetic.shapes import band_noise, ease, log_uniform

RATE_HZ = 200.0
KINDS = ("dropped", "thrown", "put_down")
HELD_S, RESTING_S = 5.0, 4.0
_LEAST_BOUNCE_M_S = 0.3


def loose_belt(kind: str, rng: np.random.Generator) -> Floats:
    """Five seconds in a hand, a landing, and four seconds at rest, in g at `RATE_HZ`.

    Args:
        kind: `dropped` falls 0.08 to 1.3 m to a floor. `thrown` is tossed and lands on a mattress.
            `put_down` is turned over and knocked on a table, and never flies.
        rng: Chooses the heights, spins, surfaces and directions.
    """
    held_up, rest_up = _direction(rng), _direction(rng)
    hand_g = log_uniform(0.003, 0.25, rng)
    if kind == "put_down":
        parts = [_held(held_up, rest_up, hand_g, rng)]
        parts += _landing(rng.uniform(0.1, 0.7), rng.uniform(0.01, 0.05), 0.0, rest_up, rng)
        wobble_g, wobble_s = rng.uniform(0, 0.4), rng.uniform(0.01, 0.1)
    else:
        last_up = held_up if rng.random() < 0.5 else _towards(held_up, _direction(rng), 0.6)
        parts = [_held(held_up, last_up, hand_g, rng)]
        thrown = kind == "thrown"
        rise_m_s = rng.uniform(0, 2.5) if thrown else 0.0
        if thrown:
            push_m_s = rise_m_s * last_up + rng.uniform(0, 3) * _direction(rng)
            parts.append(last_up + _pulse(push_m_s, rng.uniform(0.2, 0.4)))
        height_m = log_uniform(0.08, 0.8 if thrown else 1.3, rng)
        speed_m_s = np.sqrt(rise_m_s**2 + 2 * STANDARD_GRAVITY * height_m)
        parts.append(_flight((rise_m_s + speed_m_s) / STANDARD_GRAVITY, rng))
        contact_s = rng.uniform(0.06, 0.25) if thrown else log_uniform(0.01, 0.08, rng)
        parts += _landing(speed_m_s, contact_s, rng.uniform(0, 0.45), rest_up, rng)
        wobble_g, wobble_s = rng.uniform(0, 0.8), rng.uniform(0.03, 0.5 if thrown else 0.2)
    time_s = _times_s(RESTING_S)
    wobble = np.exp(-time_s / wobble_s) * np.sin(2 * np.pi * rng.uniform(2, 10) * time_s)
    parts.append(rest_up + wobble_g * wobble * _direction(rng))
    acc_g = np.vstack(parts)
    return acc_g + rng.normal(0, log_uniform(0.001, 0.006, rng), acc_g.shape)


def _times_s(length_s: float) -> Floats:
    """A column of the middles of the samples."""
    return (np.arange(max(1, round(length_s * RATE_HZ)))[:, None] + 0.5) / RATE_HZ


def _direction(rng: np.random.Generator) -> Floats:
    vector = rng.normal(size=3)
    return np.asarray(vector / np.linalg.norm(vector))


def _towards(first: Floats, last: Floats, share: Floats | float) -> Floats:
    """The direction that lies a share of the way from one direction to another."""
    turn = Rotation.align_vectors(last, first)[0].as_rotvec()
    return np.asarray(Rotation.from_rotvec(share * turn).apply(first))


def _held(first_up: Floats, last_up: Floats, hand_g: float, rng: np.random.Generator) -> Floats:
    time_s = _times_s(HELD_S)
    up = _towards(first_up, last_up, ease(1 + (time_s - HELD_S) / rng.uniform(0.4, 2.5)))
    return up + hand_g * band_noise(rng, len(time_s), RATE_HZ, 0.5, 4)


def _flight(length_s: float, rng: np.random.Generator) -> Floats:
    """A spinning belt feels only the pull toward its centre of mass."""
    time_s = _times_s(length_s)
    spin_g = 0.5 * rng.random() ** 3
    return spin_g * _towards(_direction(rng), _direction(rng), time_s)


def _pulse(change_m_s: Floats, length_s: float) -> Floats:
    """Half a sine that changes the velocity by that much."""
    time_s = _times_s(length_s)
    shape = np.sin(np.pi * time_s * RATE_HZ / len(time_s))
    return np.asarray(shape / shape.sum() * RATE_HZ * change_m_s / STANDARD_GRAVITY)


def _landing(
    speed_m_s: float, contact_s: float, bounce: float, rest_up: Floats, rng: np.random.Generator
) -> list[Floats]:
    """Contacts and the flights between them, each `bounce` times as fast as the last."""
    parts = []
    while speed_m_s * bounce > _LEAST_BOUNCE_M_S:
        up = _towards(rest_up, _direction(rng), rng.random())
        parts.append(_pulse((1 + bounce) * speed_m_s * up, contact_s))
        speed_m_s *= bounce
        parts.append(_flight(2 * speed_m_s / STANDARD_GRAVITY, rng))
    return [*parts, rest_up + _pulse(speed_m_s * rest_up, contact_s)]
