"""Quick looks at a block of a recording, each one pass in C that releases the GIL."""

import numpy as np

from beltline.engine.extension import ffi, lib
from beltline.engine.operations import Counts
from beltline.recording import Floats


def flawless_counts(acc_g: Floats) -> Counts | None:
    """`operations.to_counts`, or None if some sample may be missing or all zeros."""
    if acc_g.dtype == np.float32:
        convert, c_type = lib.bl_scan_floats, "float[]"
    elif acc_g.dtype == np.float64:
        convert, c_type = lib.bl_scan_doubles, "double[]"
    else:
        return None
    counts = np.empty(acc_g.shape, np.int16)
    target = ffi.from_buffer("int16_t[]", counts)
    finite = convert(
        target, ffi.from_buffer(c_type, np.require(acc_g, None, ["C", "A"])), counts.size
    )
    return counts if finite and not lib.bl_scan_zeros(target, counts.size) else None


def _doubles(values: Floats) -> object:
    return ffi.from_buffer("double[]", np.require(values, np.float64, ["C", "A"]))


def step_range_s(time_s: Floats) -> tuple[float, float]:
    """The shortest and the longest step between finite times; zeros if there is no step."""
    found = ffi.new("double[2]")
    if len(time_s) > 1:
        lib.bl_scan_steps(found, _doubles(time_s), len(time_s))
    return found[0], found[1]


def stray_s(time_s: Floats, step_s: float) -> float:
    """How far finite times wander about an even grid, from one extreme to the other."""
    found = ffi.new("double[2]")
    if len(time_s):
        lib.bl_scan_strays(found, _doubles(time_s), len(time_s), step_s)
    return float(found[1] - found[0])
