import numpy as np
import pytest

from beltline.engine.reference import fixed
from beltline_codegen import dsp_tables

_RNG = np.random.default_rng(0)
_EDGES = np.concatenate([2 ** np.arange(33), np.arange(1, 1 << 16, 7) ** 2, [65535**2]])
VALUES = np.concatenate(
    [
        np.arange(5000),
        (_EDGES[:, None] + [-1, 0, 1]).clip(0, 2**32 - 1).ravel(),
        _RNG.integers(0, 2**32, 50_000) >> _RNG.integers(0, 32, 50_000),
    ]
)


def test_c_and_numpy_agree(probe):
    results = np.zeros((len(VALUES), 5), np.int64)
    values = VALUES.astype(np.uint32)
    probe.arithmetic(values.ctypes, len(values), results.ctypes)
    twins = [fixed.clz, fixed.root_q14, fixed.isqrt, fixed.log2_q8]
    assert ([twin(VALUES) for twin in twins] == results[:, :4].T).all()
    assert (results[:, 4] == values.view(np.int32) // 2 ** (np.arange(len(values)) % 32)).all()


def test_leading_zeros():
    assert fixed.clz(VALUES).tolist() == [32 - value.bit_length() for value in VALUES.tolist()]


def test_the_whole_root_rounds_down():
    root = fixed.isqrt(VALUES)
    assert ((root**2 <= VALUES) & ((root + 1) ** 2 > VALUES)).all()


def test_the_table_root_keeps_its_stated_bounds():
    assert fixed.root_q14(VALUES) / 2**14 == pytest.approx(np.sqrt(VALUES), rel=0.003, abs=0.08)


def test_the_logarithm_keeps_its_stated_bound():
    assert np.abs(fixed.log2_q8(VALUES) - 256 * np.log2(np.maximum(VALUES, 1))).max() <= 3


def test_division_goes_toward_zero_and_halves_round_up():
    assert fixed.divide([7, -7], 2).tolist() == [3, -3]
    assert fixed.round_shift([3, -3, 5, -5], 1).tolist() == [2, -1, 3, -2]


@pytest.mark.parametrize("name", ["dsp_tables.h", "dsp_tables.c"])
def test_the_generated_tables_are_fresh(repo_root, name):
    written = (repo_root / "firmware/generated" / name).read_text()
    assert written == dsp_tables.files()[name], "run `make generate`"
