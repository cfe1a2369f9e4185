"""The sets with clinical grades, and the methods that are scored on them."""

import numpy as np
import pytest

from beltline import agility
from beltline_codegen.datasets import MissingDataError, jhu, tim_tremor


@pytest.fixture(scope="module")
def trials(recordings_dir):
    return jhu(recordings_dir)


def test_jhu_joins_a_persons_test_and_retest(trials):
    sessions = {(trial.person, trial.motion.source.split("_")[2]) for trial in trials}
    assert len({person for person, _ in sessions}) < len(sessions)
    assert {(trial.task, trial.site) for trial in trials} == {
        ("leg agility", "ankle"),
        ("hand movements", "wrist"),
        ("pronation", "wrist"),
    }


def test_real_stomps_keep_the_pace_of_their_spectrum_and_predict_the_clinicians_score(trials):
    legs = [one for one in trials if one.site == "ankle"]
    examples = agility.examples(
        (one.person, one.grade, agility.measure(one.motion)) for one in legs
    )
    cycles = examples.features["mean_interval_s"] * examples.features["dominant_hz"]
    assert cycles.between(0.85, 1.15).mean() > 0.8
    ridge = agility.evaluate(examples, ["ridge"], baselines=False).methods.iloc[0]
    assert ridge["spearman"] > 0.5
    assert ridge["within_one"] > 0.85


def test_tim_tremor_groups_runs_of_one_grade_in_numeric_order(tmp_path):
    for number, grade in {1: 2, 2: 2, 9: 0, 10: 2}.items():
        np.save(tmp_path / f"{number}-X.npy", np.full((2, 128, 3), 9.80665))
        np.save(tmp_path / f"{number}-Y.npy", [grade, grade])
    found = tim_tremor(tmp_path)
    assert [trial.person[-1] for trial in found] == ["0", "0", "1", "2"]
    np.testing.assert_allclose(found[0].motion.acc, np.ones((256, 3)))


def test_the_tim_tremor_archive_is_found_beside_the_other_sets(recordings_dir):
    assert {trial.grade for trial in tim_tremor(recordings_dir)} == {0, 1, 2, 3}


@pytest.mark.parametrize("loader", [jhu, tim_tremor])
def test_an_absent_set_is_named(loader, tmp_path):
    with pytest.raises(MissingDataError, match=loader.__name__.replace("_", "-")):
        loader(tmp_path)
