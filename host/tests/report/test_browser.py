"""The pages in headless Chromium."""

import io
from datetime import timedelta

import pypdf
import pytest

from beltline import report
from beltline.evaluate import evaluate
from browsers import chromium
from made_results import MONDAY, made_days

TYPED = "<img src=x onerror=document.write(1)>" + "W" * 80
# Labels that leave the window, shrink, or run into a neighbour in their own picture.
BAD_LABELS = """() => [...document.querySelectorAll("figure")].flatMap(figure => {
    const labels = [...figure.querySelectorAll("text")]
        .map(text => [text.textContent, text.getBoundingClientRect()]).filter(([, b]) => b.width);
    const meet = (a, b) => a !== b && a.left < b.right - 1 && b.left < a.right - 1
        && a.top < b.bottom - 3 && b.top < a.bottom - 3;
    return labels.filter(([, a]) => a.left < 0 || a.right > innerWidth || a.height < 9
        || labels.some(([, b]) => meet(a, b))).map(([text]) => text);
})"""


@pytest.fixture(scope="module")
def browser():
    with chromium() as launched:
        yield launched


@pytest.fixture(scope="module")
def pages(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pages")
    week = made_days(7, label=TYPED, about={"pseudonym": TYPED}, warnings=[TYPED])
    report.write(week, folder / "report.html")
    later = made_days(2, start=MONDAY + timedelta(days=30))
    report.write_comparison(week, later, folder / "comparison.html")
    (folder / "diary.csv").write_text("time,state\n2026-03-02 07:15,OFF\n2026-03-02 08:00,ON")
    evaluate([("P1", week)], diaries=[folder / "diary.csv"]).write(folder)
    return folder


@pytest.mark.parametrize("name", ["report", "comparison", "evaluation"])
def test_a_page_fits_a_phone_and_a_desktop_and_fetches_nothing(browser, pages, name):
    page, fetched, complaints = browser.new_page(), [], []
    page.on("request", lambda request: fetched.append(request.url))
    page.on("console", lambda message: complaints.append(message.text))
    address = (pages / f"{name}.html").as_uri()
    page.goto(address)
    for width in (360, 700, 1280):
        page.set_viewport_size({"width": width, "height": 800})
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        assert page.evaluate(BAD_LABELS) == []
    assert (fetched, complaints, page.locator("img").count()) == ([address], [], 0)
    page.close()


def test_printing_keeps_a_week_on_the_first_page_of_a4_and_letter(browser, pages):
    page = browser.new_page()
    page.goto((pages / "report.html").as_uri())
    for paper in ("A4", "Letter"):
        printed = pypdf.PdfReader(io.BytesIO(page.pdf(format=paper))).pages
        texts = [" ".join(sheet.extract_text().split()) for sheet in printed]
        assert all(text in texts[0] for text in ("Could be judged", "Mon 2 Mar", "Sun 8 Mar"))
        assert texts[1].startswith("The usual day")
        assert len(texts) <= 4
    page.close()
