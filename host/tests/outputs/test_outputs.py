import csv
import json
from dataclasses import replace
from datetime import UTC, datetime, timedelta, timezone
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from beltline import outputs, report
from beltline.errors import BeltlineError
from beltline.summary import summarise
from beltline.util import csvfile
from made_results import MADRID, made

PLAN = [("on", 40), ("gap", 20), ("off", 30), ("not_worn", 10)]


@pytest.fixture
def saved(tmp_path):
    outputs.write(made(PLAN, doses_h=[0.5]), tmp_path)
    return tmp_path


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    "start",
    [
        datetime(2026, 10, 25, 2, 10, tzinfo=MADRID),
        datetime(2026, 10, 25, 2, 10, tzinfo=MADRID, fold=1),
        datetime(2026, 1, 1, tzinfo=timezone(timedelta(hours=5, minutes=45))),
        datetime(2026, 1, 1, tzinfo=UTC),
        datetime(2026, 1, 1),
        None,
    ],
    ids=str,
)
def test_a_saved_result_comes_back_as_it_was(tmp_path, start):
    result = made(PLAN, start, doses_h=[0.5], freezes=[(61.25, 3)], warnings=["a warning"])
    outputs.write(result, tmp_path)
    loaded = outputs.load(tmp_path)
    for name in ("minutes", "periods", "doses", "freezes"):
        ours, theirs = (getattr(one, name).astype(str) for one in (loaded, result))
        pd.testing.assert_frame_equal(ours, theirs)
    assert summarise(loaded) == summarise(result)


def test_the_tables_open_in_plain_pandas(saved):
    minutes = pd.read_csv(saved / "minutes.csv")
    assert minutes["worn"].tolist() == [True] * 70 + [False] * 10
    assert minutes["start"][40] == "2026-03-02T01:00:00+01:00"
    assert pd.read_csv(saved / "periods.csv")["state"].tolist()[3:5] == ["on", "off"]


@pytest.mark.parametrize("label", ["=1+1", "'@x", " -2", "NA", "007", 'a,"b"\nc', "½ Madopar®"])
def test_a_typed_label_survives_and_is_never_a_formula(tmp_path, label):
    outputs.write(made(PLAN, doses_h=[0.5], label=label), tmp_path)
    assert outputs.load(tmp_path).doses["label"].tolist() == [label]
    with (tmp_path / "tables" / "doses.csv").open(encoding="utf-8", newline="") as file:
        assert next(csv.DictReader(file))["label"].lstrip()[0] not in "=+-@"


@given(st.text("'=+-@ \tab"))
def test_guarding_text_can_be_undone(text):
    assert csvfile.unguard(csvfile.guard(text)) == text


def test_a_failure_while_writing_leaves_the_old_result_whole(saved, monkeypatch):
    def full_disk(frame, path):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    before = contents(saved)
    monkeypatch.setattr(csvfile, "write", full_disk)
    with pytest.raises(OSError, match="No space"):
        outputs.write(made([("off", 10)]), saved)
    assert contents(saved) == before


def test_a_crash_between_renames_leaves_no_summary_to_vouch_for_the_mixture(saved, monkeypatch):
    rename = Path.replace

    def crash(path, target):
        if target.name == "minutes.csv":
            raise KeyboardInterrupt
        return rename(path, target)

    monkeypatch.setattr(Path, "replace", crash)
    with pytest.raises(KeyboardInterrupt):
        outputs.write(made([("off", 10)]), saved)
    with pytest.raises(BeltlineError, match=r"has no summary\.json"):
        outputs.load(saved)


def test_writing_again_removes_stale_tables_and_keeps_other_files(saved):
    (saved / "doses.csv").write_text("mine")
    outputs.write(made(PLAN), saved)
    assert not (saved / "tables" / "doses.csv").exists()
    assert (saved / "doses.csv").read_text() == "mine"


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 2}, "upgrade Beltline"),
        ({"format": "other"}, "not a Beltline summary"),
        ({"threshold": None}, "damaged"),
        ({"start": "soon"}, "damaged"),
    ],
)
def test_a_newer_or_damaged_summary_is_refused_in_words(saved, change, message):
    (saved / "summary.json").write_text(json.dumps(outputs.read_summary(saved) | change))
    with pytest.raises(BeltlineError, match=message):
        outputs.load(saved)


def test_a_table_that_lost_rows_is_refused(saved):
    lines = (saved / "minutes.csv").read_text().splitlines(keepends=True)
    (saved / "minutes.csv").write_text("".join(lines[:-5]))
    with pytest.raises(BeltlineError, match="75 rows of 80"):
        outputs.load(saved)


def test_a_result_without_minutes_is_saved_and_says_so(tmp_path):
    outputs.write(replace(made([]), about={"unplaced_minutes": 120}), tmp_path)
    assert "2.0 h was recorded while the belt did not know" in report.html(outputs.load(tmp_path))


def test_an_analysis_saved_as_version_1_still_opens():
    result = outputs.load(Path(__file__).parent / "version_1")
    assert result.start == datetime(2026, 3, 2, tzinfo=MADRID)
    assert result.periods["state"].tolist() == ["on", "off"]
    assert result.doses["label"].tolist() == ["=levodopa"]
    assert summarise(result)["total"]["off_h"] == 0.05
    assert "longest 4 s" in report.html(result)
