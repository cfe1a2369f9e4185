"""What the suite feeds a belt: synthetic movement, hostile input, and cuts of public recordings."""

from pathlib import Path

import numpy as np

from beltline.engine.operations import Counts, Operation, Push, Stamp, Start, Stop, to_counts
from beltline.recording import Floats
from beltline.synthetic import movement
from beltline.synthetic.plan import Scene

START_NS = 1_748_854_790_123_456_789  # ten seconds before a period of ten minutes ends
_UPRIGHT, _SUPINE = (0.0, 0.0), (88.0, 0.0)
_SCENES = (
    Scene("walking", 0, 36, _UPRIGHT, _UPRIGHT, 0.0, False, freeze=(10, 28)),
    Scene("sitting", 36, 72, _UPRIGHT, _UPRIGHT, 1.0, True),
    Scene("changing", 72, 76, _UPRIGHT, _SUPINE, 1.0, False),
    Scene("lying", 76, 180, _SUPINE, _SUPINE, 1.0, False),
)


def synthetic(rate_hz: float, seconds: float) -> Counts:
    """A walk with a freeze in it, then dyskinesia on a chair, then lying down."""
    rng, time_s = np.random.default_rng(5), np.arange(round(seconds * rate_hz)) / rate_hz
    parts = [
        (scene, time_s[(scene.start_s <= time_s) & (time_s < scene.end_s)]) for scene in _SCENES
    ]
    return np.concatenate(
        [movement.counts(scene, own, rate_hz, np.eye(3), rng) for scene, own in parts if len(own)]
    )


def run_of(counts: Counts, rate_hz: float, first_ns: int = START_NS) -> list[Operation]:
    """One run at a steady rate."""
    return [Start(first_ns, round(1e9 / rate_hz)), Push(counts)]


def hostile() -> list[Operation]:
    """Where the Cortex-M4's saturating and packed arithmetic could part from the reference's.

    Full-scale noise and square waves, the slowest and the fastest rate, gaps, and a drifting clock.
    """
    rng = np.random.default_rng(7)
    noise = rng.integers(-32768, 32768, (25 * 6, 3)).astype(np.int16)
    square = to_counts(np.sign(np.sin(np.arange(40 * 8)[:, None] * [0.3, 0.9, 3.0])) * 5)
    operations = [*run_of(noise, 25), Stop(), *run_of(square, 40, START_NS + 7 * 10**9), Stop()]
    operations += [*run_of(synthetic(1000, 0.5), 1000, START_NS + 16 * 10**9), Stop()]
    first_ns = START_NS + 3600 * 10**9
    operations.append(Start(first_ns, round(1e9 / 52)))
    for second, counts in enumerate(np.split(synthetic(54, 10), 10), start=1):
        operations += [Push(counts), Stamp(first_ns + second * 10**9)]
    return operations


def real_walk(recordings_dir: Path) -> tuple[Floats, float]:
    """Two minutes from HAPT, in g, and their rate: sitting, lying, then walking."""
    path = next((recordings_dir / "hapt").rglob("acc_exp01_user01.txt*"))
    return np.loadtxt(path)[4700:10701], 50.0


def real_freeze(recordings_dir: Path) -> tuple[Floats, float]:
    """Forty seconds from Daphnet's trunk sensor, in g, around the start of its longest freeze."""
    rows = np.loadtxt(next((recordings_dir / "daphnet").rglob("S02R01.txt*")))
    edges = np.flatnonzero(np.diff(rows[:, 10] == 2))
    onset = edges[::2][np.argmax(edges[1::2] - edges[::2])]
    return rows[onset - 20 * 64 : onset + 20 * 64, 7:10] / 1000, 64.0
