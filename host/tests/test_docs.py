"""The manual points only at what exists: pages, headings, commands, options and Python names."""

import ast
import re
from pathlib import Path
from pkgutil import resolve_name

import pytest
from typer.main import get_command

from beltline.cli import build_app

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BELTLINE = get_command(build_app())
FENCE = re.compile(r"^```(\w*)\n(.*?)^```$", re.M | re.S)

every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def prose(page):
    return FENCE.sub("", page.read_text(encoding="utf-8"))


def blocks(page, *languages):
    found = FENCE.findall(page.read_text(encoding="utf-8"))
    return [code for language, code in found if language in languages]


def snippets(page):
    """The words of each line of shell, and of each span of code in the text."""
    lines = [line.partition(" #")[0] for code in blocks(page, "sh") for line in code.splitlines()]
    spans = re.findall(r"`([^`]+)`", prose(page))
    return [text.removeprefix(".venv/bin/").split() for text in lines + spans if text.strip()]


def links(page):
    found = re.findall(r'(?:\]\(|src=")([^)"]+)', prose(page))
    return [link.partition("#")[::2] for link in found if "://" not in link]


def anchors(page):
    """As GitHub names them."""
    headings = re.findall(r"^#+ (.+)", prose(page), re.M)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def options_in(words):
    return {found[1] for word in words if (found := re.match(r"\[?(--?[a-z][a-z-]*)", word))}


def options_of(command):
    return {"--help"}.union(*(each.opts + each.secondary_opts for each in command.params))


def options_under(command):
    return options_of(command).union(*map(options_under, getattr(command, "commands", {}).values()))


def exists(name):
    try:
        resolve_name(name)
    except (ImportError, AttributeError):
        return False
    return True


@every_page
def test_links_and_anchors_resolve(page):
    for path, anchor in links(page):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


def test_the_readme_leads_to_every_page():
    assert set(PAGES[1:]) <= {ROOT / path for path, _ in links(PAGES[0])}


def test_the_api_page_lists_what_each_package_exports():
    rows = re.findall(r"^\| `([\w.]+)` \| .+ \| (.+) \|$", prose(ROOT / "docs/api.md"), re.M)
    assert len(rows) > 20
    for package, names in rows:
        assert set(re.findall(r"`(\w+)`", names)) == set(resolve_name(package).__all__), package


@every_page
def test_commands_and_their_options_exist(page):
    for words in snippets(page):
        if words[0] == "beltline" or words[0] in BELTLINE.commands:
            command, rest = BELTLINE, words[words[0] == "beltline" :]
            if rest and not rest[0].startswith("-"):
                assert rest[0] in command.commands, words
                command = command.commands[rest[0]]
            if rest[1:] and command is not BELTLINE and hasattr(command, "commands"):
                command = command.commands.get(rest[1]) or command.commands["predict"]
            assert options_in(rest) <= options_of(command), words


@every_page
def test_options_named_alone_belong_to_a_command_or_to_the_hil_suite(page):
    plugin = (ROOT / "hil_tests/harness/plugin.py").read_text(encoding="utf-8")
    known = options_under(BELTLINE) | set(re.findall(r'"(--[a-z-]+)"', plugin))
    for words in snippets(page):
        if words[0].startswith("--"):
            assert options_in(words) <= known, words


@every_page
def test_make_targets_exist(page):
    targets = re.findall(r"^(\w+):", (ROOT / "Makefile").read_text(encoding="utf-8"), re.M)
    assert {words[1] for words in snippets(page) if words[0] == "make" and words[1:]} <= {*targets}


@every_page
def test_python_names_exist(page):
    names = re.findall(r"`(beltline\w*(?:\.\w+)+)", prose(page))
    for code in blocks(page, "python"):
        nodes = list(ast.walk(ast.parse(code)))
        imported = {"beltline": "beltline"} | {
            alias.name: f"{node.module}.{alias.name}"
            for node in nodes
            if isinstance(node, ast.ImportFrom)
            for alias in node.names
        }
        names += imported.values()
        for node in nodes:
            if isinstance(node, ast.Attribute):
                head, _, tail = ast.unparse(node).partition(".")
                if head in imported and "(" not in tail:
                    names.append(f"{imported[head]}.{tail}")
    assert [name for name in names if not exists(name)] == []
