"""`beltline train` on a user's own recordings, which here are synthetic."""

import numpy as np
import pandas as pd
import pytest

import beltline
from beltline import BeltlineError
from beltline.cli import main
from beltline.model import INPUTS_PAPER, load_model
from beltline.synthetic import patient
from beltline.synthetic.wearer import DEFAULT_START
from beltline_codegen import datasets, training

LABELS = {"walking": "Walking", "sitting": "sitting", "changing": "transition"}
HEAD = "file,person,start_s,end_s,label\n"


def wearer(seed):
    return patient(20 / 1440, seed, 40, DEFAULT_START.replace(hour=(7, 9)[seed % 2], minute=20))


@pytest.fixture(scope="module")
def labels(tmp_path_factory):
    folder, rows = tmp_path_factory.mktemp("own"), []
    for seed in range(3):
        person = wearer(seed)
        samples = pd.DataFrame(person.recording.acc_g, columns=["x", "y", "z"])
        samples.assign(time=person.recording.time_s).to_csv(folder / f"{seed}.csv", index=False)
        rows += [
            f"{seed}.csv,secret{seed},{max(s.start_s, 0)},{s.end_s},{LABELS[s.activity]}"
            for s in person.scenes
            if s.activity in LABELS
        ]
    (folder / "labels.csv").write_text(HEAD + "\n".join(rows))
    return folder / "labels.csv"


def train(labels, out, *options):
    with pytest.raises(SystemExit) as stopped:
        main(["train", str(labels), "--out", str(out), "--max-vectors", "8", *options])
    assert stopped.value.code == 0
    return load_model(out)


@pytest.mark.parametrize("part", ["walking", "paper-walking"])
def test_a_model_trained_on_own_labels_finds_a_new_persons_walks(labels, tmp_path, part):
    model = train(labels, tmp_path / "mine.json", "--fit", part)
    assert model.hash != load_model().hash
    assert model.walking.vector_count <= 8
    assert (model.walking_inputs == INPUTS_PAPER) == (part == "paper-walking")
    assert [(s["set"], s["people"]) for s in model.training["walking"]["data"]] == [("own", 3)]
    assert "secret" not in (tmp_path / "mine.json").read_text(encoding="utf-8")

    stranger = wearer(7)
    windows = beltline.analyze(stranger.recording, model=tmp_path / "mine.json").windows
    truth = stranger.truth(windows.start_s + 1.6).activity == "walking"
    assert windows.walking[truth].mean() > 0.9
    assert windows.walking[~truth].mean() < 0.03


def test_the_39_harmonic_gate_leaves_walking_unjudged_and_lets_dyskinesia_through(labels, tmp_path):
    model = train(labels, tmp_path / "variant.json", "--fit", "dyskinesia-gate")
    assert (model.dyskinesia_gate.features, model.thresholds.dyskinetic_permille) == (39, 250)
    assert model.walking.to_json() == load_model().walking.to_json()

    start = DEFAULT_START + pd.Timedelta(seconds=patient(1).course.dyskinesias[0][0] + 600)
    person = patient(20 / 1440, 0, 40, start)
    windows, again = (
        beltline.analyze(person.recording, model=model, engine=e).windows for e in ("c", "numpy")
    )
    pd.testing.assert_frame_equal(windows, again)
    truth = person.truth(windows.start_s + 1.6)
    assert (windows.dyskinesia[truth.activity == "walking"] == "unknown").mean() > 0.95
    assert (
        windows.dyskinesia[truth.dyskinesia & (truth.activity == "sitting")] == "yes"
    ).mean() > 0.5


def test_a_search_picks_from_the_grid_and_training_repeats_with_its_seed(labels):
    sources, settings = training.Sources.at([labels]), training.Settings(4, c=10, search=True)
    first, again = (
        training.train(load_model(), sources, ["paper-walking"], settings, name="a") for _ in "ab"
    )
    assert first.training["walking"]["svc"]["gamma"] in (0.01, 0.1, 1)
    assert first.hash == again.hash


def test_a_gap_splits_a_recording_and_its_labels_keep_their_times(tmp_path):
    time_s = np.concatenate([np.arange(500), np.arange(5000, 5500)]) / 50
    pd.DataFrame({"time": time_s, "x": 0, "y": 0, "z": 1}).to_csv(tmp_path / "a.csv", index=False)
    (tmp_path / "labels.csv").write_text(HEAD + "a.csv,p,102,104,walking\n")
    before, after = datasets.own(tmp_path / "labels.csv", units="g")
    assert not before.labels["walking"].any()
    np.testing.assert_allclose(after.spans_s("walking"), [[2, 4]])


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("0.csv,p,0,60,wlaking", "line 2.*wlaking"),
        ("0.csv,p,60,0,walking", "line 2.*the start first"),
        ("0.csv,p,60000,70000,walking", "ends at 1200 s"),
        ("0.csv,p,0,60,walking\n0.csv,p,50,70,sitting", "line 3.*both walking and not"),
        ("0.csv,p,0,60,walking\n0.csv,q,60,70,sitting", "one person"),
        ("0.csv,p,0,600,walking", "windows are labelled not walking"),
        ("absent.csv,p,0,60,walking", "absent.csv"),
    ],
)
def test_bad_labels_are_refused_with_their_cause(labels, tmp_path, rows, message):
    table = labels.with_name(f"{tmp_path.name}.csv")
    table.write_text(HEAD + rows)
    with pytest.raises(BeltlineError, match=message):
        training.train(
            load_model(), training.Sources.at([table]), ["walking"], training.Settings(), name="a"
        )
