"""The stage as compiled for the Cortex-M4, on an emulated processor."""

import shutil
from pathlib import Path

import numpy as np
import pytest

import made_signals
from beltline.engine.operations import to_counts
from beltline.engine.reference import freezing
from beltline.engine.reference.freezing_features import windows_of
from beltline.model import load_model

calls = pytest.importorskip("beltline_emulator.calls")

SOURCES = ["freezing", "freezing_features", "freezing_baseline", "network", "spectrum", "svm"]


@pytest.fixture(scope="module")
def program(repo_root, tmp_path_factory):
    core, generated = repo_root / "firmware/core", repo_root / "firmware/generated"
    sources = [core / f"{name}.c" for name in SOURCES]
    sources += [generated / "dsp_tables.c", Path(__file__).with_name("probe.c")]
    elf = tmp_path_factory.mktemp("freezing") / "probe.elf"
    return calls.Program(
        calls.compile_program(sources, elf, ["-O2", f"-I{core}", f"-I{generated}"])
    )


def seconds(program, counts):
    program.call("probe_start")
    return [program.call("probe_second", window.copy()) for window in windows_of(counts)]


def test_the_dsp_instructions_give_numpys_scores(program, frozen_walk):
    rails = np.random.default_rng(0).choice([-32768, 32767], (200, 3)).astype(np.int16)
    counts = np.concatenate([to_counts(frozen_walk), rails])
    expected = freezing.run(load_model().freezing, counts.astype(int), 0)[0]["freeze_scores"]
    assert [call.result for call in seconds(program, counts)][2:] == expected["value"][:-2].tolist()


@pytest.mark.skipif(not shutil.which("arm-none-eabi-gcc"), reason="the budget is for gcc's code")
def test_a_second_stays_within_its_budget(program, frozen_walk):
    assert program.call("probe_start").result <= 1536
    assert max(call.instructions for call in seconds(program, to_counts(frozen_walk))) <= 12_000
    resting = seconds(program, to_counts(made_signals.resting(10)))
    assert max(call.instructions for call in resting) <= 1_000
