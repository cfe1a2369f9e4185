"""`beltline companion` and `setup --sheet`, without a browser."""

import json
import os
import re
import socket
import subprocess
import sys
import urllib.error
import urllib.request

import pytest

from beltline.companion import site, texts
from beltline.companion.server import PageServer
from beltline.device import Key, KeyStore
from made_diaries import served, worn

PAGE = "https://example.org/belt/"
DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def test_the_written_page_is_complete_and_names_no_other_host(run, tmp_path):
    run("companion", "--out", tmp_path)
    run("companion", "--out", tmp_path)
    written = {path.name: path.read_bytes() for path in tmp_path.iterdir()}
    code = b"".join(written[name] for name in written if name.endswith((".js", ".html", ".css")))
    used = {
        name.decode()
        for name in re.findall(rb'(?:from |href=|src=|fetch\()"(?:\./)?([\w.]+)"', code)
    }
    kept = json.loads(re.match(rb"self.RELEASE = (.*);", written["offline.js"])[1])["files"]
    assert {"noise.wasm", "schema.js", "page.css"} <= used <= written.keys() & set(kept)
    assert not re.search(rb"https?://|belt/write", code)


def test_a_translation_changes_the_version_that_phones_keep_and_is_not_overwritten(run, tmp_path):
    run("companion", "--out", tmp_path)
    before = (tmp_path / "offline.js").read_text()
    spanish = texts.load() | {"language": "es", "dose": "Tomé la medicación"}
    (tmp_path / "texts.json").write_text(json.dumps(spanish, ensure_ascii=False), "utf-8-sig")
    assert "pass it as --texts" in run("companion", "--out", tmp_path, code=2)
    run("companion", "--out", tmp_path, "--texts", tmp_path / "texts.json")
    assert ">Tomé la medicación<" in (tmp_path / "index.html").read_text("utf-8")
    assert (tmp_path / "offline.js").read_text() != before


@pytest.mark.parametrize(
    ("contents", "complaint"),
    [
        (b'{\n"title": "a",\n}', "at line 3"),
        (b"[]", "holds no texts"),
        ('{"title": "cinturón"}'.encode("cp1252"), "not in UTF-8"),
        ({"undo": ""}, "has no text 'undo'"),
        ({"waiting": "Esperan: {cuenta}"}, "keep each {word}"),
        ({"language": "Spanish"}, "such as es"),
    ],
)
def test_a_faulty_translation_is_refused(run, tmp_path, contents, complaint):
    path = tmp_path / "es.json"
    path.write_bytes(
        contents if type(contents) is bytes else json.dumps(texts.load() | contents).encode()
    )
    assert complaint in run("companion", "--out", tmp_path / "site", "--texts", path, code=2)
    assert not (tmp_path / "site").exists()


def test_mistakes_get_one_line_and_replace_nothing(run, tmp_path):
    (tmp_path / "index.html").write_text("The clinic's own page")
    assert "would be replaced" in run("companion", "--out", tmp_path, code=2)
    assert [path.name for path in tmp_path.iterdir()] == ["index.html"]
    assert "give --out" in run("companion", code=2)
    assert "leave out" in run("companion", "--demo", "--out", tmp_path, code=2)
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert "another --port" in run("companion", "--serve", "--port", port, code=2)


def test_serve_gives_the_page_on_loopback_and_nothing_else():
    command = [sys.executable, "-m", "beltline", "companion", "--serve", "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            (url,) = re.findall(r"http://127\.0\.0\.1:\d+/", server.stdout.readline())
            assert b"I took my medicine" in DIRECT.open(url).read()
            assert DIRECT.open(url + "main.js").headers["Content-Type"] == "text/javascript"
            with pytest.raises(urllib.error.HTTPError, match="404"):
                DIRECT.open(url + "index.html.j2")
        finally:
            server.terminate()


def test_only_the_page_itself_may_post_to_the_demos_belt(serve):
    url = serve(PageServer({}, actions={"echo": bytes})).url

    def post(origin):
        return DIRECT.open(urllib.request.Request(url + "echo", b"x", {"Origin": origin})).read()

    assert post(url.rstrip("/")) == b"x"
    with pytest.raises(urllib.error.HTTPError, match="403"):
        post("null")


def test_setup_writes_a_private_sheet_whose_key_opens_the_belt_as_its_wearer(run, tmp_path):
    key, sheet = Key.new(), tmp_path / "P08.html"
    belt = worn(0, key=key)
    KeyStore.default().put("51B00001", [key])
    with served(belt) as url:
        arguments = ("setup", "--device", url, "--sheet", sheet, "--page", PAGE, "--yes")
        said = run(*arguments, "--pseudonym", "P08")
        first = sheet.read_text()
        run(*arguments, "--update")
    assert sheet.read_text() == first
    printed = Key.parse(re.search("key=(wearer-[A-Z2-7]+)", first)[1])
    assert belt.connect(printed, "radio").info().pseudonym == "P08"
    assert printed.text()[7:] not in said
    assert key.text()[6:] not in first
    assert os.name == "nt" or sheet.stat().st_mode & 0o777 == 0o600


@pytest.mark.parametrize(
    ("sheet", "page", "complaint"),
    [
        ("P08.html", PAGE, "has no key"),
        ("P08.pdf", PAGE, "name an .html"),
        ("site/P08.html", PAGE, "page to publish"),
        ("P08.html", PAGE + "x" * 300, "too long"),
        *(("P08.html", page, "HTTPS address") for page in ("", "http://example.org", PAGE + "#")),
    ],
)
def test_a_sheet_that_cannot_be_written_stops_setup_before_it_erases(
    run, tmp_path, sheet, page, complaint
):
    site.write(tmp_path / "site")
    belt = worn(0)
    with served(belt) as url:
        arguments = ("--device", url, "--sheet", tmp_path / sheet, "--page", page)
        assert complaint in run("setup", *arguments, "--force", "--yes", code=2)
    assert belt.connect().info().pseudonym == "P07"
