"""A long recording's tables pass through the disk in blocks, and come out the same."""

import numpy as np
import pandas as pd
import pytest

import beltline
from beltline import outputs
from beltline.analysis import details
from beltline.cohort import Settings
from beltline.engine import core
from beltline.synthetic import patient


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    """Two hours of a synthetic morning, with a gap every 50.5 s so that many runs end."""
    recording = patient(days=1).recording
    morning = (recording.time_s >= 9 * 3600) & (recording.time_s < 11 * 3600)
    kept = morning & (recording.time_s % 51 < 50.5)
    frame = pd.DataFrame(recording.acc_g[kept], columns=["x", "y", "z"])
    path = tmp_path_factory.mktemp("long") / "waist.parquet"
    frame.assign(time_s=np.round(recording.time_s[kept], 6)).to_parquet(path)
    return path


@pytest.mark.parametrize("rows", [50, 997])
def test_the_folder_is_the_same_as_from_memory(path, tmp_path, monkeypatch, rows):
    whole = beltline.analyze_file(path, height_m=1.7, engine="numpy")
    assert min(len(whole.steps), len(whole.windows), len(whole.freeze_scores)) > rows
    assert len(whole.strides) > 50
    outputs.write(whole, tmp_path / "memory")

    monkeypatch.setattr(details, "BLOCK_ROWS", rows)
    monkeypatch.setattr(details, "_MOST_BYTES_IN_MEMORY", 1000)
    monkeypatch.setattr(core, "BATCH_SAMPLES", 10_000)
    Settings(height_m=1.7).analyze(path, tmp_path / "disk")

    def files(folder):
        return {f.relative_to(folder): f.read_bytes() for f in folder.rglob("*.*")}

    assert files(tmp_path / "disk") == files(tmp_path / "memory")
    assert sorted(f.name for f in tmp_path.iterdir()) == ["disk", "memory"]
