import os
import stat

from beltline.util import atomic


def test_contents_are_synced_before_the_rename_and_the_folder_after(tmp_path, monkeypatch):
    path, synced = tmp_path / "table.csv", []
    path.write_text("old")

    def fsync(handle):
        status = os.fstat(handle)
        synced.append(
            ("folder" if stat.S_ISDIR(status.st_mode) else status.st_size, path.read_text())
        )

    monkeypatch.setattr(os, "fsync", fsync)
    atomic.write_text(path, "newer")
    assert synced == [(5, "old"), ("folder", "newer")]
