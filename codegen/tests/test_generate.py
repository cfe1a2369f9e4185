import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from sklearn.datasets import make_moons
from sklearn.svm import SVC

from beltline import BeltlineError
from beltline.cli import main
from beltline.engine.reference.svm import decide
from beltline.model import DEFAULT_PATH, load_model
from beltline_codegen import export_svc, save_svc
from beltline_codegen.generate import generate, model_header

VERSION_1 = Path(__file__).parent / "golden"


def run(*arguments):
    with pytest.raises(SystemExit) as stopped:
        main([str(argument) for argument in arguments])
    return stopped.value.code


def test_the_firmwares_header_is_that_of_the_default_model(repo_root):
    fresh = generate(None).is_in(repo_root / "firmware/generated/model.h")
    assert fresh, "run `beltline codegen -o firmware/generated/model.h`"


def test_check_tells_a_stale_header_and_writes_nothing(tmp_path):
    header = tmp_path / "model.h"
    assert run("codegen", "-o", header, "--check") == 1
    assert not header.exists()
    assert run("codegen", "-o", header) == 0
    assert run("codegen", "-o", header, "--check") == 0


def test_a_smaller_budget_also_writes_the_model_that_the_header_holds(tmp_path, capsys):
    assert run("codegen", "-o", tmp_path / "small.h", "--max-vectors", 4) == 0
    (twin,) = tmp_path.glob("small-*.json")
    assert load_model(twin).walking.vector_count == 4
    assert model_header(load_model(twin)) == (tmp_path / "small.h").read_text()
    assert "Flash" in capsys.readouterr().out


def test_a_saved_svc_gives_the_header_that_python_gives(tmp_path):
    x, y = make_moons(200, noise=0.2, random_state=0)
    classifier = SVC().fit(x, y)
    save_svc(tmp_path / "svc.json", classifier)
    np.savetxt(tmp_path / "x.csv", x, delimiter=",", header="a,b", comments="")
    options = ["-o", tmp_path / "moons.h", "--name", "moons", "--samples", tmp_path / "x.csv"]
    assert run("codegen", tmp_path / "svc.json", *options) == 0
    assert (tmp_path / "moons.h").read_text() == export_svc(classifier, samples=x).header("moons")


@pytest.mark.parametrize(
    ("text", "encoding", "outcome"),
    [
        ("Features\nwidth;\n1,5;\n-2;\n-3;\n", "utf-16", "on 3 samples"),
        ("1.5\n-2\n3e-1\n", "utf-8-sig", "on 3 samples"),
        ("width\n1.5\n#DIV/0!\n", "utf-8", "line 3"),
        ("width\n", "utf-8", "no numbers"),
    ],
)
def test_samples_are_read_as_spreadsheets_save_them(tmp_path, capsys, text, encoding, outcome):
    (tmp_path / "x.csv").write_text(text, encoding=encoding)
    options = ["-o", tmp_path / "x.h", "--samples", tmp_path / "x.csv"]
    run("codegen", VERSION_1 / "svm-v1.json", *options)
    assert outcome in "".join(capsys.readouterr())


def test_a_models_name_cannot_leave_its_comment():
    text = model_header(replace(load_model(), name="*/ int evil; /* \\\n#define x"))
    comment, _, code = text.partition("*/")
    assert "evil" in comment
    assert "evil" not in code


def test_the_hash_follows_what_the_core_sees_and_survives_saving(tmp_path):
    model = load_model()
    replace(model, name="other", training={}).save(tmp_path / "other.json")
    assert load_model(tmp_path / "other.json").hash == model.hash
    assert replace(model, thresholds=replace(model.thresholds, margin_q8=1)).hash != model.hash


@pytest.mark.parametrize(
    ("part", "key", "value", "message"),
    [
        ("walking", "weights", [1], "shape"),
        ("walking", "weights", [0.5] * 32, "do not all fit int32"),
        ("walking", "centres", [40000] * 6, "do not all fit int16"),
        ("walking", "score_shift", 64, "score_shift is 64"),
        ("walking", "bias", 2**63 - 1, "overflow"),
        ("thresholds", "margin_q8", -1, "margin_q8 is -1"),
        ("thresholds", "walk_q16", "1", "walk_q16 is '1'"),
    ],
)
def test_an_edited_model_that_would_be_unsafe_is_refused(tmp_path, part, key, value, message):
    content = json.loads(DEFAULT_PATH.read_text(encoding="utf-8"))
    content[part][key] = value
    (tmp_path / "edited.json").write_text(json.dumps(content))
    with pytest.raises(BeltlineError, match=message):
        load_model(tmp_path / "edited.json")


def test_version_1_of_a_belts_model_still_opens_and_decides_the_same():
    model = load_model(VERSION_1 / "belt-v1.json")
    assert model.hash == 0xA8E4CA14
    assert model.thresholds.margin_q8 == 218
    # Two vectors a unit apart, of weights 1 and -1: 1 - 1/2 at the first, and the reverse.
    assert decide(model.walking, [[0, 0], [256, 0]]).tolist() == [2048, -2048]


def test_version_1_of_a_saved_svc_still_opens():
    assert "RBF SVM of 2 vectors on 1 features" in generate(VERSION_1 / "svm-v1.json").lines[0]
