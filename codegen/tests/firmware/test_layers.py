"""The firmware's structure, read from its sources. A module is a .c file with its .h file."""

import graphlib
import os
import re
from pathlib import Path

import pytest

FIRMWARE = Path(__file__).parents[3] / "firmware"
MAY_INCLUDE = {
    "core": {"core"},
    "app": {"app", "core"},
    "drivers": {"drivers"},
    "ports": {"ports", "drivers", "app", "core"},
}
GENERATED_FOR_APP = {"schema"}
# The radio driver's files share a private header, so they are one module.
ONE_MODULE = re.compile(r"(?<=^drivers/bluenrg)_\w+")
PLATFORM_HEADERS = re.compile(r"(fixed|simd|lanes|kernels|vector)\w*\.[ch]")


@pytest.fixture(scope="module")
def sources():
    """Each C file's text without its comments, by its path within the firmware."""
    return {
        path.relative_to(FIRMWARE): re.sub(r"(?s)/\*.*?\*/", "", path.read_text(encoding="utf-8"))
        for folder in [*MAY_INCLUDE, "generated"]
        for path in sorted((FIRMWARE / folder).rglob("*.[ch]"))
    }


@pytest.fixture(scope="module")
def includes(sources):
    """Pairs of a file and a header that it includes. Other projects' headers are left out."""
    pairs = []
    for path, text in sources.items():
        for name in re.findall(r'#\s*include "(.+?)"', text):
            beside = Path(os.path.normpath(path.parent / name))
            elsewhere = (other for other in sources if other.match(name))
            if header := (beside if beside in sources else next(elsewhere, None)):
                pairs.append((path, header))
    assert (Path("app/app_state.h"), Path("core/core.h")) in pairs
    return pairs


def _module(path):
    return ONE_MODULE.sub("", path.with_suffix("").as_posix())


def _layer(path):
    if path.parts[0] == "generated":
        return "app" if path.stem in GENERATED_FOR_APP else "core"
    return path.parts[0]


def test_modules_include_each_other_without_a_cycle(includes):
    modules = graphlib.TopologicalSorter()
    for path, header in includes:
        if _module(path) != _module(header):
            modules.add(_module(path), _module(header))
    try:
        modules.prepare()
    except graphlib.CycleError as error:
        pytest.fail(" is included by ".join(error.args[1]))


def test_no_file_includes_a_higher_layer(includes):
    upward = [pair for pair in includes if _layer(pair[1]) not in MAY_INCLUDE[_layer(pair[0])]]
    assert upward == []


def test_calls_follow_includes_because_each_function_is_declared_in_its_own_header(sources):
    misplaced = [
        f"{path}: {name}"
        for path, text in sources.items()
        if path.suffix == ".c" and path.parts[0] in ("core", "app")
        for name in re.findall(r"(?m)^(?!static|BL_(?:NO)?INLINE)\w[^=;{\n]*?\b(bl_\w+)\(", text)
        if f"{name}(" not in sources.get(path.with_suffix(".h"), "")
    ]
    assert misplaced == []


def test_the_stages_hold_no_platform_code(sources):
    platform_code = re.compile(r"#\s*(?:if|ifdef|elif)\b|__asm__|\b_mm\d*_|__m\d+")
    stages = [
        path
        for path in sources
        if path.parts[0] == "core" and not PLATFORM_HEADERS.fullmatch(path.name)
    ]
    assert Path("core/spectrum.c") in stages
    assert [path for path in stages if platform_code.search(sources[path])] == []
