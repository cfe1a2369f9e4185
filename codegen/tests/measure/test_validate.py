import json

import pytest

import beltline
from beltline.cli import main
from beltline.model import load_model
from beltline.synthetic import patient
from beltline_codegen import datasets
from beltline_codegen.training.augment import dulled, resampled
from beltline_measure.validate import Figure, Section, as_json, as_text, motor_state, walking
from beltline_measure.validate._spliced import Walk, pieces, seat_of, spliced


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


def test_a_synthetic_day_yields_its_true_diary():
    day = patient(days=1, seed=9, rate_hz=40)
    result = beltline.analyze(day.stream())
    truth = day.truth(result.periods["start_s"] + 300).query("worn")["state"]
    assert 10 < result.fluctuation.size < 25  # As in real responders.
    for state in ("on", "off"):
        calls = result.periods["state"][truth.index[truth == state]]
        assert len(calls) >= 10
        assert (calls == state).mean() >= 0.8


def test_real_walks_give_off_only_on_days_that_have_it(recordings_dir):
    trials = datasets.hapt(recordings_dir)
    trials = [trial for trial in trials if trial.person == trials[0].person]
    walks = [Walk.of(piece, trials[0].rate_hz) for piece in pieces(trials, "level_walking")]
    damped, outing = (
        motor_state.counts(day, load_model()).set_index("method")
        for day in (
            spliced(walks, walks, seat_of(trials), 9, off_vigour=0.6),
            spliced(walks, [], seat_of(trials), 9, outing=True),
        )
    )
    assert (damped["right"] / damped["periods"])[["gait", "fluency", "calibrated"]].min() >= 0.95
    assert outing["fp"][["gait", "fluency", "belt"]].tolist() == [0, 0, 0]
    assert outing["fp"]["paper"] > 0


def test_the_default_model_finds_walking_in_a_set_it_never_saw(recordings_dir):
    trials = [datasets.turned(trial) for trial in datasets.voisard(recordings_dir)]
    assert walking.share_found(trials, load_model()) > 0.95


@pytest.mark.parametrize("cutoff_hz", [6, 10])
def test_it_finds_that_walking_through_a_low_pass_filter_at_25_hz(recordings_dir, cutoff_hz):
    trials = [resampled(dulled(trial, cutoff_hz), 25) for trial in datasets.voisard(recordings_dir)]
    assert walking.share_found(trials, load_model()) > 0.95
