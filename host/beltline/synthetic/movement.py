"""What the accelerometer reads during a scene."""

import numpy as np
from numpy.typing import NDArray

from beltline.recording import STANDARD_GRAVITY, Floats
from beltline.synthetic import gait
from beltline.synthetic.plan import Scene
from beltline.synthetic.shapes import band_noise, bump, ease, fade

COUNTS_PER_G = 8192
NOISE_G = 0.0015
BREATH_HZ, PULSE_HZ = 0.24, 1.1
FIDGETS_PER_S = 1 / 45


def counts(
    scene: Scene, time_s: Floats, rate_hz: float, mounting: Floats, rng: np.random.Generator
) -> NDArray[np.int16]:
    """The samples at `time_s`, from a sensor that `mounting` turns away from the body's axes."""
    progress = (time_s - scene.start_s) / (scene.end_s - scene.start_s)
    if scene.activity in ("changing", "handling"):
        body = _change(scene, time_s, progress, rate_hz, rng)
    elif scene.activity == "walking":
        body = gait.walk(scene, time_s, rate_hz, rng) + _gravity(*scene.last_tilt)
    elif scene.activity == "table":
        body = np.tile(_gravity(*scene.last_tilt), (len(time_s), 1))
    else:
        body = _rest(scene, time_s, rate_hz, rng) + _gravity(*scene.last_tilt)
    reading = rng.standard_normal((len(time_s), 3), dtype=np.float32)
    reading *= NOISE_G * COUNTS_PER_G
    reading += body @ (mounting.T * (COUNTS_PER_G / STANDARD_GRAVITY))
    return np.rint(reading, out=reading).astype(np.int16)


def _gravity(lean_deg: Floats | float, roll_deg: Floats | float) -> Floats:
    lean, roll = np.radians(lean_deg), np.radians(roll_deg)
    direction = [np.cos(lean), np.sin(lean) * np.sin(roll), np.sin(lean) * np.cos(roll)]
    return np.asarray(STANDARD_GRAVITY * np.stack(direction, axis=-1))


def _change(
    scene: Scene, time_s: Floats, progress: Floats, rate_hz: float, rng: np.random.Generator
) -> Floats:
    """Rising, sitting down, turning in bed, or taking the belt off."""
    first, last = np.array(scene.first_tilt), np.array(scene.last_tilt)
    lean, roll = (first + ease(progress)[:, None] * (last - first)).T
    envelope = fade(time_s, scene.start_s, scene.end_s, 0.8)
    bow_deg = 28 if max(first[0], last[0]) < 45 else 5
    body = _gravity(lean - bow_deg * np.sin(np.pi * progress) ** 2, roll)
    lift = np.sign(first[0] - last[0]) * (0.7 + 0.6 * scene.mobility)
    body[:, 0] += lift * np.sin(2 * np.pi * progress) * envelope[:, 0]
    roughness = 0.6 if scene.activity == "handling" else 0.12
    return body + roughness * envelope * band_noise(rng, len(time_s), rate_hz, 0.5, 8)


def _rest(scene: Scene, time_s: Floats, rate_hz: float, rng: np.random.Generator) -> Floats:
    """Breath and pulse; and when awake, sway, small shifts and perhaps dyskinesia."""
    # Whole cycles are dropped in double precision, so that the quicker single will do for the rest.
    breaths = time_s * BREATH_HZ + 0.3 * np.sin(time_s / 11)
    breath = np.sin((breaths - np.floor(breaths)).astype(np.float32) * np.float32(2 * np.pi))
    beats = time_s * PULSE_HZ
    beat = (beats - np.floor(beats) - 0.5).astype(np.float32) / np.float32(PULSE_HZ)
    pulse = bump(beat, 0.08) * np.sin(np.float32(2 * np.pi * 6) * beat)
    body: Floats = np.column_stack([breath, pulse]) @ [[0.045, 0.02, 0.05], [0.04, 0.01, 0.02]]
    if scene.activity == "lying":
        return body

    count = len(time_s)
    restlessness = np.full(count, 0.03 if scene.activity == "standing" else 0.012)
    for centre in rng.integers(count, size=rng.poisson(FIDGETS_PER_S * count / rate_hz)):
        near = slice(max(0, centre - round(3 * rate_hz)), centre + round(3 * rate_hz))
        restlessness[near] += rng.uniform(0.03, 0.15) * bump(time_s[near] - time_s[centre], 0.7)
    body += restlessness[:, None] * band_noise(rng, count, rate_hz, 0.15, 2.5)
    if scene.dyskinetic:
        writhing = band_noise(rng, count, rate_hz, 1, 2.8) * [0.22, 0.55, 0.45]
        body += writhing * fade(time_s, scene.start_s, scene.end_s, 1)
    return body
