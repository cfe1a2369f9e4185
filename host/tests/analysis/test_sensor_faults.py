import numpy as np
import pytest

import beltline
from beltline import BeltlineError
from beltline.analysis import analyze_file
from made_signals import resting, tone, walking


def warned(result):
    return " ".join(one for one in result.warnings if not one.startswith("bradykinesia"))


@pytest.mark.parametrize("value", [None, 0.0])
def test_the_time_in_which_an_axis_is_stuck_is_unknown(value):
    acc_g = walking(30 * 60, 100)  # Stuck for ten minutes, across two blocks.
    acc_g[90_000:150_000, 1] = acc_g[90_000, 1] if value is None else value
    result = beltline.analyze(acc_g, 100, threshold=6)
    stuck = result.minutes.index.isin(range(15, 25))
    assert "the y axis is stuck at one value for 600 s, first at 900 s" in warned(result)
    assert ((result.minutes["bradykinesia"] == "unknown") == stuck).all()
    assert not result.steps["time_s"].between(901, 1499).any()


@pytest.mark.parametrize(("axis", "value_g"), [(0, 0), (0, 0.25), (1, 2), (2, -8)])
@pytest.mark.parametrize(("from_s", "per_g"), [(0, 1), (0, 1000), (90, 9.81)])
def test_a_stuck_axis_that_hides_gravity_is_still_named(tmp_path, axis, value_g, from_s, per_g):
    acc_g = walking(240, 50)
    acc_g[50 * from_s :, axis] = value_g
    np.savetxt(tmp_path / "waist.csv", acc_g * per_g, "%.4f", ",", header="x,y,z", comments="")
    result = analyze_file(tmp_path / "waist.csv", rate_hz=50)
    assert f"the {'xyz'[axis]} axis is stuck at one value for {240 - from_s} s" in warned(result)
    assert (result.minutes["steps"] > 0).tolist() == [from_s > 60 * n for n in range(4)]


def test_an_axis_stuck_at_rest_is_noticed_by_the_others_noise():
    acc_g = resting(120)
    acc_g[:, 1:] = 0.1
    result = beltline.analyze(acc_g, 40)
    assert "y and z axis is stuck" in warned(result)
    assert result.periods["state"].tolist() == ["unknown"]


@pytest.mark.parametrize(
    "acc_g",
    [
        tone(120, 2, 0.3),
        tone(120, 2, 0.9, axis=0),
        np.round(resting(120) * 64) / 64,
        np.round(np.vstack([resting(100), walking(20)]) * 64) / 64,
        np.vstack([walking(30), np.tile([1.0, 0.02, 0.01], (4000, 1))]),
        walking(120, vigour=4),
    ],
    ids=["formula", "strong formula", "coarse", "coarse walk", "filled sleep", "vigorous"],
)
def test_a_sound_signal_has_no_fault(acc_g):
    assert warned(beltline.analyze(acc_g, 40)) == ""


@pytest.mark.parametrize(("true_hz", "rate_hz"), [(5, 50), (1, 100), (12.5, 30), (20, 100)])
def test_held_values_are_refused_with_their_true_rate(true_hz, rate_hz):
    rows = (np.arange(60 * rate_hz) * true_hz / rate_hz).astype(int)
    with pytest.raises(BeltlineError, match=rf"only {true_hz:g} Hz"):
        beltline.analyze(walking(60, true_hz)[rows], rate_hz)


def test_values_held_for_a_while_or_at_a_usable_rate_get_a_warning():
    slow = np.repeat(walking(60, 5), 10, axis=0)
    result = beltline.analyze(np.vstack([walking(120, 50), slow]), 50, threshold=12)
    assert "for 60 s each value" in warned(result)
    assert result.minutes["bradykinesia"].tolist()[1:] == ["yes", "unknown"]
    assert "only 25 Hz" in warned(beltline.analyze(np.repeat(walking(60, 25), 4, axis=0), 100))


def test_clipping_is_noticed_at_the_loggers_own_range():
    acc_g = np.vstack([walking(60, 100), walking(60, 100, vigour=6)])
    result = beltline.analyze(acc_g.clip(-2, 1.996), 100)
    assert "clipped at ±2 g, the logger's own range, in 1 minute" in warned(result)
    assert result.minutes["clipped"].tolist() == [0, min(255, (acc_g > 1.996).sum())]


def test_the_faulty_files(faults_dir):
    stuck = analyze_file(faults_dir / "stuck-axis" / "waist.csv")
    assert "stuck" in warned(stuck)
    assert set(stuck.minutes["dyskinesia"]) == {"unknown"}
    with pytest.raises(BeltlineError, match="only 5 Hz"):
        analyze_file(faults_dir / "held-values" / "waist.csv")
