import json

import pandas as pd
import pytest

from beltline import outputs
from beltline.cli import main
from beltline.evaluate import evaluate
from beltline.workflows.sources import open_named
from beltline.workflows.wearer_names import names_from_paths
from made_results import made


@pytest.mark.parametrize(
    ("sources", "names"),
    [
        ("/d/ana.csv /d/x/bo.csv.gz", "ana bo"),
        ("/d/p07/week1.csv /d/p08/week1.cwa", "p07/week1 p08/week1"),
        (r"C:\d\p07\raw\w.csv C:\d\p08\raw\w.csv", "p07/raw/w p08/raw/w"),
        (
            "/d/sub-01/ses-1/acc.csv /d/sub-01/ses-2/acc.csv /d/sub-02/acc.csv",
            "sub-01 sub-01 sub-02",
        ),
        ("sub-01_task-walk_motion.tsv", "sub-01"),
        ("week1.csv week1.csv", "out0/week1 out1/week1"),
        ("/d/ana.csv /d/ana.csv", "ana ana"),
    ],
)
def test_results_are_one_person_only_when_something_says_so(tmp_path, sources, names):
    found = [(tmp_path / f"out{n}" / "summary.json", s) for n, s in enumerate(sources.split())]
    assert names_from_paths(found) == names.split()


def test_a_cohort_with_one_file_name_exports_two_people(faults_dir, tmp_path):
    results, exported = str(tmp_path / "results"), tmp_path / "export"
    with pytest.raises(SystemExit, match="0"):
        main(["analyze", str(faults_dir / "same-file-name"), "--out", results])
    with pytest.raises(SystemExit, match="0"):
        main(["export", results, "--out", str(exported)])
    assert pd.read_csv(exported / "days.csv")["person"].tolist() == ["p07/week1", "p08/week1"]
    kinds = [
        e["resource"]["resourceType"]
        for e in json.loads((exported / "fhir.json").read_text())["entry"]
    ]
    assert kinds.count("Patient") == 2
    assert open_named([f"{results}/recordings/p08/week1.csv"])[0][0] == "p08/week1"


@pytest.mark.parametrize(
    "table",
    [
        "person,time,state\nP07,T,off\nP08,T,on",
        "record_id,visit,time,state\nP07,week1,T,off\nP08,week1,T,on",
        "file,time,state\np07/week1.csv,T,off\nD:\\p08\\week1.csv,T,on",
        "person,file,time,state\nP07,week1.csv,T,off\nP08,week1.csv,T,on",
    ],
)
def test_each_of_two_results_with_one_file_name_gets_its_own_rows(tmp_path, table):
    for person, state in (("p07", "off"), ("p08", "on")):
        result = made([(state, 60)], about={"source": f"/data/{person}/week1.csv"})
        outputs.write(result, tmp_path / "all" / person)
    (tmp_path / "diary.csv").write_text(table.replace("T", "2026-03-02 00:30"))
    found = evaluate(open_named([str(tmp_path / "all")]), diaries=[tmp_path / "diary.csv"])
    pooled = found.scores()["motor_state"]["pooled"]
    assert [pooled[count] for count in ("tp", "tn", "fp", "fn")] == [2, 2, 0, 0]
