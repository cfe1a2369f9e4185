"""Instruction counts are exact, so they can be held to a budget like sizes."""

import pytest

from beltline.errors import BeltlineError
from beltline_codegen.firmware import find_toolchain
from beltline_codegen.firmware.dependencies import archive_cache
from beltline_measure.bench import belt, budgets, firmware, window
from beltline_measure.bench.signals import ACTIVITIES, Signals


@pytest.fixture(scope="module", autouse=True)
def _compiler():
    try:
        find_toolchain()
    except BeltlineError as error:
        pytest.skip(str(error))


@pytest.fixture(scope="module")
def signals():
    return Signals(pieces=5)  # long enough for a minute to close


def test_the_firmware_keeps_to_its_budgets_of_instructions_and_bytes(signals):
    figures = [item for item in firmware.findings(signals) if hasattr(item, "at_most")]
    limited = {figure.key for figure in figures if figure.at_most}
    assert limited >= {"instructions_per_s_walking", "instructions_per_s_rest", "flash_bytes"}
    assert [figure for figure in figures if figure.missed] == []

    # Each signal must reach the stages that it is there to exercise.
    stages = {name: firmware.by_stage(belt.worn(signals, name, False)) for name in ACTIVITIES}
    assert all(count > 0 for count in stages["walking"].values())
    assert stages["walking"].keys() == firmware.STAGES.keys()
    assert stages["walking"]["strides"] > 20 * stages["rest"]["strides"]
    assert stages["freezing"]["freezing"] > 1.5 * stages["rest"]["freezing"]


def test_a_window_keeps_to_its_budget_and_its_error_bound(signals):
    cost = window.ours(window.windows_of(signals))
    assert cost.instructions <= budgets.WINDOW
    assert cost.error < 0.005
    assert cost.same_verdicts == 1


@pytest.mark.parametrize(("kind", "error"), [("f32", 1e-5), ("q15", 0.1), ("q31", 1e-3)])
def test_the_peer_does_the_same_job(signals, kind, error):
    if not (archive_cache() / f"{window.CMSIS.stem}.tar.gz").is_file():
        pytest.skip("needs CMSIS-DSP, which `make bench` fetches")
    windows = window.windows_of(signals, every=16)
    assert 0 < windows.walking.mean() < 1
    cost = window.cmsis(windows, kind)
    assert cost.error < error
    assert cost.same_verdicts == 1
    assert 0.5 * cost.instructions > budgets.WINDOW


def test_raw_capture_is_measured_with_a_card_that_is_written(signals):
    stretch = belt.worn(signals, "walking", True)
    assert 0 < stretch.states["card", "writing"] < 0.02 * stretch.seconds
    assert stretch.states["mcu", "stop 2"] > 0.95 * stretch.seconds
    assert any(state.startswith("advertising") for _, state in stretch.states)


def test_the_download_carries_every_minute_of_the_diary():
    stretch, records = belt.download(days=1 / 24)
    assert records >= 59
    assert stretch.packets > records / 10
    assert any(state.startswith("connected") for _, state in stretch.states)
