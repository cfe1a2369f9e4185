import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from beltline.engine import core
from beltline.engine.events import COUNTS_PER_G, MINUTE_NS
from beltline.engine.operations import Push, Stamp, Start, steady, to_counts
from made_signals import resting, times, tone


def resampled(operations):
    hops = core.run(operations, trace=True)["samples"]["axes"]
    return hops.swapaxes(1, 2).reshape(-1, 3) / COUNTS_PER_G


@given(st.floats(25, 1000), st.floats(0.3, 8))
def test_a_tone_comes_out_at_40_hz_and_on_time(rate_hz, frequency_hz):
    found = resampled(steady(tone(8, frequency_hz, 1, rate_hz), rate_hz))
    wanted = tone(8, frequency_hz, 1)[: len(found)]
    # The filter has a finite number of phases, which moves a sample by up to 0.4 ms.
    assert np.abs(found - wanted)[12:-12].max() < 0.005 + 2 * np.pi * frequency_hz * 0.0004


@pytest.mark.parametrize("rate_hz", [64, 100, 128, 833])
@pytest.mark.parametrize("frequency_hz", [27, 31])
def test_what_would_alias_is_50_db_down(rate_hz, frequency_hz):
    found = resampled(steady(tone(8, frequency_hz, 1, rate_hz), rate_hz))
    assert np.abs(found[12:-12, 1]).max() < 10 ** (-50 / 20)


@given(st.floats(25, 1000), st.integers(-32768, 32767))
def test_a_constant_passes_exactly(rate_hz, level):
    found = resampled(steady(np.full((round(4 * rate_hz), 3), level / COUNTS_PER_G), rate_hz))
    assert (found * COUNTS_PER_G == level).all()


def test_40_hz_passes_unchanged():
    counts = np.random.default_rng(0).integers(-32768, 32768, (256, 3), dtype=np.int16)
    assert (resampled([Start(0, 25_000_000), Push(counts)]) * COUNTS_PER_G == counts).all()


@pytest.mark.parametrize("error", [-0.03, 0.03])
def test_a_sensor_off_its_nominal_rate_leaves_minutes_on_the_clock(error):
    rate_hz = 52 * (1 + error)
    acc_g = resting(1800, rate_hz)
    acc_g[times(1800, rate_hz) >= 1500, 1] += 0.5
    operations = [Start(0, round(1e9 / 52))]
    for first in range(0, len(acc_g), 520):
        operations += [Stamp(round(first / rate_hz * 1e9)), Push(to_counts(acc_g[first:][:520]))]
    assert np.argmax(resampled(operations)[:, 1] > 0.25) / 40 == pytest.approx(1500, abs=0.06)
    assert core.run(operations)["minutes"]["samples"][:29].tolist() == [2400] * 29


def test_a_clock_that_jumps_begins_a_new_run():
    start, push = steady(resting(60), 40)
    minutes = core.run([start, push, Stamp(100 * MINUTE_NS), push])["minutes"]
    assert minutes["minute"].tolist()[-1] == 100
    assert minutes["samples"].sum() == 4800
