import json
import pickle

import numpy as np
import pytest

from beltline import BeltlineError
from beltline.model import file

HEAD = {"format": "beltline-model", "kind": "belt", "version": 1}


def test_content_comes_back_as_plain_json_with_a_row_on_a_line(tmp_path):
    path = tmp_path / "model.json"
    file.write(path, "belt", {"rows": np.array([[1.5, -2e-9], [3, 4]]), "note": "[\n1,  2]"})
    assert file.read(path, "belt") == {
        **HEAD,
        "rows": [[1.5, -2e-9], [3, 4]],
        "note": "[\n1,  2]",
    }
    assert "[1.5, -2e-09]" in path.read_text()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "not valid JSON"),
        (pickle.dumps({"a": 1}), "pickles are not read"),
        (json.dumps({**HEAD, "gamma": float("nan")}).encode(), "not valid JSON"),
        (b"[1]", "not a Beltline model"),
        (json.dumps({**HEAD, "kind": "wrist"}).encode(), "kind 'wrist'"),
        (json.dumps({**HEAD, "version": "1"}).encode(), "no valid version"),
        (json.dumps({**HEAD, "version": 2}).encode(), "upgrade"),
    ],
)
def test_a_wrong_file_is_refused_with_its_cause(tmp_path, content, message):
    path = tmp_path / "model.json"
    path.write_bytes(content)
    with pytest.raises(BeltlineError, match=message):
        file.read(path, "belt")


def test_the_digest_follows_values_and_not_their_order():
    assert file.digest({"a": 1, "b": np.arange(2)}) == file.digest({"b": [0, 1], "a": 1})
    assert file.digest({"a": 1}) != file.digest({"a": 2})
