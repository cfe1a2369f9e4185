"""The measuring tools, on small programs whose answers are known."""

import pytest

from beltline.errors import BeltlineError
from beltline_codegen.firmware import build
from beltline_codegen.firmware.sizes import measure
from beltline_emulator.calls import Program

FRAMES = """
#define FRAME(name, bytes, call) __attribute__((noinline)) void name(void) \\
    { volatile char frame[bytes]; frame[0] = 1; call; __asm__ volatile("" : : "r"(frame)); }
"""


@pytest.fixture
def image_of(small_project, toolchain):
    return lambda source: build(description=small_project(FRAMES + source), toolchain=toolchain)


def test_the_deepest_stack_is_what_the_processor_uses(image_of):
    image = image_of("""
        volatile unsigned long long n = 1ULL << 60, d = 7;
        FRAME(shallow, 40, )
        FRAME(leaf, 1200, )
        FRAME(deep, 300, leaf())
        FRAME(run, 8, shallow(); deep(); n /= d)
    """)
    sizes = measure(image.elf)
    used = Program(image.elf).call("run").stack_bytes
    assert [name for name, _ in sizes.deepest] == ["bl_reset", "run", "deep", "leaf"]
    assert 1508 <= used <= sizes.stack_bytes <= used + 24


def test_a_call_through_a_pointer_may_reach_any_function_whose_address_is_taken(image_of):
    image = image_of("""
        void (*volatile sink)(void);
        FRAME(last, 500, )
        FRAME(relay, 200, sink = last; sink())
        FRAME(run, 8, sink = relay; sink())
    """)
    sizes = measure(image.elf)
    assert [name for name, _ in sizes.deepest] == ["bl_reset", "run", "relay", "last"]
    assert Program(image.elf).call("run").stack_bytes <= sizes.stack_bytes


@pytest.mark.parametrize(
    ("source", "why"),
    [
        ("volatile int n; FRAME(run, 8, if (n) run())", "run is recursive"),
        ("volatile unsigned n = 9; FRAME(run, n, )", "run has a frame of variable size"),
    ],
)
def test_a_stack_without_a_bound_is_refused(image_of, source, why):
    with pytest.raises(BeltlineError, match=why):
        measure(image_of(source).elf)


@pytest.mark.parametrize(
    ("source", "breach"),
    [
        ("volatile float x; void run(void) { x *= x; }", "floating point"),
        ("volatile double x; volatile int n; void run(void) { x = n; }", "floating point"),
        ("FRAME(_sbrk, 4, ) FRAME(run, 4, _sbrk())", "_sbrk"),
        ("volatile char big[32768]; void run(void) { big[9] = 1; }", "RAM takes"),
        ("FRAME(run, 6000, )", "stack takes"),
    ],
)
def test_a_broken_budget_is_named(small_project, toolchain, source, breach):
    description = small_project(FRAMES + source)
    (line,) = measure(build(description=description, toolchain=toolchain).elf).breaches(description)
    assert breach in line
