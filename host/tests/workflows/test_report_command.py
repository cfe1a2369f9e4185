import pytest

from beltline import outputs
from beltline.annotations import with_doses
from beltline.cli import main
from beltline.errors import BeltlineError
from made_results import DAY, made


@pytest.fixture
def run(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    outputs.write(made(DAY), "before")

    def command(*arguments):
        with pytest.raises(SystemExit) as stopped:
            main(["report", *arguments])
        printed = capsys.readouterr()
        return stopped.value.code, printed.out + printed.err

    return command


@pytest.fixture
def dosed(tmp_path):
    def read(text, result=None):
        (tmp_path / "doses.csv").write_text(text)
        return with_doses(result or made(DAY * 2, doses_h=[1]), tmp_path / "doses.csv")

    return read


def test_the_report_takes_doses_and_limits_and_writes_a_pdf(run, tmp_path):
    (tmp_path / "doses.csv").write_text("time\n07:00\n11:00\n15:00")
    code, text = run("before", "--doses", "doses.csv", "--max-off-percent", "50", "--pdf")
    page = (tmp_path / "before" / "report.html").read_text(encoding="utf-8")
    assert code == 0
    assert "Time to ON: median 40 min" in page
    assert "OFF for 29%" not in page + text
    assert (tmp_path / "before" / "report.pdf").read_bytes().startswith(b"%PDF")


def test_pdf_may_be_followed_by_its_name(run, tmp_path):
    assert run("before", "--pdf", "visit.pdf")[0] == 0
    assert run("before", "--out", "page.html", "--pdf", "print.pdf")[0] == 0
    assert {path.name: path.read_bytes()[:4] for path in tmp_path.glob("*.*")} == {
        "visit.pdf": b"%PDF",
        "print.pdf": b"%PDF",
        "page.html": b"<!DO",
    }


def test_a_folder_of_results_is_refused_with_one_of_them_named(run):
    assert run(".") == (2, "error: . holds other results' folders: name one, such as before\n")


def test_one_threshold_can_judge_both_recordings(run, tmp_path):
    outputs.write(made([("on", 600)], rule="none"), "after")
    code, text = run("before", "after", "--threshold", "12")
    assert (code, text.count("12.00 m/s², set by the user")) == (0, 2)
    assert "OFF for 100% of the judged time, 10.0 h" in text
    assert "differ (" not in (tmp_path / "after" / "comparison.html").read_text(encoding="utf-8")


def test_two_sources_make_a_comparison(run, tmp_path):
    outputs.write(made([("on", 600)]), "after")
    assert run("before", "after/summary.json", "--out", "pages")[0] == 0
    assert "−4.0 h" in (tmp_path / "pages" / "comparison.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["nowhere"], "does not exist"),
        (["before/minutes.csv"], "run `beltline analyze` first"),
        (["before", "--out", "before/minutes.csv"], "another kind of file"),
        (["before", "--doses", "before/days.csv"], "days.csv"),
    ],
)
def test_a_mistake_is_one_line_and_exit_2(run, arguments, message):
    code, text = run(*arguments)
    assert (code, text.count("\n")) == (2, 1)
    assert message in text


def test_a_table_replaces_the_belts_marks_and_says_what_it_left_out(dosed):
    rows = ["03/03/2026;8:00;Levodopa;100 mg;", "02/03/2026;7:30;=A1;;yes", ";9:00;x;;missed"]
    result = dosed("\n".join(["Date;Time;Drug;Dose;Taken", *rows, "20/03/2026;8:00;x;;"]))
    assert result.doses[["time_s", "label"]].to_numpy().tolist() == [
        [7.5 * 3600, "=A1"],
        [32 * 3600, "Levodopa 100 mg"],
    ]
    assert "1 outside the recording" in result.about["inferred"]["doses"]


def test_times_without_dates_are_a_daily_schedule(dosed):
    result = dosed("time\n7:00\n8:30 pm")
    assert (result.doses["time_s"] / 3600).tolist() == [7, 20.5, 31, 44.5]
    assert "assumed" in result.about["inferred"]["doses"]


def test_a_table_of_several_people_gives_each_their_own_doses(dosed):
    result = made(DAY, about={"pseudonym": "P2"})
    text = "patient,time\nP1,2026-03-02 07:00\nP2,2026-03-02 09:00\n,2026-03-02 13:00"
    assert (dosed(text, result).doses["time_s"] / 3600).tolist() == [9, 13]


def test_a_guessed_code_page_is_named(tmp_path):
    (tmp_path / "doses.csv").write_text("time,drug\n07:00,lévodopa", encoding="cp1252")
    result = with_doses(made(DAY), tmp_path / "doses.csv")
    assert result.doses["label"].to_list() == ["lévodopa"]
    assert "Windows-1252" in result.about["inferred"]["doses' encoding"]


def test_doses_of_another_month_are_refused(dosed):
    with pytest.raises(BeltlineError, match="falls within the recording"):
        dosed("time\n2026-05-02 07:00")


def test_the_wrists_severities_become_lanes_if_they_are_of_the_same_days(run, tmp_path):
    header = "start_s,end_s,start,recorded_percent,class,severity,uncertainty,tremor_score\n"
    for day, code in (("2026-03-09", 2), ("2026-03-02", 0)):
        (tmp_path / "wrist.csv").write_text(f"{header}0,60,{day}T09:00:00+01:00,100,tremor,2,0.4,2")
        assert run("before", "--wrist", "wrist.csv")[0] == code
    page = (tmp_path / "before" / "report.html").read_text(encoding="utf-8")
    assert "09:00–09:01 Wrist tremor: 2" in page
