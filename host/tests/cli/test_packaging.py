"""A wheel, built from the source archive, holds the whole product and runs outside the clone."""

import os
import shutil
import subprocess
import sys
import zipfile

import pytest

HOMES = ("host", "codegen", "hil_tests")
LITTER = shutil.ignore_patterns("__pycache__", "*.so", "*.wasm", "node_modules", "*.egg-info", ".*")


def test_a_wheel_from_the_source_archive_is_whole_and_runs(repo_root, tmp_path):
    pytest.importorskip("build")
    clone, site = tmp_path / "clone", tmp_path / "site"
    for name in (*HOMES, "firmware"):
        shutil.copytree(repo_root / name, clone / name, ignore=LITTER)
    for name in ("pyproject.toml", "setup.py", "MANIFEST.in", "README.md", "LICENSE"):
        shutil.copy(repo_root / name, clone)
    expected = {
        path.relative_to(clone / home).as_posix()
        for home in HOMES
        for path in (clone / home).glob("beltline*/**/*")
        if path.is_file()
    }

    def python(*arguments, path=""):
        done = subprocess.run(
            [sys.executable, *arguments],
            cwd=tmp_path,
            env=os.environ | {"PYTHONPATH": str(path)},
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    python("-m", "build", "--no-isolation", "--outdir", "dist", "clone")
    (wheel,) = tmp_path.glob("dist/*.whl")
    with zipfile.ZipFile(wheel) as archive:
        assert "beltline/models/default.json" in expected
        assert not expected - set(archive.namelist())
        archive.extractall(site)
    shutil.rmtree(clone)

    where = "import beltline._core as a, beltline._simulator as b; print(a.__file__, b.__file__)"
    assert python("-c", where, path=site).count(str(site)) == 2
    python("-m", "beltline", "download", "--device", "simulator", "--out", "P01", path=site)
    assert (tmp_path / "P01" / "report.html").is_file()
    python("-m", "beltline", "companion", "--out", "page", path=site)
    assert (tmp_path / "page" / "noise.wasm").read_bytes().startswith(b"\0asm")
