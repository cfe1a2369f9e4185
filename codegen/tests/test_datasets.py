import gzip

import numpy as np
import pytest

from beltline import BeltlineError
from beltline_codegen import datasets


def write(path, text, zipped=False):
    path.parent.mkdir(parents=True, exist_ok=True)
    if zipped:
        path.with_name(path.name + ".gz").write_bytes(gzip.compress(text.encode()))
    else:
        path.write_text(text)


@pytest.mark.parametrize("zipped", [False, True])
@pytest.mark.parametrize("given", [".", "recordings", "recordings/hapt"])
def test_hapt_labels_count_from_one_and_include_their_last_sample(tmp_path, zipped, given):
    folder = tmp_path / "recordings/hapt/RawData"
    write(folder / "acc_exp03_user02.txt", "1 0 0\n" * 6, zipped)
    write(folder / "labels.txt", "3 2 2 2 3\n3 2 7 5 5\n4 2 1 1 6\n", zipped)
    (trial,) = datasets.hapt(tmp_path / given)
    assert trial.person == "hapt/user02"
    assert trial.labels["walking"].tolist() == [0, 1, 1, 0, 0, 0]
    assert trial.spans_s("transition").tolist() == [[0.08, 0.1]]


def test_daphnet_is_cut_where_the_experiment_pauses(tmp_path):
    labels = [0] * 3 + [1] * 4 + [0] * 20 + [2] * 5
    rows = [f"{i * 1000 // 64} 0 0 0 0 0 0 0 1000 0 {label}\n" for i, label in enumerate(labels)]
    write(tmp_path / "daphnet/dataset/S01R01.txt", "".join(rows))
    first, second = datasets.daphnet(tmp_path)
    assert first.acc_g.tolist() == [[0, 1, 0]] * 4
    assert second.labels["freeze"].tolist() == [True] * 5


def test_a_missing_set_and_a_damaged_file_are_named(tmp_path):
    with pytest.raises(datasets.MissingDataError, match="no voisard folder"):
        datasets.voisard(tmp_path)
    write(tmp_path / "daphnet/S01R01.txt", "<html>\n")
    with pytest.raises(BeltlineError, match=r"S01R01\.txt is not in its set's published layout"):
        datasets.daphnet(tmp_path)


def test_a_random_rotation_is_proper_and_repeats_with_its_seed():
    rotation = datasets.random_rotation(5)
    np.testing.assert_allclose(rotation @ rotation.T, np.eye(3), atol=1e-12)
    assert np.linalg.det(rotation) == pytest.approx(1)
    np.testing.assert_array_equal(rotation, datasets.random_rotation(5))


def test_sisfall_reads_the_published_rows_and_names_the_activity(tmp_path):
    row = "  0,-256,  0, -18, -504, -352,  76, -697, -279;\n"
    for code in ("D05", "F03"):
        write(tmp_path / f"sisfall/SE06/{code}_SE06_R01.txt", row * 3)
    stairs, fall = datasets.sisfall(tmp_path)
    assert (fall.person, fall.activity, stairs.activity) == ("sisfall/SE06", "F03", "D05")
    assert fall.acc_g.tolist() == [[0, -1, 0]] * 3
    assert fall.labels["fall"].all()
    assert not stairs.labels["fall"].any()


def test_dsads_joins_the_published_segments_of_the_torso_without_their_zeros(tmp_path):
    for segment, x in (("s01", 9.80665), ("s02", 0), ("s03", -9.80665)):
        write(tmp_path / f"dsads/data/a15/p3/{segment}.txt", f"{x},0,0{',7' * 42}\n")
    (trial,) = datasets.dsads(tmp_path)
    assert trial.acc_g.tolist() == [[1, 0, 0], [-1, 0, 0]]
    assert [name for name, mask in trial.labels.items() if mask.all()] == ["cycling", "sport"]


def test_a_third_of_people_are_locked_and_the_rule_never_changes():
    assert np.mean([datasets.is_locked(f"set/{n}") for n in range(3000)]) == pytest.approx(
        1 / 3, abs=0.03
    )
    # A change here would let people on whom the default model was tuned into its figures.
    assert [n for n in range(1, 11) if datasets.is_locked(f"daphnet/S{n:02}")] == [1, 2, 7, 10]


@pytest.mark.parametrize(
    "name",
    ["hapt", "tdcsfog", "daphnet", "voisard", "mobilised", "dsads", "casale", "car", "slow_gait"],
)
def test_every_public_set_is_in_g_with_labels_for_each_sample(recordings_dir, name):
    trials = getattr(datasets, name)(recordings_dir)
    assert len({trial.name for trial in trials}) == len(trials)
    for trial in trials:
        if trial.activity not in ("a12", "a18", "a19"):  # much of running and jumping is free fall
            assert np.median(np.linalg.norm(trial.acc_g, axis=1)) == pytest.approx(1, abs=0.15)
        assert {len(mask) for mask in trial.labels.values()} == {len(trial.acc_g)}
        assert len(trial.contacts_s) == len(trial.contact_sides)
