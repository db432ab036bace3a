import errno
import os
import sys
from pathlib import Path

import pytest

from limitdesk.files.atomic import remove_leftovers, write_atomically
from limitdesk.files.writer import write_study


def test_replaces_the_file_and_leaves_nothing_else(tmp_path):
    for data in (b"old", b"new"):
        write_atomically(tmp_path / "a.xlsx", data)
    assert [(path.name, path.read_bytes()) for path in tmp_path.iterdir()] == [("a.xlsx", b"new")]


def test_a_missing_folder_is_named(tmp_path):
    with pytest.raises(FileNotFoundError, match="the folder does not exist"):
        write_atomically(tmp_path / "gone" / "a.xlsx", b"")


@pytest.mark.parametrize(("step", "words"), [("replace", "open in Excel"), ("open", "folder is read-only")])
def test_a_refusal_keeps_the_old_file(tmp_path, monkeypatch, step, words):
    def deny(*_):
        raise PermissionError(errno.EACCES, "Access is denied")

    (tmp_path / "a.xlsx").write_bytes(b"old")
    with monkeypatch.context() as patch:
        patch.setattr(Path, step, deny)
        with pytest.raises(PermissionError, match=words):
            write_atomically(tmp_path / "a.xlsx", b"new")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old"]


def test_a_full_disk_keeps_the_old_file(tmp_path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    (tmp_path / "a.xlsx").write_bytes(b"old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match="the disk is full"):
        write_atomically(tmp_path / "a.xlsx", b"new")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old"]


def test_only_old_temporary_files_are_swept_up(tmp_path):
    for name in (".limitdesk-old.tmp", "old.limitdesk"):
        (tmp_path / name).touch()
        os.utime(tmp_path / name, (1e9, 1e9))
    (tmp_path / ".limitdesk-new.tmp").touch()
    remove_leftovers(tmp_path)
    assert {path.name for path in tmp_path.iterdir()} == {".limitdesk-new.tmp", "old.limitdesk"}


def test_a_scanner_that_holds_the_file_for_a_moment_does_no_harm(tmp_path, monkeypatch):
    def deny_once(*_):
        monkeypatch.undo()
        raise PermissionError(errno.EACCES, "Access is denied")

    monkeypatch.setattr(Path, "replace", deny_once)
    write_atomically(tmp_path / "a.xlsx", b"new")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"new"]


@pytest.mark.parametrize("name", ["a.limitdesk", "a.xlsx"])
def test_a_write_that_the_system_cuts_short_keeps_the_old_file(tmp_path, whole_study, name):
    resource = pytest.importorskip("resource")
    write_study(whole_study, path := tmp_path / name)
    old, limits = path.read_bytes(), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (500, limits[1]))
    try:
        with pytest.raises(OSError, match=f"cannot write .*{name}: the file would be larger"):
            write_study(whole_study, path)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [old]


@pytest.mark.skipif(sys.platform != "win32", reason="only Windows locks an open file")
def test_a_file_that_is_really_held_open_is_kept(tmp_path):
    (tmp_path / "a.xlsx").write_bytes(b"old")
    with (tmp_path / "a.xlsx").open("r+b"), pytest.raises(PermissionError, match="open in Excel"):
        write_atomically(tmp_path / "a.xlsx", b"new")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old"]
