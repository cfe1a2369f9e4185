"""The C core against the NumPy reference, at every stage."""

import os
import shutil
import struct
import subprocess
import sys
from collections import defaultdict
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import made_signals
from beltline import synthetic
from beltline.cli import main
from beltline.engine import core, events, extension, reference
from beltline.engine.operations import Push, Stamp, Start, Stop, steady, to_counts
from beltline.engine.verify import compare_engines, first_difference
from beltline.model import Thresholds, load_model
from beltline_codegen import datasets

SETS = ["hapt", "tdcsfog", "daphnet", "voisard", "mobilised"]
RATES_HZ = [23.9, 25, 31.25, 40, 52, 85.7, 128, 333.3, 1000, 1052]
NOON_NS = 1_750_000_000 * 10**9


def extremes(rate_hz):
    """Ten seconds of each signal that could overflow something, or divide by nothing."""
    rng, count = np.random.default_rng(0), round(10 * rate_hz)
    time_s = made_signals.times(10, rate_hz)[:, None] + np.zeros(3)
    squares = [np.sin(2 * np.pi * hz * time_s + 0.1) > 0 for hz in (0.3, 1.9, 5, 10, 19.9)]
    rails = [*squares, rng.random((count, 3)) < 0.5, rng.random((count, 3)) < 0.01]
    return [
        *(np.full((count, 3), level) for level in (0, -32768, 32767)),
        *(np.where(high, 32767, -32768) for high in rails),
        *(rng.integers(-size, size, (count, 3)) for size in (1, 20, 32768)),
        to_counts(made_signals.walking(10, rate_hz, vigour=12)),
    ]


def extreme_operations(rate_hz):
    pushes = [Push(counts.astype(np.int16)) for counts in extremes(rate_hz)]
    return [Start(NOON_NS, round(1e9 / rate_hz)), *pushes]


def troubled_operations(seed):
    """Walking and resting through odd pushes, a drifting and jumping clock, and gaps."""
    rng = np.random.default_rng(seed)
    rate_hz = rng.choice(RATES_HZ[:-3])
    period_ns, drift = round(1e9 / rate_hz), rng.uniform(0.96, 1.04)
    scenes = [
        made_signals.walking(25, rate_hz, rng.uniform(0.4, 2)),
        made_signals.resting(8, rate_hz),
    ]
    counts = to_counts(np.concatenate(scenes * 4) @ datasets.random_rotation(rng))
    now_ns = NOON_NS + int(rng.integers(events.MINUTE_NS))
    operations = [Start(now_ns, period_ns)]
    for part in np.split(counts, np.sort(rng.integers(0, len(counts), 40))):
        now_ns += round(len(part) * period_ns * drift)
        operations.append(Push(part))
        luck = rng.random()
        if luck < 0.1:
            now_ns += int(rng.choice([-700, -3, -1, 1, 3, 50, 700]) * 1e9)
        if luck < 0.04 or luck > 0.97:
            operations += [Stop(), Push(part[:3]), Start(now_ns, period_ns)]
        elif luck < 0.7:
            operations.append(Stamp(now_ns))
    return operations


@pytest.mark.parametrize("name", SETS)
def test_on_the_public_recordings(trials_of, name):
    trials = trials_of(name)
    for number, trial in enumerate(trials):
        acc_g = (datasets.turned(trial) if number % 2 else trial).acc_g
        assert compare_engines(steady(acc_g, trial.rate_hz))[1] is None, trial.name


@pytest.mark.parametrize("rate_hz", RATES_HZ)
def test_at_full_scale_and_in_silence(rate_hz):
    found, difference = compare_engines(extreme_operations(rate_hz))
    assert difference is None
    assert len(found["windows"]) > 80


@settings(max_examples=20)
@given(st.integers(0, 2**32))
def test_through_gaps_and_a_wayward_clock(seed):
    assert compare_engines(troubled_operations(seed))[1] is None


@pytest.mark.parametrize("samples", [0, 1, 2, 39, 40, 63, 64, 127, 128, 129, 192, 2400, 2401])
def test_on_runs_that_end_at_an_edge(samples):
    assert compare_engines(steady(made_signals.walking(61)[:samples], 40))[1] is None


@pytest.mark.parametrize(
    "start", [Start(-1, 10**7), Start(0, 0), Start(0, 10**8), Start(2**62, 10**7)]
)
def test_a_run_out_of_range_is_ignored(start):
    found, difference = compare_engines([start, Push(to_counts(made_signals.walking(10)))])
    assert difference is None
    assert not any(len(rows) for rows in found.values())


def test_on_a_morning_in_which_the_belt_tunes_itself():
    start = synthetic.wearer.DEFAULT_START.replace(hour=7)
    patient = synthetic.patient(days=0.1, rate_hz=26, start=start)
    tuning = np.zeros(1, events.TUNING)
    tuning["histogram"][0, [6, 12]] = 2150
    operations = [Start(NOON_NS, round(1e9 / 26)), Push(patient.counts())]
    found = reference.run(operations, tuning=tuning.tobytes())
    assert first_difference(found, core.run(operations, tuning=tuning.tobytes())) is None
    assert {events.YES, events.NO} <= set(found["minutes"]["bradykinesia"])


@given(st.lists(st.integers(0, 1500), max_size=30), st.sampled_from(RATES_HZ[:-2]))
def test_chunking_changes_nothing(cuts, rate_hz):
    start, whole = steady(made_signals.walking(20, rate_hz), rate_hz)
    parts = [Push(part) for part in np.split(whole.counts, sorted(cuts))]
    found = [core.run([start, *pushes], trace=True) for pushes in ([whole], parts)]
    assert first_difference(*found) is None


def _encoded(operation):
    match operation:
        case Start(first_ns, period_ns):
            return struct.pack("<qII", first_ns, 0, period_ns)
        case Push(counts):
            return struct.pack("<qII", 0, 1, len(counts)) + counts.tobytes()
        case Stamp(next_ns):
            return struct.pack("<qII", next_ns, 2, 0)
    return struct.pack("<qII", 0, 3, 0)


def _replayed(program, operations):
    played = subprocess.run(program, input=b"".join(map(_encoded, operations)), capture_output=True)
    assert played.returncode == 0, played.stderr.decode()
    piles, at, output = defaultdict(bytearray), 0, played.stdout
    while at < len(output):
        end = at + 1 + events.DTYPES[events.KINDS[output[at]]].itemsize
        piles[output[at]] += output[at + 1 : end]
        at = end
    return events.from_bytes(piles)


@pytest.fixture(scope="session", params=["-DBL_PORTABLE", "-UBL_PORTABLE"], ids=["plain", "vector"])
def sanitized(request, compile_with_core):
    checks = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
    return compile_with_core("replay.c", "-Og", request.param, *checks)


def test_under_sanitizers_on_made_signals(sanitized, monkeypatch, made_cases):
    monkeypatch.setenv("ASAN_OPTIONS", "detect_leaks=0")  # the core has no heap
    for operations, expected in made_cases:
        assert first_difference(expected, _replayed(sanitized, operations)) is None


def test_under_sanitizers_on_the_public_recordings(sanitized, monkeypatch, trials_of):
    monkeypatch.setenv("ASAN_OPTIONS", "detect_leaks=0")
    for name in SETS:
        trials = trials_of(name)
        operations = [step for trial in trials for step in steady(trial.acc_g, trial.rate_hz)]
        expected = core.run(operations, trace=True)
        assert first_difference(expected, _replayed(sanitized, operations)) is None, name


@pytest.fixture(scope="module")
def made_cases():
    """Operations, each with the reference's events."""
    cases = [*map(extreme_operations, RATES_HZ), *map(troubled_operations, range(10))]
    return [(operations, reference.run(operations, trace=True)) for operations in cases]


def test_neon_under_qemu(compile_with_core, made_cases):
    compiler, qemu = map(shutil.which, ("aarch64-linux-gnu-gcc", "qemu-aarch64"))
    if not (compiler and qemu):
        pytest.skip("needs Debian's gcc-aarch64-linux-gnu, libc6-dev-arm64-cross and qemu-user")
    strict = ["-Wall", "-Wextra", "-Wconversion", "-Werror"]
    program = compile_with_core("replay.c", "-O2", "-static", *strict, compiler=compiler)
    assembly = subprocess.check_output([compiler.removesuffix("gcc") + "objdump", "-d", program])
    assert b"shadd\tv" in assembly
    for operations, expected in made_cases:
        assert first_difference(expected, _replayed([qemu, program], operations)) is None


def test_the_widest_vectors_are_chosen_at_run_time():
    def chosen(**environment):
        program = "from beltline.engine.extension import module; print(module.__name__)"
        command = [sys.executable, "-c", program]
        return subprocess.check_output(command, env=os.environ | environment, text=True).strip()

    if not os.path.exists("/proc/cpuinfo"):
        pytest.skip("needs Linux's list of the processor's features")
    with open("/proc/cpuinfo") as features:
        wide = "avx2" in features.read().split()
    assert extension.has_avx2() == wide
    assert chosen(BELTLINE_NO_AVX2="") == "beltline._core" + "_avx2" * wide
    assert chosen(BELTLINE_NO_AVX2="1") == "beltline._core"


@pytest.mark.parametrize("batch_samples", [1, 700, 10**9])
def test_a_second_thread_changes_nothing(monkeypatch, batch_samples):
    monkeypatch.setattr(core, "BATCH_SAMPLES", batch_samples)
    operations = troubled_operations(3)
    parts = list(core.run_in_parts(operations))
    assert (len(parts) > 1) == (batch_samples < 10**9)
    joined = {kind: np.concatenate([part[kind] for part in parts]) for kind in events.KINDS}
    assert first_difference(reference.run(operations), joined) is None


@pytest.fixture
def walk_csv(tmp_path):
    path = tmp_path / "walk.csv"
    np.savetxt(path, made_signals.walking(20, 50), delimiter=",", header="x,y,z", comments="")
    return str(path)


def _verify(path):
    with pytest.raises(SystemExit) as stop:
        main(["verify", path, "--rate", "50"])
    return stop.value.code


def test_verify_passes_a_sound_core(walk_csv, capsys):
    assert _verify(walk_csv) == 0
    assert "11 windows" in capsys.readouterr().out


def test_verify_names_the_first_value_that_differs(walk_csv, capsys, monkeypatch):
    def faulty(*arguments, run=core.run, **options):
        found = run(*arguments, **options)
        found["windows"]["up_q14"][3:, 1] += 1
        return found

    monkeypatch.setattr(core, "run", faulty)
    assert _verify(walk_csv) == 1
    assert "windows[3].up_q14[1]: expected" in capsys.readouterr().out


def test_another_model_runs_without_recompiling():
    operations = steady(made_signals.tone(60, 2.5, 0.1), 40)
    touchy = replace(load_model(), thresholds=Thresholds(dyskinesia_q16=1000))
    found, difference = compare_engines(operations, touchy)
    assert difference is None
    assert found["minutes"]["dyskinesia"].tolist() == [events.YES]
    assert core.run(operations)["minutes"]["dyskinesia"].tolist() == [events.NO]
