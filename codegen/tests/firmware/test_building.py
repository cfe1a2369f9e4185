import multiprocessing
import shutil
from concurrent.futures import ProcessPoolExecutor

import pytest

from beltline.errors import BeltlineError
from beltline_codegen.firmware import Toolchain, build, find_toolchain
from beltline_codegen.firmware.__main__ import main
from beltline_codegen.firmware.binaries import intel_hex

USES_THE_MODEL = """
#include BL_MODEL_HEADER
volatile unsigned answer = ANSWER;
void run(void) { answer++; }
"""


def flash_of(image):
    return image.elf.with_suffix(".bin").read_bytes()


def test_initial_values_of_variables_are_in_flash(small_project, toolchain):
    image = build(description=small_project(USES_THE_MODEL), toolchain=toolchain)
    assert bytes.fromhex("44332211") in flash_of(image)
    assert len(flash_of(image)) < 200


def test_a_second_build_compiles_nothing(small_project, monkeypatch):
    description = small_project(USES_THE_MODEL)
    first = build(description=description)
    asked = []
    run = Toolchain.run
    monkeypatch.setattr(Toolchain, "run", lambda self, a: asked.append(a) or run(self, a))
    assert build(description=description) == first
    assert asked == [["--version"]]


def test_an_edited_model_makes_another_image_and_leaves_the_first(small_project, tmp_path):
    description = small_project(USES_THE_MODEL)
    header = tmp_path / "another folder" / "my model.h"
    header.parent.mkdir()
    images = []
    for answer in ("0xAABBCCDDU", "0xAABBCCEEU"):
        header.write_text(f"#define ANSWER {answer}\n")
        images.append(build(description=description, model_header=header))
    assert bytes.fromhex("DDCCBBAA") in flash_of(images[0])
    assert bytes.fromhex("EECCBBAA") in flash_of(images[1])


def test_extra_sources_keep_what_they_mark(small_project, tmp_path):
    extra = tmp_path / "extra.c"
    extra.write_text('__attribute__((section(".keep"), used)) const char kept[] = WORD;')
    image = build(
        description=small_project(USES_THE_MODEL),
        extra_sources=[extra],
        extra_flags=['-DWORD="benchmark"'],
    )
    assert b"benchmark" in flash_of(image)


def test_processes_that_build_at_once_get_the_same_whole_image(small_project):
    description = small_project(USES_THE_MODEL)
    with ProcessPoolExecutor(3, multiprocessing.get_context("spawn")) as pool:
        futures = [pool.submit(build, description=description) for _ in range(3)]
    (image,) = {future.result() for future in futures}
    shared = flash_of(image)
    shutil.rmtree(description.root / ".cache")
    assert flash_of(build(description=description)) == shared


def test_warnings_are_kept_with_a_cached_image(small_project):
    description = small_project("void run(void) { int forgotten; }")
    assert all("forgotten" in build(description=description).warnings for _ in range(2))


def test_a_compile_error_names_its_line(small_project):
    with pytest.raises(BeltlineError, match=r"run\.c:2"):
        build(description=small_project("void run(void) {\n    missing++;\n}"))


def test_an_image_that_would_reach_the_diary_does_not_link(small_project, toolchain):
    source = "const char big[98304] = {1}; const char *volatile p; void run(void) { p = big; }"
    with pytest.raises(BeltlineError, match="IMAGE"):
        build(description=small_project(source), toolchain=toolchain)


def test_without_gcc_the_compiler_from_pypi_is_used(monkeypatch):
    pytest.importorskip("ziglang")
    monkeypatch.delenv("BELTLINE_TOOLCHAIN", raising=False)
    monkeypatch.setenv("PATH", "")
    assert find_toolchain().name == "zig"
    with pytest.raises(BeltlineError, match="install arm-none-eabi-gcc"):
        find_toolchain("gcc")


@pytest.mark.parametrize(
    ("arguments", "cure"),
    [
        (["discovery"], "choose sensortile or nucleo"),
        (["--toolchain", "keil"], "choose gcc or zig"),
        (["--model", "absent.h"], "no such file"),
        (["--model", __file__], "beltline codegen"),
    ],
)
def test_a_bad_argument_gets_one_line(arguments, cure, capsys):
    assert main(arguments) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert cure in line


def test_the_hex_file_places_its_bytes_at_the_start_of_flash():
    # Worked out by hand from Intel's format: upper address 0x0800, two bytes at 0, end of file.
    assert intel_hex(b"\x12\x34").split() == [":020000040800F2", ":020000001234B8", ":00000001FF"]
