"""What a program could use of a release still works, under the same names and arguments."""

import subprocess
import sys
from importlib import import_module
from pathlib import Path
from pkgutil import resolve_name

import pytest
from typer.main import get_command

import beltline
from beltline import old_paths
from beltline.cli import build_app
from public_names import arguments, flags

RELEASED = [
    line.split()
    for path in sorted(Path(__file__).with_name("released").glob("*.txt"))
    for line in path.read_text(encoding="utf-8").splitlines()
    if not line.startswith("#")
]


def by_position(words):
    return [word.rstrip("=") for word in words if word[0] not in ":*"]


def accepts_the_same_calls(old, new):
    """Old arguments keep their names, places and defaults, and new ones have defaults."""
    plain_old, plain_new = ({word.lstrip(":") for word in words} for words in (old, new))
    return (
        by_position(new)[: len(by_position(old))] == by_position(old)
        and all(word in plain_new or f"{word}=" in plain_new for word in plain_old)
        and all(word in plain_old or word[-1] == "=" or word[0] == "*" for word in plain_new)
    )


@pytest.mark.parametrize(
    ("new", "same"),
    [("a b= :c=", True), ("a= b= c= d=", True), ("b= a= :c=", False), ("a b :c=", False),
     ("a :b= :c=", False), ("a b=", False), ("a b= :c= :d", False)],
)  # fmt: skip
def test_the_comparison_of_arguments_knows_a_break(new, same):
    assert accepts_the_same_calls(["a", "b=", ":c="], new.split()) == same


def test_every_released_module_imports():
    modules = [name for name, *_ in RELEASED if name != "$" and ":" not in name]
    assert len(modules) > 300
    for name in modules:
        import_module(name)


def test_every_released_name_takes_the_same_arguments():
    broken = [
        name
        for name, *old in RELEASED
        if ":" in name and not accepts_the_same_calls(old, arguments(resolve_name(name)))
    ]
    assert broken == []


def test_every_released_command_has_its_flags():
    today = dict(flags(get_command(build_app())))
    for _, command, *words in (line for line in RELEASED if line[0] == "$"):
        assert {word for word in words if word[0] == "-"} <= set(today[command]), command


def test_an_old_path_is_the_new_module_itself():
    for old, new in old_paths.MOVED.items():
        assert resolve_name(old) is resolve_name(new), old
    assert import_module("beltline.reference.bands").__name__ == "beltline.engine.reference.bands"


def test_old_paths_work_as_a_program_s_first_import():
    program = (
        "import beltline_codegen.validate.walking, beltline.card.replay, beltline;"
        "from beltline.device import *; from beltline import core;"
        "print(beltline.card.replay.verify.__name__, connect.__name__, beltline.feed.Feed.__name__)"
    )
    printed = subprocess.check_output([sys.executable, "-c", program], text=True)
    assert printed.split() == ["verify", "connect", "Feed"]


def test_a_path_that_never_existed_is_still_an_error():
    with pytest.raises(ModuleNotFoundError, match=r"beltline\.reference\.nothing"):
        import_module("beltline.reference.nothing")
    assert not hasattr(beltline, "nothing")


def test_at_most_ten_modules_lie_loose():
    assert len(list(Path(beltline.__file__).parent.glob("*.py"))) <= 10
