"""The wearer's page in Chromium, through its Web Bluetooth, against the simulator."""

import json
import re
from datetime import timedelta
from itertools import count

import pytest

from beltline import companion, diary
from beltline.companion import build_wasm, demo, site, texts
from beltline.companion.server import PageServer
from beltline.device import Key
from beltline.diary import saved
from beltline_codegen.firmware.dependencies import folder_of
from made_diaries import held, padded

WCAG = ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa", "best-practice"]
BUTTON_SIZES = """() => [...document.querySelectorAll("button")].filter(b => b.checkVisibility())
    .flatMap(b => [b.offsetWidth, b.offsetHeight])"""


def violations(page):
    axe = pytest.importorskip("axe_playwright_python.sync_playwright").Axe()
    found = axe.run(page, options={"runOnly": WCAG}).response
    assert found["passes"]
    return [(one["id"], one["nodes"][0]["html"]) for one in found["violations"]]


def test_the_key_leaves_the_address_and_the_page_then_works_offline(phone):
    page = phone.open().page
    phone.sees("Nothing marked yet")
    assert page.url == phone.server.url
    page.evaluate("navigator.serviceWorker.ready")
    phone.server.files.clear()
    page.context.set_offline(True)
    phone.open(phone.server.url).tap("I took my medicine")
    phone.connect()
    worn_min = phone.result().minutes["worn"].sum()
    assert 60 < worn_min <= 70
    status = " ".join(page.inner_text("#status").split())
    assert status == f"Battery 64% Recording Yes Worn today 1 h {worn_min - 60} min"
    assert len(phone.result().doses) == 1
    assert max(map(len, phone.air.written)) == 20


def test_marks_wait_out_of_range_and_through_a_reload_and_arrive_once_at_their_time(phone):
    began = phone.open().now
    phone.air.in_range = False
    phone.tap("I took my medicine", times=4)
    phone.tap("OFF", times=3)
    phone.tap("Connect")
    phone.sees("The belt did not answer")
    phone.wait(40)
    phone.reload()
    phone.tap("ON with dyskinesia")
    phone.sees("Marks waiting: 3")
    phone.wait(300)
    phone.air.in_range = True
    phone.connect()
    phone.sees("On your belt", ".latest")
    result = phone.result()
    assert len(phone.stored()) == 3
    assert result.feelings["state"].tolist() == ["off", "on_dyskinesia"]
    times = [*result.doses["time"], *result.feelings["time"]]
    assert [(time - began) / timedelta(minutes=1) for time in times] == pytest.approx(
        [0, 0, 40], abs=0.02
    )


def test_a_mark_whose_answer_is_lost_with_the_link_is_stored_once(phone):
    def lose_the_answer_to_a_mark(sent):
        phone.air.in_range = not phone.stored()
        return sent if phone.air.in_range else None

    phone.open().tap("I took my medicine")
    phone.air.spoil = lose_the_answer_to_a_mark
    phone.tap("Connect")
    phone.sees("The belt did not answer")
    phone.sees("Kept on this phone", ".latest")
    assert len(phone.stored()) == 1
    phone.belt.reset()
    phone.air.in_range, phone.air.spoil = True, lambda sent: sent
    phone.reload()
    phone.connect()
    phone.sees("On your belt", ".latest")
    assert len(phone.stored()) == 1


def test_slips_are_undone_before_and_after_they_reach_the_belt(phone):
    began = phone.open().now
    phone.tap("Asleep")
    phone.wait(0.1)
    phone.tap("OFF")  # It corrects the feeling before.
    phone.wait(0.1)
    phone.tap("I took my medicine")
    phone.tap("Undo", times=3)
    assert phone.page.locator(".pressed").all_text_contents() == ["OFF Slow or stiff"]
    phone.connect()
    assert len(phone.stored()) == 1
    phone.wait(5)
    row = phone.page.locator("li", has_text="OFF")
    row.get_by_text("Undo", exact=True).tap()
    phone.page.wait_for_function("() => !document.getElementById('waiting').textContent")
    assert len(phone.result().feelings) == len(phone.result().doses) == 0
    row.get_by_text("Put back").dblclick()
    phone.sees("On your belt", "li:has-text('OFF')")
    (time,) = phone.result().feelings["time"]
    assert (time - began).total_seconds() == pytest.approx(6, abs=1)
    assert (len(phone.stored()), phone.air.lists) == (3, 1)


def test_a_wrong_key_and_last_studys_key_are_explained_and_change_nothing(phone):
    wrong = re.sub("wearer-.*", Key.new().for_wearer(77).text(), phone.link)
    phone.open(wrong).tap("OFF")
    phone.tap("Connect")
    phone.sees("does not match your sheet")
    assert phone.air.connections == 0  # The belt's name was enough.

    team = phone.belt.connect(phone.key)
    team.set_up("P08", force=True)
    phone.open().tap("Connect")  # The name that the phone has heard is last study's.
    phone.sees("does not match your sheet")
    phone.sees("Marks waiting: 1")
    assert phone.air.connections == 1

    phone.page.goto(companion.wearer_link(team, phone.server.url))  # Only the fragment changes.
    phone.sees("Nothing marked yet")
    phone.belt.set_link("radio", False)
    phone.wait(2)  # A belt stops advertising for a moment after a wrong key.
    phone.air.name = phone.belt.advertisement[0]
    phone.air.advertise()
    phone.connect()
    assert phone.stored() == []


def test_a_diary_saved_through_a_dropped_link_and_a_damaged_frame_is_whole(phone):
    def spoil(sent):
        frame = next(frames) if len(sent) > 400 else None
        return None if frame == 3 else sent[:50] + sent[51:] if frame == 6 else sent

    frames, phone.air.spoil = count(), spoil
    padded(phone.belt, 250)
    phone.open().tap("OFF")
    path = phone.save()
    phone.sees(f"Saved in your Downloads as {path.name}")
    assert path.name == "diary-51B00001-2025-06-02.txt"
    assert [record.raw for record in saved.read(path).records] == held(phone.belt)
    info = phone.belt.connect().info()
    assert (phone.air.connections, info.acknowledged) == (2, info.first)
    saved.add(path, phone.folder / "team")
    assert diary.read(phone.folder / "team").result().feelings["state"].tolist() == ["off"]


def test_a_full_belt_that_lost_the_time_says_so_keeps_the_marks_and_can_be_saved(phone):
    phone.swap_for_a_full_belt()
    phone.open().tap("I took my medicine")
    assert len(saved.read(phone.save()).records) == len(held(phone.belt))
    for words in ("No. The belt is full", "Marks waiting: 1", "Please charge it"):
        phone.sees(words)
    assert phone.page.is_visible("#time-lost")
    assert violations(phone.page) == []


def test_it_passes_axe_fits_a_small_phone_and_works_from_the_keyboard(phone):
    page = phone.open().page
    phone.sees("Nothing marked yet")
    for key in ("Tab", "Enter", "Tab", "Space"):
        page.keyboard.press(key)
    phone.wait(0.1)
    phone.tap("ON with dyskinesia")
    phone.connect()
    assert (len(phone.result().doses), len(phone.result().feelings)) == (1, 1)
    assert not re.search("(?i)fluency|bradykinesia|freez|steps", page.inner_text("body"))
    page.set_viewport_size({"width": 320, "height": 568})
    for scheme in ("light", "dark"):
        page.emulate_media(color_scheme=scheme)
        assert violations(page) == []
    assert min(page.evaluate(BUTTON_SIZES)) >= 80
    page.evaluate("document.documentElement.style.fontSize = '200%'")
    assert page.evaluate("document.documentElement.scrollWidth") <= 320


def test_without_a_key_a_whole_link_storage_or_bluetooth_it_says_what_to_do(phone):
    page = phone.open(phone.server.url).page
    phone.sees("Scan the code on your sheet", "#problem")
    phone.open(phone.link[:-3]).sees("not complete", "#problem")
    assert page.evaluate(BUTTON_SIZES) == []
    phone.open().sees("Nothing marked yet")
    phone.open(phone.link[:-3]).sees("Nothing marked yet")  # The good key stays.
    page.evaluate("() => { Storage.prototype.setItem = () => { throw new Error('full') } }")
    phone.tap("OFF")
    phone.sees("could not keep that", "#problem")
    page.add_init_script("delete Navigator.prototype.bluetooth")
    phone.open().sees(re.compile("iPhones.*Android.*paper"), "#problem")
    assert (page.url, page.evaluate(BUTTON_SIZES)) == (phone.server.url, [])
    assert violations(page) == []


def test_every_word_comes_from_the_texts_and_stays_text(phone, serve, tmp_path):
    other = {
        name: " ".join(["</script><i>ж", *re.findall(r"\{\w+\}", text)])
        for name, text in texts.load().items()
    }
    (tmp_path / "ru.json").write_text(json.dumps(other | {"language": "ru", "direction": "ltr"}))
    server = serve(PageServer(site.files(tmp_path / "ru.json")))
    page = phone.open(phone.link.replace(phone.server.url, server.url)).page
    page.tap("[data-mark=dose]")
    page.tap("#connect")
    page.locator("#connect[aria-disabled=false]").wait_for()
    assert page.is_visible("#status")
    assert not re.search("[A-Za-z]", page.inner_text("body").replace("</script><i>", ""))
    assert (page.get_attribute("html", "lang"), page.locator("i").count()) == ("ru", 0)


def test_the_cryptography_also_works_when_zig_compiles_it(phone, repo_root, monkeypatch, tmp_path):
    pytest.importorskip("ziglang")
    monkeypatch.chdir(repo_root)
    build_wasm.build(tmp_path / "noise.wasm", folder_of("pymonocypher"), zig=True)
    phone.server.files["/noise.wasm"] = (tmp_path / "noise.wasm").read_bytes()
    phone.open().tap("OFF")
    phone.connect()
    assert len(phone.stored()) == 1


def test_the_demo_needs_no_bluetooth(new_page, serve):
    belt = demo.DemoBelt(timedelta(minutes=5))
    server, link = demo.serving(belt)
    serve(server)
    page = new_page()
    page.add_init_script("delete Navigator.prototype.bluetooth")
    page.goto(link)
    page.tap("[data-mark=off]")
    with page.expect_download() as download:
        page.tap("#save")
    kinds = [record.kind for record in saved.read(download.value.path()).records]
    assert (kinds.count("mark"), kinds.count("minute") >= 4) == (1, True)
    assert re.search("simulated belt.*78%.*Yes", page.inner_text("body"), re.S)


def test_the_printed_sheet_is_one_page_whose_code_scans(new_page, phone, tmp_path):
    zxing, pypdf = pytest.importorskip("zxingcpp"), pytest.importorskip("pypdf")
    from PIL import Image

    team = phone.belt.connect(phone.key)
    team.set_up("<b>P08", force=True, study=0x1234)
    companion.write_sheet(team, tmp_path / "sheet.html", "https://example.org/belt/")
    page = new_page()
    page.goto((tmp_path / "sheet.html").as_uri())
    page.screenshot(path=tmp_path / "sheet.png", full_page=True)
    (code,) = zxing.read_barcodes(Image.open(tmp_path / "sheet.png"))
    key = phone.key.for_wearer(0x1234).text()
    assert code.text == f"https://example.org/belt/#v=1&study=0000000000001234&key={key}"
    assert "for <b>P08" in page.inner_text("body")
    assert violations(page) == []
    for paper in ("A4", "Letter"):
        page.pdf(path=tmp_path / "sheet.pdf", format=paper)
        assert len(pypdf.PdfReader(tmp_path / "sheet.pdf").pages) == 1
