"""The compiled core that suits this processor. Every build gives the same bits."""

import os
from importlib import import_module
from importlib.util import find_spec
from types import ModuleType

import numpy as np


def has_avx2() -> bool:
    """Whether the processor and the operating system support AVX2, as NumPy found."""
    features = np.show_config(mode="dicts").get("SIMD Extensions", {})
    return not {"AVX2", "X86_V3"}.isdisjoint(
        [*features.get("baseline", ()), *features.get("found", ())]
    )


def _choose() -> ModuleType:
    wide = "beltline._core_avx2"
    usable = has_avx2() and not os.environ.get("BELTLINE_NO_AVX2") and find_spec(wide)
    return import_module(wide if usable else "beltline._core")


module = _choose()
ffi, lib = module.ffi, module.lib
