import re
from datetime import datetime, timedelta

import numpy as np
import pandas as pd
import pypdf
import pytest

from beltline import report
from beltline.report.drawing import PAINTS, Box, Label, Mark
from beltline.report.timeline import BAR, timeline
from beltline.summary.readings import JUDGED
from made_results import DAY, MADRID, MONDAY, made, made_days

TYPED = '<script>alert(1)</script><img src="x"> & {{ 7*7 }} Żółć'


def shapes(result, kind, lanes=()):
    figures = timeline(result, lanes)
    return [shape for figure in figures for shape in figure.shapes if isinstance(shape, kind)]


def hours(result, paint):
    boxes = [box for box in shapes(result, Box) if box.paint == paint]
    return [(round(24 * box.x0, 2), round(24 * box.x1, 2)) for box in boxes]


def pdf_pages(path):
    return [" ".join(page.extract_text().split()) for page in pypdf.PdfReader(path).pages]


def test_states_doses_and_freezes_stand_at_their_time_of_day():
    plan = [("off", 360), ("gap", 120), ("dyskinesia", 60), ("unknown", 60)]
    result = made(plan, MONDAY.replace(hour=20), doses_h=[1], freezes=[(5 * 3600, 4)])
    assert hours(result, "off") == [(20, 24), (0, 2)]
    assert hours(result, "on_dyskinesia") == hours(result, "dyskinesia") == [(4, 5)]
    assert hours(result, "unknown") == [(5, 6)]
    assert [(mark.outline, 24 * mark.x) for mark in shapes(result, Mark)] == [
        ("dose", 21),
        ("freeze", 1),
    ]


def test_the_hour_that_spring_skips_stays_empty():
    result = made([("on", 23 * 60)], datetime(2026, 3, 29, tzinfo=MADRID))
    assert hours(result, "on") == [(0, 2), (3, 24)]
    assert "23-hour day" in [label.text for label in shapes(result, Label)]


def test_both_passes_of_the_hour_that_autumn_repeats_are_shown():
    plan = [("on", 120), ("off", 60), ("intermediate", 60), ("on", 21 * 60)]
    result = made(plan, datetime(2026, 10, 25, tzinfo=MADRID))
    first, second = (box for box in shapes(result, Box) if box.paint in ("off", "intermediate"))
    assert hours(result, "off") == hours(result, "intermediate") == [(2, 3)]
    assert first.y + first.height < second.y < first.y + BAR


def test_one_hour_fills_the_width():
    result = made([("on", 30), ("off", 30)], MONDAY.replace(hour=9))
    assert [(box.x0, box.x1) for box in shapes(result, Box) if box.paint == "off"] == [(0.5, 1)]


def test_weeks_without_samples_are_one_row_that_says_so():
    labels = [label.text for label in shapes(made([*DAY, ("gap", 20 * 1440), *DAY]), Label)]
    assert "Tue 3 Mar to Sun 22 Mar: not recorded" in labels
    assert "Mon 23 Mar" in labels


def test_a_lane_is_placed_by_its_own_clock_and_unknown_stays_blank():
    starts = [MONDAY + timedelta(hours=12, minutes=minute) for minute in range(3)]
    lane = report.Lane("Wrist", pd.DataFrame({"start": starts, "value": [4, np.nan, 2]}))
    bars = [box for box in shapes(made(DAY), Box, [lane]) if box.paint == "neutral"]
    assert [round(1440 * bar.x0) for bar in bars] == [720, 722]
    assert bars[0].height == 2 * bars[1].height


# Machado, Oliveira and Fernandes (2009), at full severity, on linear RGB.
VISION = {
    "usual": np.eye(3),
    "protanopia": [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
    "deuteranopia": [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
    "tritanopia": [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
}


@pytest.mark.parametrize("vision", VISION)
def test_the_plain_states_differ_in_lightness_alone_for_every_eye(vision):
    def luminance(colour):
        linear = (np.array(list(bytes.fromhex(colour[1:]))) / 255) ** 2.2
        return np.clip(VISION[vision] @ linear, 0, 1) @ [0.2126, 0.7152, 0.0722]

    plain = [PAINTS[name].colour for name in JUDGED if not PAINTS[name].pattern]
    levels = np.sort([luminance(colour) for colour in plain]) + 0.05
    assert len(plain) == 3
    assert (levels[1:] / levels[:-1]).min() > 1.5


def test_time_that_says_nothing_is_never_a_solid_bar():
    assert PAINTS["unknown"].pattern == "hatch"
    assert PAINTS["not_worn"].share < 0.5
    assert PAINTS["not_recorded"].colour == "#ffffff"


def test_an_unjudged_recording_shows_unknown_and_no_zero_hours_off():
    tiles = re.findall(r'"value">([^<]*)', report.html(made([("unknown", 600)], rule="none")))
    assert tiles[:6] == ["unknown"] * 4 + ["0%", "10.0 h"]


def test_the_page_says_how_much_of_the_unknown_time_was_spent_lying():
    result = made([("unknown", 40), ("on", 60)])
    result.minutes.loc[10:59, "posture"] = "lying"
    assert "lying for 75% of it" in report.html(result)


def test_typed_text_stays_text_in_the_page_and_the_pdf(tmp_path):
    events = pd.DataFrame({"time_s": [np.nan], "time": [pd.NaT], "kind": TYPED, "detail": TYPED})
    about = {"pseudonym": TYPED, "source": TYPED, "inferred": {TYPED: TYPED}}
    result = made_days(1, label=TYPED, about=about, warnings=[TYPED], events=events)
    page = report.html(result)
    assert not re.search("<script|<img", page)
    assert page.count("&lt;script&gt;") > 8
    assert "time unknown" in page
    report.write(result, tmp_path / "report.pdf")
    assert TYPED in pdf_pages(tmp_path / "report.pdf")[0]


@pytest.mark.parametrize(("paper", "size"), [("a4", (595, 842)), ("letter", (612, 792))])
def test_a_weeks_pdf_has_its_figures_and_every_day_on_the_first_page(tmp_path, paper, size):
    report.write(made_days(7), tmp_path / "week.pdf", paper=paper)
    box = pypdf.PdfReader(tmp_path / "week.pdf").pages[0].mediabox
    assert (round(box.width), round(box.height)) == size
    first, second, *_ = pdf_pages(tmp_path / "week.pdf")
    for text in ("OFF 4.0 h", "Could be judged 88%", "Steps 9,600", "Mon 2 Mar", "Sun 8 Mar"):
        assert text in first
    assert "Time to ON: median 40 min" in second


def test_thirty_days_and_many_long_warnings_flow_over_pages(tmp_path):
    report.write(made_days(30, warnings=["word " * 400] * 12), tmp_path / "month.pdf")
    text = " ".join(pdf_pages(tmp_path / "month.pdf"))
    assert text.count("Tue 31 Mar") == 2
    assert "Limits of the method" in text


def test_a_comparison_gives_the_change_and_doubts_unequal_thresholds(tmp_path):
    before = made([("off", 300), ("on", 300)])
    after = made([("off", 60), ("on", 540)], MONDAY + timedelta(days=14))
    after.threshold = type(after.threshold)(7.5, "gap", 0.85, after.threshold.histogram)
    report.write_comparison(before, after, tmp_path / "both.pdf")
    first = pdf_pages(tmp_path / "both.pdf")[0]
    assert "OFF 5.0 h 1.0 h −4.0 h" in first
    assert "50% 10% −40 points" in first
    assert "Time to ON unknown unknown undefined" in first
    assert "thresholds differ (6.50 and 7.50" in first
