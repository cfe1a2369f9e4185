"""The suite itself is on trial: it must fail an image whose model is not the reference's."""

import dataclasses
import subprocess
import sys
from xml.etree import ElementTree

import pytest

from beltline.device import connect
from beltline.model import load_model
from beltline.workflows.hil import compare
from beltline_codegen.firmware import build
from beltline_codegen.generate import model_header
from harness import recordings


@pytest.fixture(scope="module")
def altered(tmp_path_factory):
    """A model with one weight a hundredth larger, and an image of it that claims the old hash."""
    true = load_model()
    weights = true.walking.weights.copy()
    weights[0] += weights[0] // 100
    model = dataclasses.replace(true, walking=dataclasses.replace(true.walking, weights=weights))
    text = model_header(model)
    for spelling in ("{:d}", "{:08x}", "{:08X}"):
        text = text.replace(spelling.format(model.hash), spelling.format(true.hash))
    header = tmp_path_factory.mktemp("altered") / "altered.h"
    header.write_text(text)
    return model, build(model_header=header).elf


def test_the_suite_fails_it_and_records_the_first_differing_value(altered, repo_root, tmp_path):
    chosen = "test_the_belt_runs_the_references_model or test_hostile_input"
    command = [sys.executable, "-m", "pytest", "hil_tests/test_stages.py", "-k", chosen]
    command += [f"--device=emulator:{altered[1]}", f"--record={tmp_path}", "-pno:cacheprovider"]
    done = subprocess.run(command, cwd=repo_root, capture_output=True, text=True, check=False)
    assert done.returncode == pytest.ExitCode.TESTS_FAILED, done.stdout + done.stderr

    record = (tmp_path / "record.md").read_text()
    assert record.startswith("# HIL record: FAIL\n\n1 failed, 2 passed.")
    assert "- first differing value: `windows[" in record
    assert "].walking_score_q12: expected " in record
    assert f"- model: `{load_model().hash:08x}`" in record
    (failed,) = ElementTree.parse(tmp_path / "junit.xml").findall(".//testcase[failure]")
    properties = {each.get("name"): each.get("value") for each in failed.iter("property")}
    assert properties["board"] == "sensortile"
    assert properties["difference"] in record


def test_its_outputs_are_those_of_the_altered_model_and_still_the_hash_fails_it(altered):
    model, elf = altered
    with connect(f"emulator:{elf}") as belt:
        found = compare(belt, recordings.run_of(recordings.synthetic(40, 10), 40), model)
    assert found.outputs["windows"] > 0
    assert found.difference is None
    assert not found.passed
    assert "give that model's file with --model" in found.verdict
