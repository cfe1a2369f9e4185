"""Recordings go in through test mode, and every stage's output must be the NumPy reference's."""

from pathlib import Path

import numpy as np
import pytest

from beltline.analysis.feed import Feed
from beltline.engine import events
from beltline.engine.operations import to_counts
from beltline.readers import open_stream
from beltline.synthetic.fall import fall
from beltline.workflows.hil import compare
from harness import recordings
from harness.targets import logged, of_kind


def pytest_generate_tests(metafunc):
    if "own_file" in metafunc.fixturenames:
        paths = [Path(name) for name in metafunc.config.getoption("recording")]
        metafunc.parametrize("own_file", paths or [None], ids=lambda path: path and path.name)


@pytest.fixture
def check(target, model, note):
    def check(operations, **options):
        found = compare(target.belt, operations, model, **options)
        note(difference=found.difference or "")
        note(note=f"{found.samples:,} samples in, {sum(found.outputs.values()):,} outputs equal")
        if not found.passed:
            pytest.fail(found.verdict, pytrace=False)
        return found.outputs

    return check


def test_the_belt_runs_the_references_model(target, model):
    assert f"{target.belt.info().model_hash:08x}" == f"{model.hash:08x}"


@pytest.mark.bulk
def test_a_synthetic_patient_matches_in_every_stage(check):
    falling = recordings.run_of(to_counts(fall(4, 52)), 52, recordings.START_NS + 90 * 10**9)
    outputs = check([*recordings.run_of(recordings.synthetic(52, 80), 52), *falling])
    assert [stage for stage, count in outputs.items() if not count] == []


@pytest.mark.bulk
def test_hostile_input_matches_from_a_learnt_tuning(check):
    tuning = np.zeros(1, events.TUNING)
    tuning["upright"], tuning["histogram"][0, [6, 7, 15, 16]] = [9000, -200, 4000], 40
    assert check(recordings.hostile(), tuning=tuning.tobytes())["windows"] > 0


@pytest.mark.bulk
def test_a_real_freeze_matches(recordings_dir, check):
    acc_g, rate_hz = recordings.real_freeze(recordings_dir)
    assert check(recordings.run_of(to_counts(acc_g), rate_hz))["freeze_scores"] >= 40


@pytest.mark.bulk
def test_a_file_given_with_the_recording_option_matches(own_file, check):
    assert check(Feed(open_stream(own_file)).operations())["windows"] > 0


def test_test_mode_leaves_no_movement_in_the_diary_and_recording_resumes(target, check):
    belt = target.belt
    belt.set_clock()
    since = belt.info().end
    outputs = check(recordings.run_of(recordings.synthetic(25, 10), 25))
    target.wait(3)
    info, records = belt.info(), belt.records(since)
    assert outputs["steps"] > 0
    assert len(logged(records, "test_mode")) == 1
    assert not any(minute["steps"] for minute in of_kind(records, "minute"))
    assert not info.testing
    assert info.rate_hz == pytest.approx(52, rel=0.1) or info.board == "simulator"
