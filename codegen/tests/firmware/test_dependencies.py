import hashlib
import io
import subprocess
import tarfile

import pytest

from beltline.errors import BeltlineError
from beltline_codegen.firmware import describe
from beltline_codegen.firmware.dependencies import Dependency


@pytest.fixture
def archive(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.setenv("PIP_NO_INDEX", "1")
    path = tmp_path / "beltline" / "some_code-1.0.tar.gz"
    path.parent.mkdir()
    with tarfile.open(path, "w:gz") as file:
        for name in ("src/wanted.c", "src/other.c"):
            member = tarfile.TarInfo(f"some_code-1.0/{name}")
            member.size = len(name)
            file.addfile(member, io.BytesIO(name.encode()))
    return path


def pinned(data):
    return Dependency("some-code", "1.0", hashlib.sha256(data).hexdigest(), ("src/wanted.c",), ())


def test_only_the_named_files_are_unpacked_and_only_once(archive, tmp_path):
    dependency = pinned(archive.read_bytes())
    (path,) = dependency.unpack(tmp_path / "build")
    assert (path.read_text(), list(path.parent.iterdir())) == ("src/wanted.c", [path])
    archive.unlink()
    assert dependency.unpack(tmp_path / "build") == [path]


def test_an_archive_with_another_hash_is_not_opened(archive, tmp_path):
    with pytest.raises(BeltlineError, match="does not have its pinned hash"):
        pinned(b"something else").unpack(tmp_path / "build")
    assert not (tmp_path / "build").exists()


def test_without_a_network_the_error_says_where_to_put_the_archive(archive, tmp_path):
    archive.unlink()
    with pytest.raises(BeltlineError, match="put that file in") as raised:
        pinned(b"").unpack(tmp_path / "build")
    assert str(archive.parent) in str(raised.value)
    assert "\n" not in str(raised.value)


def test_no_file_of_a_dependency_is_in_the_repository(repo_root):
    listed = subprocess.run(["git", "ls-files"], cwd=repo_root, capture_output=True, text=True)
    if listed.returncode:
        pytest.skip("not a git clone")
    ours = {name.rpartition("/")[2] for name in listed.stdout.splitlines()}
    theirs = {name.rpartition("/")[2] for entry in describe().dependencies for name in entry.files}
    assert "ff.c" in theirs
    assert not ours & theirs
