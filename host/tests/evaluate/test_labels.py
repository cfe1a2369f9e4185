import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from beltline.errors import BeltlineError
from beltline.evaluate import evaluate
from beltline.evaluate.pairs import covered_s
from made_results import made

RESULT = made([("dyskinesia", 3), ("on", 3), ("unknown", 1), ("not_worn", 1)])


@pytest.fixture
def evaluated(tmp_path):
    def run(text):
        (tmp_path / "labels.csv").write_text(text)
        return evaluate([("P1", RESULT)], dyskinesia=[tmp_path / "labels.csv"])

    return run


def test_a_minute_is_positive_with_30_s_negative_with_none_and_else_left_out(evaluated, tmp_path):
    found = evaluated("start_s,end_s\n30,60\n60,89\n180,200\n210,225")
    assert found.pairs()["reference"].tolist() == ["yes", "brief", "no", "yes", *["no"] * 4]
    pooled = found.scores()["dyskinesia"]["pooled"]
    assert [pooled[key] for key in ("tp", "fp", "fn", "tn", "unjudged")] == [1, 1, 1, 2, 2]
    assert "labels over device" in found.write(tmp_path).read_text(encoding="utf-8")


def test_rows_labelled_none_confine_the_scoring_to_what_was_watched(evaluated):
    found = evaluated("date,from,to,label\n2026-03-02,00:00,00:02,Dyskinesia\n,00:04,00:05,none")
    assert found.pairs()["start_s"].tolist() == [0, 60, 240]


def test_an_interval_may_cross_midnight(evaluated):
    found = evaluated("date,start,end\n2026-03-01,23:50,00:02")
    assert found.scores()["dyskinesia"]["pooled"]["tp"] == 2


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("start_s,end_s\n60,30", "line 2: it does not end after it starts"),
        ("start_s,end_s\n60,", "line 2: it needs both"),
        ("start_s,end_s,label\n0,60,tremor", "'tremor' is not a known label"),
        ("start_s,label\n0,yes", "no end column"),
    ],
)
def test_bad_labels_get_their_cause(evaluated, text, message):
    with pytest.raises(BeltlineError, match=message):
        evaluated(text)


@given(st.lists(st.tuples(st.integers(0, 200), st.integers(1, 90)), max_size=8))
def test_overlapping_labels_count_each_second_once(spans):
    seconds = np.zeros(300, dtype=bool)
    for first, length in spans:
        seconds[first : first + length] = True
    intervals = pd.DataFrame([(a, a + n) for a, n in spans], columns=["start_s", "end_s"])
    starts = np.arange(0, 300, 60)
    assert covered_s(intervals, starts, starts + 60) == pytest.approx(seconds.reshape(5, 60).sum(1))


def test_each_severity_and_body_part_is_scored_on_its_own_minutes(evaluated, tmp_path):
    rows = ["0,60,Severe,trunk + left arm", "60,120,mild,Trunk", "120,180,2,neck"]
    rows += ["180,240,weak,left hand", "240,260,strong,leg", "0,360,0,"]
    found = evaluated("\n".join(["start_s,end_s,severity,body part", *rows]))
    kinds = found.scores()["dyskinesia"]["by_kind"]
    assert {kind: (one["tp"], one["fn"]) for kind, one in kinds.items()} == {
        **{"strong_or_trunk": (2, 0), "strong_trunk": (1, 0), "weak_trunk": (1, 0)},
        **{"strong_elsewhere": (0, 0), "weak_elsewhere": (1, 1), "strong": (1, 0), "weak": (2, 1)},
        **{"trunk": (2, 0), "head": (1, 0), "arm": (1, 1), "leg": (0, 0)},
    }
    assert {(one["tn"], one["fp"]) for one in kinds.values()} == {(1, 0)}
    assert "Weak, not the trunk" in found.describe()
    assert "by severity and body part" in found.write(tmp_path).read_text(encoding="utf-8")


def test_labels_without_a_severity_or_part_have_no_kinds(evaluated):
    assert evaluated("start_s,end_s,label\n0,60,1").scores()["dyskinesia"]["by_kind"] == {}
