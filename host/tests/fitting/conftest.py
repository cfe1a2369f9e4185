"""Running the commands on recordings written for the test."""

from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from beltline.cli import main


@pytest.fixture
def golden():
    """Files of format version 1, small enough to work out by hand."""
    return Path(__file__).parent / "golden"


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Run a command in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def command(*arguments):
        with pytest.raises(SystemExit) as stopped:
            main([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        return SimpleNamespace(code=stopped.value.code, out=out, err=err)

    return command


@pytest.fixture
def write(tmp_path):
    """Write a motion as a logger would."""

    def as_csv(name, motion):
        columns, header = [motion.time_s, motion.acc], "time_s,acc_x,acc_y,acc_z"
        if motion.acc.shape[1] == 1:
            header = "relative_time,resulant"
        if motion.gyro_dps is not None:
            columns.append(motion.gyro_dps)
            header += ",gyro_x_dps,gyro_y_dps,gyro_z_dps"
        np.savetxt(
            tmp_path / name, np.column_stack(columns), "%.4f", ",", header=header, comments=""
        )
        return tmp_path / name

    return as_csv
