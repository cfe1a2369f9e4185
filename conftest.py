"""Fixtures shared by every suite: the public data folders and a seeded Hypothesis."""

import os
import uuid
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")

pytest_plugins = ["harness.plugin"]

ROOT = Path(__file__).parent


@pytest.fixture(scope="session", autouse=True)
def _never_the_user_s_keys(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("BELTLINE_KEYS", str(tmp_path_factory.mktemp("keys")))
        patch.setenv("PYTHON_KEYRING_BACKEND", "keyring.backends.fail.Keyring")
        yield Path(os.environ["BELTLINE_KEYS"])


@pytest.fixture(autouse=True)
def key_folder(_never_the_user_s_keys, monkeypatch):
    """Each test, and each command that it runs, starts without any belt's key."""
    folder = _never_the_user_s_keys / uuid.uuid4().hex
    monkeypatch.setenv("BELTLINE_KEYS", str(folder))
    return folder


def _data_folder(name):
    """With BELTLINE_REQUIRE_DATA set, as .ci/run sets it, absent data fails the test."""
    folder = Path(os.environ.get("BELTLINE_DATA", ROOT.parent / "shared")) / name
    if not folder.is_dir():
        stop = pytest.fail if os.environ.get("BELTLINE_REQUIRE_DATA") else pytest.skip
        stop(f"needs real data: set BELTLINE_DATA to a folder that holds {name}/")
    return folder


@pytest.fixture(scope="session")
def repo_root():
    return ROOT


@pytest.fixture(scope="session")
def recordings_dir():
    """The public, labelled recordings."""
    return _data_folder("recordings")


@pytest.fixture(scope="session")
def files_dir():
    """Real exports of other loggers."""
    return _data_folder("files")


@pytest.fixture(scope="session")
def faults_dir():
    """Small inputs that are easy to misread."""
    return _data_folder("faults")
