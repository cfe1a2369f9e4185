"""A slip at the keyboard, or a download that fails, loses nothing and hides nothing."""

import json

import pytest

import beltline
from beltline import diary, outputs
from beltline.device import LinkLost
from beltline.simulator.belts import bring_up_to_date
from made_diaries import BadLink, padded, recording, served, through, wear_on, worn


def files(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_failed_download_marks_the_tables_and_rebuild_clears_the_marks(run, tmp_path):
    simulator = worn(5)
    diary.download(simulator.connect(), tmp_path)
    wear_on(simulator, 5)
    link = BadLink(
        padded(simulator, 900), after={9000: lambda: setattr(simulator.port, "powered", False)}
    )
    with pytest.raises(LinkLost):
        diary.download(through(link, simulator), tmp_path)
    assert "beltline rebuild" in (tmp_path / "OUT_OF_DATE.txt").read_text()
    assert "out of date" in (tmp_path / "report.html").read_text()
    assert json.loads((tmp_path / "summary.json").read_text())["stale"]
    assert len(outputs.load(tmp_path).minutes) == 5

    run("rebuild", tmp_path)
    assert len(outputs.load(tmp_path).minutes) == 10
    assert not any(b"out of date" in content for content in files(tmp_path).values())


def test_rebuild_needs_only_the_diary(run, tmp_path):
    diary.download(worn(5, doses=1).connect(), tmp_path)
    written = files(tmp_path)
    for path in written.keys() - {tmp_path / "diary.sqlite"}:
        path.unlink()
    run("rebuild", tmp_path)
    assert files(tmp_path) == written
    assert "does not exist" in run("rebuild", tmp_path / "tables", code=2)


def test_a_download_never_replaces_an_analysis(tmp_path):
    outputs.write(beltline.analyze(recording(5)), tmp_path)
    before = files(tmp_path)
    with pytest.raises(beltline.BeltlineError, match="such as an analysis"):
        diary.download(worn(5).connect(), tmp_path)
    assert files(tmp_path) == before


def test_a_mistyped_folder_is_noticed(run, tmp_path):
    with served(bring_up_to_date(worn(5))) as url:
        run("download", "--device", url, "--out", tmp_path / "P07")
        slip = "download", "--device", url, "--out", tmp_path / "P7"
        assert f"give --out {tmp_path / 'P07'}" in run(*slip, typed="\n", code=2)
        assert not (tmp_path / "P7").exists()
        assert "P07 already holds this belt's diary" in run(*slip)


@pytest.mark.parametrize(
    ("typed", "flags", "wearer"),
    [
        ("\n", [], "P07"),
        ("", [], "P07"),
        ("y\n", [], "P08"),
        ("", ["--yes"], "P08"),
        (None, [], "P08"),
    ],
)
def test_setup_asks_on_a_terminal_before_it_ends_a_study(run, typed, flags, wearer):
    simulator = worn(0)
    with served(simulator) as url:  # Its clock is far behind, which is a second question.
        setup = "setup", "--device", url, "--pseudonym", "P08", *flags
        run(*setup, typed=typed and 2 * typed, code=2 * (wearer == "P07"))
    assert simulator.connect().info().pseudonym == wearer
