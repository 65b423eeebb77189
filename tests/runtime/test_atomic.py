"""A write either replaces the file whole or leaves it alone."""

import os
from pathlib import Path

import pytest

from symharvest.errors import InputError
from symharvest.runtime.atomic import write_atomically


def test_a_failed_write_keeps_the_old_file(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    (path := tmp_path / "kept").write_text("old")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(InputError, match="No space left"):
        write_atomically(path, "new")
    assert path.read_text() == "old" and list(tmp_path.iterdir()) == [path]


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX permissions and links")
def test_permissions_and_links_are_kept(tmp_path: Path):
    ordinary, new, link = tmp_path / "ordinary", tmp_path / "new", tmp_path / "link"
    ordinary.write_text("")
    write_atomically(new, b"1")
    assert new.stat().st_mode == ordinary.stat().st_mode
    new.chmod(0o640)
    link.symlink_to(new)
    write_atomically(link, "β")
    assert link.is_symlink() and new.read_bytes() == "β".encode() and new.stat().st_mode & 0o777 == 0o640
