"""What can be checked of Windows and macOS from here. Nothing in this file runs on them."""

import ast
import os
import re
import runpy
import shutil
import subprocess
from types import SimpleNamespace

import pytest

from beltline_codegen.firmware.dependencies import folder_of

FOLDERS = [
    *(f"firmware/{name}" for name in ("core", "app", "generated", "ports/host")),
    "host/beltline/engine/binding",
    "hil_tests/beltline_emulator/blocks",
]
UNIX_ONLY = {"fcntl", "grp", "pty", "pwd", "resource", "termios", "tty", "dbus_fast"}
MACHINE_CODE = {
    "x86_64-windows-gnu": b"\x64\x86",  # COFF for x86-64
    "aarch64-macos": b"\xcf\xfa\xed\xfe\x0c\x00\x00\x01",  # Mach-O for ARM64
}


@pytest.fixture(scope="module")
def c(repo_root):
    """The sources of the extensions, and the flags that find their headers."""
    folders = [repo_root / name for name in FOLDERS]
    monocypher = folder_of("pymonocypher", repo_root)
    sources = [path for folder in folders for path in folder.glob("*.c") if path.name != "fuzz.c"]
    flags = ["-std=c11", *(f"-I{folder}" for folder in folders), "-isystem", monocypher]
    return SimpleNamespace(sources=sources, flags=flags, monocypher=monocypher / "monocypher.c")


def run(command, folder):
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize("target", MACHINE_CODE)
def test_the_extensions_c_cross_compiles_with_zig(c, target, tmp_path):
    ziglang = pytest.importorskip("ziglang")
    zig = os.path.join(ziglang.__path__[0], "zig")
    flags = ["-target", target, "-Wall", "-Wextra", "-Werror", "-O0", "-fno-sanitize=undefined"]
    for source in (*c.sources, c.monocypher):
        run([zig, "cc", *flags, *c.flags, "-c", source, "-o", "object"], tmp_path)
        assert (tmp_path / "object").read_bytes().startswith(MACHINE_CODE[target])


@pytest.mark.skipif(not shutil.which("clang"), reason="needs Clang")
def test_what_microsoft_s_compiler_sees_is_standard_c(c, tmp_path):
    """Clang poses as MSVC, which lacks GCC's macros. The C library's headers are stand-ins."""
    (tmp_path / "string.h").write_text("#include <stddef.h>\n")
    for name in ("math.h", "stdlib.h"):
        shutil.copy(tmp_path / "string.h", tmp_path / name)
    msvc = ["clang", "--target=x86_64-pc-windows-msvc", "-U__SSE2__", "-ffreestanding", "-I."]
    strict = ["-fsyntax-only", "-pedantic-errors", "-Werror=vla"]
    firmware = [path for path in c.sources if "firmware" in path.parts[-4:]]
    run([*msvc, *c.flags, *strict, *firmware], tmp_path)
    text = run([*msvc, *c.flags, "-E", "-P", *c.sources], tmp_path)
    assert "bl_core_push" in text
    extensions = re.findall(r"__attribute__|__asm__|__int128|__typeof__|__builtin_\w+", text)
    assert set(extensions) <= {"__builtin_offsetof"}  # which is how Clang spells offsetof


def test_microsoft_s_compiler_gets_its_own_flags(repo_root, monkeypatch):
    given = {}
    monkeypatch.chdir(repo_root)
    monkeypatch.setattr("setuptools.setup", lambda **options: given.update(options))
    monkeypatch.setattr("setuptools.command.build_ext.build_ext.build_extension", lambda *_: None)
    runpy.run_path("setup.py")
    command = object.__new__(given["cmdclass"]["build_ext"])
    command.compiler = SimpleNamespace(compiler_type="msvc")
    extension = SimpleNamespace(extra_compile_args=["-std=c11", "-O3", "-mavx2"], libraries=["m"])
    command.build_extension(extension)
    assert {"/std:c11", "/arch:AVX2"} <= set(extension.extra_compile_args)
    assert all(flag.startswith("/") for flag in extension.extra_compile_args)
    assert extension.libraries == []


def test_no_module_needs_unix_to_be_imported(repo_root):
    found = []
    for path in repo_root.glob("*/beltline*/**/*.py"):
        for node in ast.parse(path.read_bytes()).body:
            if isinstance(node, ast.Import | ast.ImportFrom):
                names = [getattr(node, "module", None) or alias.name for alias in node.names]
                found += [(path.name, name.partition(".")[0]) for name in names]
    assert ("serial_port.py", "serial") in found
    assert [pair for pair in found if pair[1] in UNIX_ONLY] == []
