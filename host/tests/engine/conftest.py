import ctypes
import subprocess
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from beltline.engine import events
from beltline.engine.reference import pipeline, state
from beltline.model import load_model
from beltline_codegen import datasets

HERE = Path(__file__).parent


@pytest.fixture(scope="session")
def compile_with_core(repo_root, tmp_path_factory):
    """Build one of this folder's C files together with the core."""

    def build(name, *flags, compiler="cc"):
        core, generated = repo_root / "firmware/core", repo_root / "firmware/generated"
        sources = [HERE / name, *core.glob("*.c"), generated / "dsp_tables.c"]
        out = tmp_path_factory.mktemp("core") / Path(name).stem
        subprocess.run(
            [compiler, "-std=c11", f"-I{core}", *flags, *sources, f"-I{generated}", "-o", out],
            check=True,
        )
        return out

    return build


@pytest.fixture(scope="session")
def probe(compile_with_core):
    return ctypes.CDLL(compile_with_core("probe.c", "-shared", "-fPIC"))


@pytest.fixture(params=["c", "numpy"])
def judge(request, probe):
    """Each engine's verdicts on minutes that hold only measurements: (minutes, periods)."""

    def judged(minutes, histogram=0, set_q8=0):
        minutes, tuning = minutes.copy(), np.zeros(1, events.TUNING)
        tuning["histogram"], tuning["set_q8"] = histogram, set_q8
        if request.param == "numpy":
            minutes = pipeline.judged(minutes, load_model(), tuning.tobytes())
            return minutes, state.periods(minutes)
        periods = np.zeros(len(minutes), events.PERIOD)
        count = probe.judge(minutes.ctypes, len(minutes), tuning.ctypes, periods.ctypes)
        return minutes, periods[:count]

    return judged


@pytest.fixture(scope="session")
def trials_of(recordings_dir):
    """A public set by its name, read once."""
    return cache(lambda name: getattr(datasets, name)(recordings_dir))
