"""The acceleration of a walk at the waist, in m/s² along up, right and forward."""

import numpy as np
from numpy.typing import NDArray

from beltline.recording import Floats
from beltline.synthetic.plan import Scene
from beltline.synthetic.shapes import band_noise, bump, fade

# As in a typical responder of tdcsfog: smaller steps when OFF, at nearly the same cadence, and one
# walk differs from the next by half as much as OFF does from ON.
FLUENCY_OFF, FLUENCY_ON = 6.1, 7.1
CADENCE_OFF_SPM, CADENCE_ON_SPM = 108.0, 106.0
WALK_VIGOUR_SD, WALK_CADENCE_SD = 0.08, 0.035
_PHASES = 1024
_FLUENCY_SCALE, _FLUENCY_TOP_HZ = 1.54, 10.0


def _stride_spectrum() -> NDArray[np.complex128]:
    """One stride that begins at the left heel's strike, as harmonics (rows) of the three axes."""
    step = np.arange(_PHASES) / (_PHASES / 2)

    def each_step(centre: float, width: float) -> Floats:
        return bump((step - centre + 0.5) % 1 - 0.5, width)

    def left_less_right(centre: float, width: float) -> Floats:
        return bump((step - centre + 1) % 2 - 1, width) - bump((step - centre) % 2 - 1, width)

    # The trunk is lowest in double support, is jolted and braked by each heel, and is pushed away
    # from the foot that it stands on.
    up = 2.0 * np.cos(2 * np.pi * (step - 0.08)) + 1.8 * each_step(0.05, 0.05)
    up += 1.0 * each_step(0.3, 0.05) - 0.8 * each_step(0.18, 0.04) + 0.1 * np.sin(np.pi * step)
    right = 0.7 * np.sin(np.pi * step) + left_less_right(0.08, 0.05) - left_less_right(0.23, 0.06)
    forward = -1.2 * np.sin(2 * np.pi * step) + 1.5 * each_step(-0.02, 0.05)
    forward -= 1.8 * each_step(0.12, 0.06)
    spectrum = np.fft.rfft(np.column_stack([up, right, forward]), axis=0) / _PHASES
    spectrum[0] = 0
    return spectrum


_SPECTRUM = _stride_spectrum()


def walk(scene: Scene, time_s: Floats, rate_hz: float, rng: np.random.Generator) -> Floats:
    """Smaller steps when OFF, and with the scene's freeze if it has one."""
    count, limits = len(time_s), [0, 1]
    fluency = np.interp(scene.mobility, limits, [FLUENCY_OFF, FLUENCY_ON])
    fluency *= rng.normal(1, WALK_VIGOUR_SD)
    cadence_spm = np.interp(scene.mobility, limits, [CADENCE_OFF_SPM, CADENCE_ON_SPM])
    stride_hz = float(cadence_spm) / 120 * rng.normal(1, WALK_CADENCE_SD)

    harmonics_hz = np.arange(len(_SPECTRUM))[:, None] * stride_hz
    counted = _SPECTRUM * (harmonics_hz <= _FLUENCY_TOP_HZ)
    gain = fluency / (_FLUENCY_SCALE * np.linalg.norm(counted, axis=1).sum())
    sampled = _SPECTRUM * (harmonics_hz < 0.45 * rate_hz)
    stride = np.fft.irfft(sampled, _PHASES, axis=0) * _PHASES * gain

    pace, vigour, _ = band_noise(rng, count, rate_hz, 0.05, 0.7).T
    strides = np.cumsum(stride_hz * (1 + 0.025 * pace)) / rate_hz + rng.random()
    signal = stride[(strides * _PHASES).astype(int) % _PHASES] * (1 + 0.05 * vigour)[:, None]
    signal += 0.12 * gain * band_noise(rng, count, rate_hz, 0.3, 12)
    if scene.freeze is not None:
        frozen = fade(time_s, scene.freeze[0] - 0.3, scene.freeze[1] + 0.3, 0.6)
        signal += frozen * (_trembling(count, rate_hz, rng) - signal)
    return np.asarray(signal * fade(time_s, scene.start_s, scene.end_s, 0.8))


def _trembling(count: int, rate_hz: float, rng: np.random.Generator) -> Floats:
    """Knees that tremble at a few hertz while the weight shifts and the feet stay put."""
    centre_hz = rng.uniform(4, 6)
    tremor = band_noise(rng, count, rate_hz, centre_hz - 1, centre_hz + 1.5) * [0.6, 0.6, 0.45]
    shifting = band_noise(rng, count, rate_hz, 0.5, 3) * [0.1, 0.35, 0.2]
    return np.asarray(tremor + shifting + 0.15 * band_noise(rng, count, rate_hz, 6, 12))
