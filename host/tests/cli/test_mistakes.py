"""The slips that anyone makes at a command line: each gets one line, and loses nothing."""

import io
import os
import re
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing
from dataclasses import fields
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from beltline import cli
from beltline.cohort import workers
from beltline.readers import Options
from beltline.util import atomic
from beltline_measure.bench.files import minute_of_counts


def exit_code(*arguments):
    with pytest.raises(SystemExit) as stop:
        cli.main(list(arguments))
    return stop.value.code


def files():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


@pytest.fixture(autouse=True)
def _desk(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("belt").mkdir()
    with closing(sqlite3.connect("belt/diary.sqlite")) as database:
        database.execute("create table records (number)")
    for name in ("walk.csv", "days.csv"):
        np.savetxt(name, minute_of_counts() / 256, "%.4f", ",", header="Rate: 100 Hz\nx,y,z")
    os.mkfifo("pipe")


@pytest.mark.parametrize(
    ("command", "said"),
    [
        ("analyze walk.csv", "missing option '--out' / '-o': see `beltline analyze --help`"),
        ("analyse walk.csv", "no such command 'analyse'"),
        ("verify walk.csv --rate fast", "'--rate'"),
        ("wrist train", "see `beltline wrist train --help`"),
        ("analyze days.csv --out .", "days.csv would be replaced"),
        ("analyze walk.csv -o belt", "belt holds a belt's diary"),
        ("analyze belt/diary.sqlite --out new", "`beltline report` opens a diary"),
        ("analyze pipe --out new", "save the data to a file"),
        ("analyze walk.csv --out days.csv/new", "days.csv is a file"),
        ("train . --out days.csv/model.json", "days.csv is a file"),
        ("wrist train belt/diary.sqlite", "is not a table of text"),
        ("codegen --out walk.csv", "not the name of a header"),
        ("agility walk.csv --plot days.csv", "days.csv"),
    ],
)
def test_a_slip_gets_one_line_and_changes_nothing(capsys, command, said):
    before = files()
    assert exit_code(*command.split()) == 2
    out, err = capsys.readouterr()
    assert re.fullmatch("error: .*\n", err)
    assert said in err
    assert not out
    assert files() == before


@pytest.mark.parametrize("command", ["verify", "hil --device simulator"])
def test_the_option_that_a_refusal_names_is_there_to_give(capsys, command):
    rows = (
        f"03/04/2024 10:00:{n / 100:05.2f},{x},{y},{z}\n"
        for n, (x, y, z) in enumerate(minute_of_counts()[:1000] / 256)
    )
    Path("dated.csv").write_text("time,x,y,z\n" + "".join(rows))
    assert exit_code(*command.split(), "dated.csv") == 2
    assert "--date-order" in capsys.readouterr().err
    assert exit_code(*command.split(), "dated.csv", "--date-order", "dmy") == 0


@pytest.mark.parametrize("command", ["verify", "hil", "simulate", "train"])
def test_every_option_of_the_reader_can_be_given(capsys, command):
    assert exit_code(command, "--help") == 0
    given = set(re.findall(r"--([a-z-]+)", capsys.readouterr().out))
    assert {key.name.removesuffix("_hz").replace("_", "-") for key in fields(Options)} <= given


def test_no_command_lists_the_commands(capsys):
    assert exit_code() == 2
    assert re.search(r"^  analyze ", "".join(capsys.readouterr()), re.MULTILINE)


@pytest.mark.parametrize("command", ["demo --out belt/new", "train . --out belt/model.json"])
def test_a_read_only_folder_is_refused_before_the_work(capsys, monkeypatch, command):
    monkeypatch.setattr(os, "access", lambda path, mode: not mode & os.W_OK)  # Root may write.
    assert exit_code(*command.split()) == 2
    assert capsys.readouterr().err.startswith("error: belt is read-only")


def test_a_failed_write_names_the_file_and_not_its_scratch_copy():
    with pytest.raises(IsADirectoryError) as failure:
        atomic.write_text(Path("belt"), "text")
    assert failure.value.filename == "belt"


def test_an_ascii_terminal_gets_escapes(monkeypatch):
    terminal = io.TextIOWrapper(io.BytesIO(), "ascii")
    monkeypatch.setattr(sys, "stdout", terminal)
    assert exit_code("analyze", "walk.csv", "--out", "José 1", "--threshold", "5") == 0
    assert rb"Report: Jos\xe9 1/report.html" in terminal.buffer.getvalue()


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such a name")
def test_a_name_that_is_not_utf8_reaches_the_pdf_and_the_export():
    name = os.fsdecode(b"Jos\xe9.csv")
    os.rename("walk.csv", name)
    assert exit_code("analyze", name, "--out", "new") == 0
    assert exit_code("report", "new", "--pdf") == 0
    assert exit_code("export", "new") == 0
    assert "xe9" in pd.read_parquet("export/recordings.parquet").to_string()


def test_a_closed_pipe_is_no_error_to_report():
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "beltline", "--version"]
    done = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (1, b"")


def test_ctrl_c_while_starting_is_quiet(monkeypatch):
    def interrupted():
        raise KeyboardInterrupt

    monkeypatch.setattr(cli, "build_app", interrupted)
    assert exit_code("demo") == 130


def test_a_worker_cannot_be_interrupted_among_its_imports():
    ask = "import signal; print(signal.SIGINT in signal.pthread_sigmask(signal.SIG_BLOCK, []))"
    with workers._interrupts_held():
        assert subprocess.check_output([sys.executable, "-c", ask]).strip() == b"True"
    assert signal.SIGINT not in signal.pthread_sigmask(signal.SIG_BLOCK, [])


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "beltline", "analyze", "--help"]
    imports = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert "typer" in imports
    assert not re.search(r"\b(numpy|pandas|pyarrow|bleak|matplotlib)\b", imports)
