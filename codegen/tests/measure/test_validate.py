import json

import pytest

from beltline.cli import main
from beltline.model import load_model
from beltline.synthetic import patient
from beltline_codegen import datasets
from beltline_codegen.training.augment import dulled, resampled
from beltline_measure.validate import Figure, Section, as_json, as_text, motor_state, walking
from beltline_measure.validate._spliced import spliced


def test_a_figure_is_shown_beside_its_target_and_an_undefined_one_misses_it():
    figures = [
        Figure("a", "found", 0.951, ".1%", at_least=0.95),
        Figure("b", "error", float("nan"), at_most=35),
        Figure("c", "people", 20, ".0f"),
    ]
    section = Section("steps", "Steps", figures)
    assert "95.1%  met: at least 95.0%" in as_text(section)
    assert "MISSED: at most 35" in as_text(section)
    written = json.loads(as_json([section]))["sections"]["steps"]["figures"]
    assert [(f["value"], f["met"]) for f in written.values()] == [
        (0.951, True),
        (None, False),
        (20, None),
    ]
    assert not section.passed


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ([], "holds none of"),
        (["--only", "nope"], "choose from"),
        (["--only", "walking"], "no hapt"),
    ],
)
def test_a_wrong_folder_or_section_is_one_line(tmp_path, capsys, options, message):
    with pytest.raises(SystemExit) as stopped:
        main(["validate", str(tmp_path), *options])
    assert stopped.value.code == 2
    assert message in capsys.readouterr().err


def assert_on_and_off_are_told_apart(scored):
    for state in ("on", "off"):
        calls = scored.state[scored.truth == state]
        assert len(calls) >= 10
        assert (calls == state).mean() >= 0.9


def test_a_synthetic_day_yields_its_true_diary():
    day = patient(days=1, seed=9)
    assert_on_and_off_are_told_apart(motor_state.score(day, day.recording, load_model()))


def test_a_day_spliced_from_real_walking_yields_its_true_diary(recordings_dir):
    trials = datasets.hapt(recordings_dir)
    routine = motor_state.waking_day(seed=9)
    recording = spliced([trial for trial in trials if trial.person == trials[0].person], routine)
    assert_on_and_off_are_told_apart(motor_state.score(routine, recording, load_model()))


def test_the_default_model_finds_walking_in_a_set_it_never_saw(recordings_dir):
    trials = [datasets.turned(trial) for trial in datasets.voisard(recordings_dir)]
    assert walking.share_found(trials, load_model()) > 0.95


@pytest.mark.parametrize("cutoff_hz", [6, 10])
def test_it_finds_that_walking_through_a_low_pass_filter_at_25_hz(recordings_dir, cutoff_hz):
    trials = [resampled(dulled(trial, cutoff_hz), 25) for trial in datasets.voisard(recordings_dir)]
    assert walking.share_found(trials, load_model()) > 0.95
