"""Training the fall classifier, and scoring falls and stride length."""

import numpy as np
import pandas as pd
import pytest

import beltline
from beltline.cli import main
from beltline.model import load_model
from beltline.synthetic.fall import IMPACT_S, fall
from beltline_codegen import datasets
from beltline_codegen.datasets import stride_references
from beltline_codegen.training import fall_examples
from beltline_measure.validate import stride_length


def train(folder, falls):
    rows = ["file,person,start_s,end_s,label"]
    for seed in range(falls):
        samples = pd.DataFrame(fall(6, 50, seed), columns=["x", "y", "z"])
        samples.to_csv(folder / f"{seed}.csv", index=False)
        rows.append(f"{seed}.csv,p{seed % 3},0,{IMPACT_S + 5},fall")
    (folder / "labels.csv").write_text("\n".join(rows))
    options = ["--fit", "falls", "--rate", "50", "--max-vectors", "8"]
    with pytest.raises(SystemExit) as stopped:
        main(["train", str(folder / "labels.csv"), "--out", str(folder / "mine.json"), *options])
    return stopped.value.code


@pytest.fixture(autouse=True)
def few_loose_belts(monkeypatch):
    monkeypatch.setattr(fall_examples, "LOOSE_BELTS", 60)


def test_a_model_trained_on_own_labels_finds_a_new_fall(tmp_path):
    assert train(tmp_path, 21) == 0
    model = load_model(tmp_path / "mine.json")
    assert model.falls.vector_count <= 8
    assert model.walking.to_json() == load_model().walking.to_json()
    found = beltline.analyze(fall(6, 50, 99), rate_hz=50, model=model).falls
    assert found["time_s"].tolist() == pytest.approx([IMPACT_S], abs=0.1)


def test_too_few_falls_are_refused(tmp_path, capsys):
    assert train(tmp_path, 3) == 2
    assert "only 3 labelled falls" in capsys.readouterr().err


def test_a_bouts_error_is_of_the_strides_in_it_and_unknown_without_any():
    columns = stride_references.BOUT_COLUMNS
    strides = pd.DataFrame([[0, 1, 1.0, 1.0], [1, 2, 1.2, 0.8], [9, 10, 5, 5]], columns=columns)
    bouts = pd.DataFrame([[0, 3, 1.3, 0.8], [4, 6, 1, 1]], columns=columns)
    errors = stride_length.bout_errors(strides, bouts)
    assert np.allclose(errors, [[0.2, 0.1], [np.nan, np.nan]], equal_nan=True)


def test_real_strides_are_within_a_tenth_of_the_measured_path(recordings_dir):
    errors = []
    for trial in datasets.voisard(recordings_dir)[::4]:
        if height_m := stride_references.voisard_height_m(recordings_dir, trial):
            strides = beltline.analyze(
                datasets.turned(trial).recording(), height_m=height_m
            ).strides
            errors.append(strides["length_m"].median() / stride_references.voisard_stride_m(trial))
    assert len(errors) > 10
    assert np.mean(np.abs(np.array(errors) - 1)) < 0.1
