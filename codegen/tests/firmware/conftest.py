import dataclasses
import shutil
import subprocess

import pytest

from beltline.errors import BeltlineError
from beltline_codegen.firmware import describe, find_toolchain

# The least that the belt's linker script takes: a vector table, whose reset entry calls `run`.
START = """
extern char bl_stack_top[];
void run(void);
void bl_reset(void) { run(); for (;;) {} }
__attribute__((section(".vectors"), used))
static const struct { void *stack; void (*entries[3])(void); } vectors = {bl_stack_top, {bl_reset}};
"""


@pytest.fixture(params=["gcc", "zig"])
def toolchain(request):
    try:
        return find_toolchain(request.param).name
    except BeltlineError as error:
        pytest.skip(str(error))


@pytest.fixture
def port_dir(repo_root):
    return repo_root / "firmware" / "ports" / "stm32l476"


@pytest.fixture
def small_project(tmp_path):
    """Describes a project with the belt's flags and linker script, whose code is `source`."""

    def make(source):
        (tmp_path / "start.c").write_text(START)
        (tmp_path / "run.c").write_text(source)
        (tmp_path / "model.h").write_text("#define ANSWER 0x11223344U\n")
        return dataclasses.replace(
            describe(),
            root=tmp_path,
            sources=(tmp_path / "start.c", tmp_path / "run.c"),
            include=(tmp_path,),
            model_header=tmp_path / "model.h",
            boards={"sensortile": ()},
            dependencies=(),
        )

    return make


@pytest.fixture
def run_on_host(tmp_path, port_dir):
    """Compiles the body of a `main` that uses one of the port's headers, and returns its lines."""
    if not shutil.which("cc"):
        pytest.skip("needs a C compiler called cc")

    def run(header, body):
        includes = f'#include <stddef.h>\n#include <stdio.h>\n#include "{header}"\n'
        (tmp_path / "main.c").write_text(f"{includes}int main(void) {{\n{body}\n}}\n")
        subprocess.run(["cc", f"-I{port_dir}", "main.c", "-o", "main"], cwd=tmp_path, check=True)
        return subprocess.check_output([tmp_path / "main"], text=True).splitlines()

    return run
