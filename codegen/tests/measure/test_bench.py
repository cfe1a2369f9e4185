"""`beltline bench`: its arithmetic, its output, and what it says when it cannot measure."""

import json
from collections import Counter

import pytest

import beltline
from beltline import cli
from beltline.errors import BeltlineError
from beltline_measure.bench import battery, belt, currents, host, link, sections, streaming, window
from beltline_measure.bench.signals import ACTIVITIES, Signals


def run(capsys, *arguments):
    with pytest.raises(SystemExit) as ending:
        cli.main(["bench", *arguments])
    return ending.value.code, *capsys.readouterr()


@pytest.fixture(autouse=True)
def _no_data(monkeypatch):
    monkeypatch.delenv("BELTLINE_DATA", raising=False)


def stretch(seconds, states, packets=0):
    return belt.Stretch(seconds, Counter(states), None, 0, packets)


def test_the_days_are_those_worked_out_by_hand():
    given = dict.fromkeys(currents.ASSUMPTIONS, 0.0) | {
        "capacity": 96, "walking": 6, "cycles": 2, "run": 2000, "regulators": 100,
        "radio": 10, "advertising": 2, "event": 1, "packet": 0.5,
    }  # fmt: skip
    advertising = {("radio", "advertising 1000 ms"): 10}
    walking = stretch(10, {("mcu", "run 16 MHz"): 1} | advertising)
    rest = stretch(10, {("mcu", "run 16 MHz"): 0.2} | advertising)
    download = stretch(43.2, {("radio", "connected 50 ms, latency 0"): 43.2}, packets=14_688)
    mean = battery.mean_ua(walking, rest, download, given)
    # 400 µA for a quarter of the day and 80 for the rest; 10 mA for 2 ms a second; and a download
    # of 4,320 + 8,640 + 73,440 µC.
    expected = {"mcu": 160, "radio": 20, "regulators": 100, "download": 1}
    assert {part: ua for part, ua in mean.items() if ua} == pytest.approx(expected)
    assert battery.days(mean, given) == pytest.approx(4000 / 281)


def test_a_power_state_without_a_current_is_not_free():
    with pytest.raises(BeltlineError, match="run 80 MHz"):
        battery.charge_uc(stretch(1, {("mcu", "run 80 MHz"): 1}), currents.values("typical"))


def test_each_range_runs_from_best_to_worst():
    for name, each in currents.ASSUMPTIONS.items():
        values = [each.best, each.typical, each.worst]
        assert values == sorted(values, reverse=name == "capacity"), name


def test_a_missing_compiler_gives_null_and_a_reason(capsys, monkeypatch):
    def refuse():
        raise BeltlineError("found no compiler for the Cortex-M4")

    monkeypatch.setattr(window, "find_toolchain", refuse)
    code, out, err = run(capsys, "--only", "window", "--json", "--strict")
    found = json.loads(out)
    assert (code, found["signals"], found["version"]) == (1, "synthetic", 1)
    assert "synthetic" in err
    assert found["not_measured"] == {"window": "found no compiler for the Cortex-M4"}
    for key in ("window_ratio_to_cmsis", "instructions_per_s_walking", "battery_days_estimate"):
        assert found[key] is None


def test_without_mobgap_only_our_own_time_is_given(capsys, monkeypatch):
    days = Signals.days
    monkeypatch.setattr(host, "find_spec", lambda _: None)
    monkeypatch.setattr(Signals, "days", lambda self: days(self, 0.01))
    code, out, _ = run(capsys, "--only", "host", "--json")
    found = json.loads(out)
    assert code == 0
    assert found["host_days"][0]["mobgap_s"] is None
    assert "host_speedup_over_mobgap" not in found
    assert "[bench]" in found["not_measured"]["host"]


@pytest.mark.parametrize(("size", "code", "word"), [(24_000, 0, "met"), (24_002, 1, "MISSED")])
def test_strict_fails_on_a_missed_target(capsys, monkeypatch, size, code, word):
    monkeypatch.setattr(link, "link_load", lambda **_: link.LinkLoad(1, 1440, size, 0))
    found, out, _ = run(capsys, "--only", "link", "--strict")
    assert found == code
    assert f"{word}: at most 12" in out


@pytest.mark.parametrize(
    ("arguments", "words"), [(["--only", "link,fast"], "'fast'"), (["--data", "nowhere"], "hapt")]
)
def test_bad_arguments_get_one_line(capsys, arguments, words):
    code, out, err = run(capsys, *arguments)
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert words in err


def test_the_slow_sections_run_only_when_asked_for():
    assert "reading" not in sections.choose()
    assert sections.choose(["link"], slow=True) == ["link", "reading", "training", "study"]


def test_the_streamed_week_is_all_walking(tmp_path):
    path = streaming.write_repeated(tmp_path / "w.parquet", Signals().activity("walking"), 70)
    result = beltline.analyze_file(path)
    assert len(result.minutes) == 70
    assert result.windows["walking"].mean() > 0.9


def test_real_activities_come_from_many_people(recordings_dir):
    signals = Signals(recordings_dir, pieces=4)
    for signal in map(signals.activity, ACTIVITIES):
        assert len(signal.acc_g) == 4 * 16 * signal.rate_hz
        assert signal.source.endswith("4 people")
