import json
import os
import shutil
from functools import partial

import pandas as pd
import pytest

from beltline import outputs
from beltline.cli import main
from beltline.cohort import Outcome, Settings, analyze_cohort, workers
from beltline.cohort.job import Job
from beltline.readers import Options
from beltline_measure.bench import files


@pytest.fixture
def study(tmp_path):
    for person, name in (("ana", "axivity.cwa"), ("ben", "axivity.cwa"), ("ben", "dates.csv")):
        (tmp_path / "study" / person).mkdir(parents=True, exist_ok=True)
        files.write(tmp_path / "study" / person, name, 2)
    (tmp_path / "study" / "broken.csv").write_text("time,x,y,z\n")
    (tmp_path / "study" / "notes.md").write_text("Not a recording.")
    return tmp_path / "study"


GOOD = ["ana/axivity.cwa", "ben/axivity.cwa", "ben/dates.csv"]


def run(*arguments):
    with pytest.raises(SystemExit) as exit_info:
        main(["analyze", *map(str, arguments)])
    return exit_info.value.code


def names(outcomes, status):
    return [outcome.name for outcome in outcomes if outcome.status == status]


def test_one_file_is_written_straight_into_out_with_what_was_inferred(tmp_path, capsys):
    assert run(files.write(tmp_path, "dates.csv", 2), "--out", tmp_path / "out") == 0
    written = {path.name for path in (tmp_path / "out").iterdir()}
    assert written >= {"minutes.csv", "periods.csv", "summary.json", "report.html"}
    assert "from the size of gravity" in capsys.readouterr().out
    summary = json.loads((tmp_path / "out" / "summary.json").read_text())
    assert summary["about"]["inferred"]["acceleration"] == "columns x, y, z"


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("phyphox-without-g.csv", "gravity"),
        ("phyphox-5hz.csv", "Hz"),
        ("metawear-12hz.csv", "12.5 Hz"),
        ("GyroscopeUncalibrated.csv", "no acceleration"),
        ("absent.csv", "no such file"),
    ],
)
def test_a_file_that_cannot_be_analysed_gets_one_line(files_dir, tmp_path, capsys, name, cause):
    assert run(files_dir / name, "--out", tmp_path / "out") == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line
    assert not (tmp_path / "out").exists()


def test_a_cohort_goes_on_past_a_bad_file_and_lists_it(study, tmp_path, capsys):
    assert run(study, "--out", tmp_path / "out", "--jobs", 2) == 1
    printed = capsys.readouterr()
    assert "[4/4]" in printed.err
    assert "Failed: broken.csv" in printed.out
    assert pd.read_csv(tmp_path / "out" / "cohort.csv")["recording"].tolist() == GOOD
    assert pd.read_csv(tmp_path / "out" / "failures.csv")["recording"].tolist() == ["broken.csv"]


def test_the_table_has_a_row_for_each_day(tmp_path):
    path = files.write(tmp_path, "sensor-logger.zip", 3)  # It begins at 08:00 UTC.
    analyze_cohort([path], tmp_path / "out", Settings(Options(tz="-08:01")))
    assert pd.read_csv(tmp_path / "out" / "cohort.csv")["date"].tolist() == [
        "2024-05-12",
        "2024-05-13",
    ]


def test_a_second_run_redoes_only_what_changed(study):
    out = study / "results"
    analyze_cohort([study], out)
    table = (out / "cohort.csv").read_bytes()
    assert names(analyze_cohort([study], out), "skipped") == GOOD
    assert (out / "cohort.csv").read_bytes() == table

    mine = out / "recordings" / GOOD[0] / "remarks.txt"
    mine.write_text("Kept.")
    files.write(study / "ana", "axivity.cwa", 3)
    (study / "broken.csv").unlink()
    assert names(analyze_cohort([study], out), "analysed") == GOOD[:1]
    assert mine.read_text() == "Kept."
    assert not (out / "failures.csv").exists()
    assert names(analyze_cohort([study / "ana"], out, Settings(threshold=7)), "skipped") == []


def test_an_interrupted_run_leaves_no_half_written_result(study, tmp_path, monkeypatch):
    def write_half(result, folder, **_):
        folder.mkdir(parents=True)
        (folder / "minutes.csv").write_text("start_s\n")
        raise KeyboardInterrupt

    monkeypatch.setattr(outputs, "write", write_half)
    with pytest.raises(KeyboardInterrupt):
        analyze_cohort([study], tmp_path / "out")
    assert list((tmp_path / "out").iterdir()) == []


class Scripted(Job):
    """A job that succeeds at once, or kills the process that runs it."""

    @property
    def run(self):
        return (
            partial(os._exit, 1)
            if self.name == "fatal"
            else partial(Outcome, self.name, "analysed")
        )


def test_a_dead_process_fails_only_its_own_recording(tmp_path):
    jobs = [Scripted(name, tmp_path, tmp_path, Settings(), 0) for name in ("fatal", "fine")]
    outcomes = list(workers.on_processes(jobs, 1))
    assert (names(outcomes, "failed"), names(outcomes, "analysed")) == (["fatal"], ["fine"])


def test_a_dask_cluster_gives_the_same_table(study, tmp_path):
    distributed = pytest.importorskip("distributed")
    shutil.rmtree(study / "ben")
    analyze_cohort([study], tmp_path / "here")
    with distributed.LocalCluster(
        n_workers=1,
        threads_per_worker=1,
        processes=False,
        protocol="tcp://",
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        local_directory=tmp_path,
    ) as cluster:
        assert (
            run(study, "--out", tmp_path / "there", "--scheduler", cluster.scheduler_address) == 1
        )
    for table in ("cohort.csv", "failures.csv"):
        assert (tmp_path / "there" / table).read_text() == (tmp_path / "here" / table).read_text()


def test_a_file_with_another_suffix_is_read_by_its_content_or_named(faults_dir, tmp_path, capsys):
    folder = tmp_path / "study"
    folder.mkdir()
    for name in ("p03.imu", "p03.imu.bak"):
        (folder / name).write_bytes((faults_dir / "passed-over-file" / "p03.imu").read_bytes())
    (folder / "README").write_text("Recorded in 2026.")
    with pytest.raises(SystemExit, match="0"):
        main(["analyze", str(folder), "--out", str(tmp_path / "out")])
    assert pd.read_csv(tmp_path / "out" / "cohort.csv")["recording"].tolist() == ["p03.imu"]
    assert ": README, p03.imu.bak\n" in capsys.readouterr().out
