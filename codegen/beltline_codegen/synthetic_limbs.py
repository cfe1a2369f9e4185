"""Synthetic wrists, thighs and rest spectra with known answers. They are not models of patients.

They show that a method recovers what was put in, and nothing about how it does on people.
"""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
from scipy import signal

from beltline.fitting.arrays import Array
from beltline.fitting.motion import Motion
from beltline.recording import STANDARD_GRAVITY
from beltline.wrist.labelled import BALANCED, SYMPTOMS
from beltline_codegen.datasets.common import random_rotation

RATE_HZ = 50
ACTIVITIES = {"sitting": 0.85, "standing": 1.15}
"""Each activity and how much it scales voluntary movement."""
AT_REST = {"worn": True, "noisy": False, "windows": 37, "walking_s": 0.0}
"""The columns of a minute that the rest spectrum reads."""


def wrist_cohort(
    people: int, minutes: int, seed: int = 0, window_s: int = 60
) -> Iterator[tuple[Motion, pd.DataFrame]]:
    """Each person's signal and labels, with a new class, severity and activity in every window.

    Tremor is a 4-6 Hz line that doubles with each grade; dyskinesia is 1-4 Hz noise that grows with
    it; bradykinesia shrinks the voluntary movement. People differ in vigour, tremor frequency and
    how the sensor sits.
    """
    outcomes = [(BALANCED, 0)] * 4 + [(name, grade) for name in SYMPTOMS for grade in (1, 2, 3, 4)]
    for person in range(people):
        rng = np.random.default_rng([seed, person])
        chosen = rng.permutation(np.arange(minutes) % len(outcomes))
        labels = pd.DataFrame([outcomes[row] for row in chosen], columns=["class", "severity"])
        labels = labels.assign(
            person=f"p{person}",
            activity=rng.choice(list(ACTIVITIES), minutes),
            start_s=np.arange(minutes) * window_s,
            end_s=np.arange(1, minutes + 1) * window_s,
        )
        yield _wrist(labels, window_s * RATE_HZ, rng), labels


def _wrist(labels: pd.DataFrame, length: int, rng: np.random.Generator) -> Motion:
    count = len(labels) * length
    tremor, slowness, dyskinesia = (
        np.repeat(labels["severity"].where(labels["class"] == name, 0).to_numpy(), length)[:, None]
        for name in SYMPTOMS
    )
    activity = np.repeat(labels["activity"].map(ACTIVITIES).to_numpy(), length)[:, None]
    phase = 2 * np.pi * rng.uniform(4, 6) * np.arange(count)[:, None] / RATE_HZ
    movement = rng.uniform(0.9, 1.1) * (
        0.08 * activity * 0.5**slowness * _noise(rng, count, (0.3, 2))
        + 0.04 * 1.8**dyskinesia * (dyskinesia > 0) * _noise(rng, count, (1, 4))
        + 0.03 * 2.0**tremor * (tremor > 0) * np.sin(phase + rng.uniform(0, 6, 6))
    )
    acc = movement[:, :3] + random_rotation(rng)[0] + rng.normal(0, 0.002, (count, 3))
    gyro = 100 * movement[:, 3:] + rng.normal(0, 0.1, (count, 3))
    return Motion.from_samples(acc, RATE_HZ, gyro_dps=gyro)


def _noise(rng: np.random.Generator, count: int, band_hz: tuple[float, float]) -> Array:
    sections = signal.butter(2, band_hz, "bandpass", fs=RATE_HZ, output="sos")
    noise = signal.sosfilt(sections, rng.normal(size=(6, count))).T
    return np.asarray(noise / noise.std())


def thigh(
    periods_s: Sequence[float],
    heights_deg: Sequence[float],
    *,
    pause_s: float = 0.0,
    impact_g: float = 0.0,
    rest_s: float = 3.0,
    rate_hz: float = 100.0,
    seed: int = 0,
) -> Motion:
    """A thigh that rises and falls as a raised cosine for each period and height.

    The sensor is 25 cm from the hip, turned at random, with noise and a gyroscope bias. Each
    landing rings at 18 Hz with `impact_g`, and is followed by `pause_s`.
    """
    rng = np.random.default_rng(seed)
    starts_s = rest_s + np.cumsum([0, *np.add(periods_s, pause_s)])
    time_s = np.arange(round((starts_s[-1] + rest_s) * rate_hz)) / rate_hz
    angle, blows = np.zeros((2, len(time_s)))
    for start_s, period_s, height in zip(
        starts_s, periods_s, np.radians(heights_deg), strict=False
    ):
        angle += height * np.sin(np.pi * np.clip((time_s - start_s) / period_s, 0, 1)) ** 2
        since_s = np.maximum(time_s - start_s - period_s, 0)
        blows += impact_g * np.exp(-since_s / 0.04) * np.sin(2 * np.pi * 18 * since_s)
    speed = np.gradient(angle, time_s)
    arm = 0.25 / STANDARD_GRAVITY
    along = np.sin(angle) - arm * speed**2
    normal = np.cos(angle) + arm * np.gradient(speed, time_s) + blows
    turn, zero = random_rotation(rng), np.zeros_like(angle)
    acc = np.column_stack([zero, along, normal]) @ turn + rng.normal(0, 0.005, (len(angle), 3))
    gyro = np.column_stack([np.degrees(speed), zero, zero]) @ turn
    gyro += rng.normal(0, 0.3, gyro.shape) + rng.normal(0, 1, 3)
    return Motion.from_samples(acc, rate_hz, gyro_dps=gyro)


def thigh_cohort(people: int, seed: int = 0) -> Iterator[tuple[str, int, Motion]]:
    """For each person, a trial of every score: slower, lower, less even and fading as it rises."""
    rng = np.random.default_rng(seed)
    for person in range(people):
        pace, reach = rng.uniform(0.92, 1.08, 2)
        for score in range(5):
            periods_s = pace * (0.42 + 0.16 * score) * (1 + rng.normal(0, 0.02 + 0.02 * score, 10))
            heights_deg = reach * (22 - 4 * score) * np.linspace(1, 1 - 0.1 * score, 10)
            trial = thigh(
                list(periods_s),
                list(heights_deg),
                impact_g=0.5,
                seed=rng.bit_generator.random_raw(),
            )
            yield f"p{person}", score, trial


def rest_cohort(
    people: int, seed: int = 0
) -> Iterator[tuple[dict[str, pd.DataFrame], pd.DataFrame]]:
    """Each person's minute tables for trunk and leg, and labels: four hours that alternate.

    When OFF, even people shake at the leg and odd ones move their trunk less, so no single variable
    serves everyone. The variables are drawn directly; no signal lies behind them.
    """
    rng = np.random.default_rng(seed)
    start_s = np.arange(240) * 60.0
    off = start_s // 3600 % 2
    for person in range(people):
        sensors = {}
        for site in ("trunk", "leg"):
            shaking = off * (site == "leg" and person % 2 == 0)
            slowed = off * (site == "trunk" and person % 2 == 1)
            columns = {
                "pf4_percent": rng.normal(30 + 35 * shaking, 10),
                "jerk_mean": rng.normal(1, 0.2, len(off)),
                "jerk_moving": rng.normal(2, 0.4, len(off)),
                "moving_percent": rng.normal(55 - 30 * slowed, 10),
            }
            sensors[site] = pd.DataFrame(
                {"start_s": start_s, "start": pd.NaT, **AT_REST, **columns}
            )
        hours_s = np.arange(4) * 3600
        labels = {"state": ["on", "off"] * 2, "start_s": hours_s, "end_s": hours_s + 3600}
        yield sensors, pd.DataFrame(labels).assign(person=f"p{person}")
