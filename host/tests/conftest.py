"""Running a command in this process."""

import io
import re

import pytest

from beltline import cli


class Terminal(io.StringIO):
    """Standard input at which someone types."""

    def isatty(self):
        return True


@pytest.fixture
def run(capsys, monkeypatch):
    """Returns what was printed, or the one line of an error. `typed` stands for a terminal."""

    def command(*arguments, code=0, typed=None):
        monkeypatch.setattr("sys.stdin", io.StringIO() if typed is None else Terminal(typed))
        with pytest.raises(SystemExit) as stop:
            cli.main([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        assert stop.value.code == code, out + err
        if code == 2 and typed is None:
            assert re.fullmatch("error: .*\n", err)
        return err if code == 2 else out

    return command
