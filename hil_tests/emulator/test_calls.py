"""Calling functions and counting instructions, against assembly that can be counted on paper."""

import numpy as np
import pytest

from beltline.errors import BeltlineError
from beltline_emulator.calls import Program, compile_program
from beltline_emulator.errors import Violation

SOURCE = r"""
#include <stdint.h>
#define ASSEMBLY(name, text) __attribute__((naked)) void name(void) { __asm__ volatile(text); }
ASSEMBLY(loop, "1: add.w r1, r1, #1; subs r0, #1; bne 1b; bx lr")
ASSEMBLY(twice, "push {r4, lr}; movs r0, #5; bl loop; movs r0, #5; bl loop; pop {r4, pc}")
ASSEMBLY(choose, "cmp r0, #0; ite eq; moveq r0, #7; movne r0, #9; bx lr")
ASSEMBLY(load_two, "ldrd r0, r1, [r0]; bx lr")
ASSEMBLY(load_one, "ldr r0, [r0]; bx lr")
ASSEMBLY(dual, "smuad r0, r0, r1; bx lr")
ASSEMBLY(spin, "1: b 1b")
void negate(int16_t *values, uint32_t count) { while (count--) values[count] *= -1; }
int64_t mixed(int32_t a, int64_t b, int32_t c, int64_t d) { return a + b * c - d; }
float scale(float value, int32_t by) { return value * (float)by; }
"""


@pytest.fixture(scope="module")
def elf(tmp_path_factory):
    folder = tmp_path_factory.mktemp("calls")
    (folder / "calls.c").write_text(SOURCE)
    return compile_program([folder / "calls.c"], folder / "calls.elf")


@pytest.fixture
def program(elf):
    return Program(elf, check_alignment=True)


@pytest.mark.parametrize("turns", [1, 2, 1000])
def test_a_loop_counts_each_turn(program, turns):
    assert program.call("loop", turns).instructions == 3 * turns + 1


def test_instructions_and_stack_are_charged_to_their_function(program):
    program.call("loop", 9)
    call = program.call("twice")
    assert call.profile.by_function() == {"loop": 32, "twice": 6}
    assert call.profile.between(program.address("loop"), program.address("loop") + 4) == 10
    assert call.stack_bytes == 8


def test_an_instruction_skipped_in_an_it_block_counts(program):
    calls = [program.call("choose", value) for value in (0, 1)]
    assert [(call.result, call.instructions) for call in calls] == [(7, 5), (9, 5)]


def test_arrays_come_back_changed(program):
    values = np.array([1, -2, 3], np.int16)
    program.call("negate", values, 3)
    assert values.tolist() == [-1, 2, -3]


def test_double_words_floats_and_stacked_arguments_follow_the_calling_convention(program):
    assert program.call("mixed", -1, np.int64(2**40), -3, np.int64(5)).result_64 == -3 * 2**40 - 6
    assert program.call("scale", 1.5, -4).result_float == -6


def test_dsp_instructions_run(program):
    assert program.call("dual", 2 << 16 | 3, 5 << 16 | 7).result == 31


def test_only_a_multi_word_access_must_be_aligned(program):
    address = program.allocate(bytes(range(16)))
    assert program.call("load_one", address + 2).result == 0x05040302
    with pytest.raises(Violation, match=r"unaligned.*load_two"):
        program.call("load_two", address + 2)


def test_a_hang_a_wild_pointer_and_a_missing_function_are_named(program):
    with pytest.raises(Violation, match="spin did not return"):
        program.call("spin", limit=1000)
    with pytest.raises(Violation, match=r"UNMAPPED.*load_one"):
        program.call("load_one", 0x50000000)
    with pytest.raises(BeltlineError, match="no symbol absent"):
        program.call("absent")
