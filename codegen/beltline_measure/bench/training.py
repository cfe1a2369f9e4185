"""CPU time and peak memory of training the wrist model on 10,000 synthetic minutes."""

from __future__ import annotations

import multiprocessing
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from typing import TYPE_CHECKING

import pandas as pd

from beltline import wrist
from beltline_codegen.synthetic_limbs import wrist_cohort
from beltline_measure.bench.reading import peak_bytes
from beltline_measure.figures import Figure, Finding

if TYPE_CHECKING:  # A process whose memory is measured must not import the data sets.
    from beltline_measure.bench.signals import Signals

TITLE = "Training the wrist model"
PEOPLE, MINUTES = 25, 400


def _train() -> tuple[int, float, float, int]:
    making_s = 0.0

    def cohort() -> Iterator[tuple[wrist.Motion, pd.DataFrame]]:
        nonlocal making_s
        asked_s = time.process_time()
        for person in wrist_cohort(PEOPLE, MINUTES):
            making_s += time.process_time() - asked_s
            yield person
            asked_s = time.process_time()

    began_s = time.process_time()
    examples = wrist.examples(cohort())
    measured_s = time.process_time()
    wrist.train(examples)
    fitting_s = time.process_time() - measured_s
    return len(examples.labels), measured_s - began_s - making_s, fitting_s, peak_bytes()


def findings(_: Signals) -> Iterator[Finding]:
    """It runs in a fresh process, so that the memory is its own."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
        minutes, features_s, fitting_s, peak = fresh.submit(_train).result()
    yield f"{minutes:,} synthetic minutes."
    yield Figure("wrist_features_s", "CPU seconds for the features", features_s, ",.0f")
    yield Figure("wrist_fitting_s", "CPU seconds for the fit", fitting_s, ",.0f")
    yield Figure("wrist_peak_mb", "Peak memory, MB", peak / 1e6, ",.0f")
