"""The port's memcpy and its kin, as compiled for the belt, on the emulated processor."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from beltline_emulator.calls import Program, compile_program

PATTERN = bytes(range(1, 161))
offsets = st.integers(0, 79)
counts = st.integers(0, 80)


@pytest.fixture(scope="module")
def belt(repo_root, tmp_path_factory):
    source = repo_root / "firmware" / "ports" / "stm32l476" / "runtime.c"
    elf = tmp_path_factory.mktemp("runtime") / "runtime.elf"
    program = Program(compile_program([source], elf, ["-Os"]), check_alignment=True)
    memory = program.allocate(len(PATTERN))

    def call(function, to, argument, count, *, is_pointer=True):
        program.write(memory, PATTERN)
        done = program.call(function, memory + to, argument + memory * is_pointer, count)
        assert done.result & 0xFFFF_FFFF == memory + to
        return program.read(memory, len(PATTERN))

    call.program = program
    return call


@given(offsets, offsets, counts)
def test_memmove_copies_between_overlapping_ranges(belt, to, source, count):
    expected = PATTERN[:to] + PATTERN[source : source + count] + PATTERN[to + count :]
    assert belt("memmove", to, source, count) == expected


@given(st.integers(0, 7), st.integers(80, 87), st.integers(0, 72))
def test_memcpy_copies_at_any_alignment(belt, to, source, count):
    expected = PATTERN[:to] + PATTERN[source : source + count] + PATTERN[to + count :]
    assert belt("memcpy", to, source, count) == expected


@given(offsets, st.integers(-128, 511), counts)
def test_memset_fills_only_its_range(belt, to, value, count):
    expected = PATTERN[:to] + bytes([value & 0xFF]) * count + PATTERN[to + count :]
    assert belt("memset", to, value, count, is_pointer=False) == expected


@given(st.binary(max_size=5), st.binary(min_size=2, max_size=2), st.binary(min_size=2, max_size=2))
def test_memcmp_orders_unsigned_bytes(belt, shared, first, second):
    order = belt.program.call("memcmp", shared + first, shared + second, len(shared) + 2).result
    assert (order < 0, order > 0) == (first < second, first > second)
