"""The synthetic patient as users see it: samples, and the truth behind them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cached_property
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from beltline.errors import BeltlineError
from beltline.recording import CHUNK_SAMPLES, Chunk, Floats, Recording, Stream
from beltline.synthetic import movement
from beltline.synthetic.course import HOUR, MINUTE, Course, course, within
from beltline.synthetic.plan import Scene, plan

DEFAULT_START = datetime(2025, 6, 2, tzinfo=ZoneInfo("Europe/Madrid"))
SOURCE = "synthetic patient"
DIARY_STEP_S = 30 * MINUTE


@dataclass(frozen=True, eq=False)
class Patient:
    """Every `_s` is seconds from the first sample. The samples are made when they are asked for."""

    start: datetime
    duration_s: float
    rate_hz: float
    seed: int
    course: Course
    scenes: list[Scene]

    def blocks(self) -> Iterator[NDArray[np.int16]]:
        """All samples in order, a few minutes at a time, as (n, 3) counts of 1/8,192 g."""
        total, mounting = round(self.duration_s * self.rate_hz), _mounting(self.seed)
        for number, scene in enumerate(self.scenes):
            first, end = (math.ceil(edge * self.rate_hz) for edge in (scene.start_s, scene.end_s))
            rng = np.random.default_rng([self.seed, 3, number])
            time_s = np.arange(first, end) / self.rate_hz
            counts = movement.counts(scene, time_s, self.rate_hz, mounting, rng)
            if len(block := counts[max(0, -first) : total - first]):
                yield block

    def counts(self) -> NDArray[np.int16]:
        """All of `blocks` in one array."""
        return np.concatenate(list(self.blocks()))

    def stream(self) -> Stream:
        """The recording in pieces, which takes little memory however long it is."""

        def chunks() -> Iterator[Chunk]:
            first = 0
            for counts in _joined(self.blocks()):
                time_s = np.arange(first, first + len(counts)) / self.rate_hz
                yield Chunk(time_s, _in_g(counts))
                first += len(counts)

        return Stream(chunks, self.rate_hz, self.start, SOURCE)

    @cached_property
    def recording(self) -> Recording:
        """The whole recording in memory: 90 MB a day at 52 Hz."""
        acc_g = _in_g(self.counts())
        time_s = np.arange(len(acc_g)) / self.rate_hz
        return Recording(acc_g, time_s, self.rate_hz, self.start, source=SOURCE)

    def truth(self, time_s: ArrayLike) -> pd.DataFrame:
        """`state` (on, off, intermediate, asleep), `dyskinesia`, `worn` and `activity` then.

        Args:
            time_s: One time or several, in seconds from the first sample.

        Example:
            >>> patient(days=1).truth(3 * 3600)["state"].item()
            'asleep'
        """
        times = np.atleast_1d(np.asarray(time_s, dtype=float))
        index = np.searchsorted([scene.start_s for scene in self.scenes[1:]], times, side="right")
        activity = np.array([scene.activity for scene in self.scenes])[index]
        return self._timed(times).assign(
            state=self.course.state(times),
            dyskinesia=within(self.course.dyskinesias, times),
            worn=~np.isin(activity, ["table", "handling"]),
            activity=activity,
        )

    @property
    def diary(self) -> pd.DataFrame:
        """The diary of a faultless patient: `time_s`, `time`, `state` and `dyskinesia`.

        There is an entry for the middle of each waking half hour of the clock. It speaks for
        that whole half hour, so one with a switch in it is intermediate.
        """
        first_s = self.course.begin_s % DIARY_STEP_S + DIARY_STEP_S / 2
        times = np.arange(first_s, self.duration_s, DIARY_STEP_S)
        before, after = (self.course.state(times + side * DIARY_STEP_S / 2) for side in (-1, 1))
        entries = self.truth(times).assign(state=np.where(before == after, before, "intermediate"))
        awake = (before != "asleep") & (after != "asleep")
        return (
            pd.DataFrame(entries[awake]).drop(columns=["worn", "activity"]).reset_index(drop=True)
        )

    @property
    def doses(self) -> pd.DataFrame:
        """`time_s`, `time` and `label`, as in `Result.doses`."""
        times = [time_s for time_s in self.course.doses_s if 0 <= time_s < self.duration_s]
        return self._timed(np.array(times, dtype=float)).assign(label="levodopa")

    @property
    def walks(self) -> pd.DataFrame:
        """`start_s` and `end_s` of each walk, its freeze included."""
        return self._spans([(s.start_s, s.end_s) for s in self.scenes if s.activity == "walking"])

    @property
    def freezes(self) -> pd.DataFrame:
        """`start_s` and `end_s` of each freeze."""
        return self._spans([scene.freeze for scene in self.scenes if scene.freeze])

    def _timed(self, time_s: Floats) -> pd.DataFrame:
        moments = pd.Timestamp(self.start) + pd.to_timedelta(time_s, unit="s")
        return pd.DataFrame({"time_s": time_s, "time": moments})

    def _spans(self, spans: list[tuple[float, float]]) -> pd.DataFrame:
        edges = np.clip(np.reshape(spans, (-1, 2)), 0, self.duration_s)
        return pd.DataFrame(edges[edges[:, 0] < edges[:, 1]], columns=["start_s", "end_s"])


def patient(
    days: float = 3, seed: int = 0, rate_hz: float = 52, start: datetime = DEFAULT_START
) -> Patient:
    """A person with motor fluctuations who wears the belt for `days` times 24 hours.

    The routine follows the local clock of `start` (UTC if it has no zone): up at about 06:40, four
    doses from 07:30, the belt on a table for most of an hour near 21:00, and in bed by 23:15.
    Steps are 14% smaller when OFF, and each walk's vigour varies by 8%.

    Args:
        days: Up to 366; it need not be whole.
        seed: 0 or more. The same arguments give the same samples.
        rate_hz: From 25 to 1,000.
        start: The time of the first sample.

    Raises:
        BeltlineError: If an argument is out of its range.

    Example:
        >>> beltline.analyze(patient(days=1).stream()).fluctuation.found
        True
    """
    if not 0 < days <= 366 or not 25 <= rate_hz <= 1000 or seed < 0:
        raise BeltlineError(
            "a synthetic patient needs up to 366 days, 25 to 1,000 Hz and a seed of 0 or more"
        )
    start = start if start.tzinfo else start.replace(tzinfo=UTC)
    duration_s = days * 24 * HOUR
    history = course(start, duration_s, seed)
    return Patient(
        start, duration_s, float(rate_hz), seed, history, plan(history, duration_s, seed)
    )


def _mounting(seed: int) -> Floats:
    """The rotation of a belt that sits a little askew."""
    skew = np.cross(np.eye(3), np.random.default_rng([seed, 2]).uniform(-0.12, 0.12, 3))
    return np.linalg.solve(np.eye(3) - skew, np.eye(3) + skew)


def _in_g(counts: NDArray[np.int16]) -> Floats:
    return counts * np.float32(1 / movement.COUNTS_PER_G)


def _joined(blocks: Iterator[NDArray[np.int16]]) -> Iterator[NDArray[np.int16]]:
    held: list[NDArray[np.int16]] = []
    for block in blocks:
        held.append(block)
        if sum(map(len, held)) >= CHUNK_SAMPLES:
            yield np.concatenate(held)
            held = []
    if held:
        yield np.concatenate(held)
