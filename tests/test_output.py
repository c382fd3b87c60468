import errno
import os
import stat
from pathlib import Path

import pytest

from tricomi_core import InputError
from tricomi_core.output import require_writable, write_file


@pytest.fixture
def old(tmp_path):
    (tmp_path / "results").mkdir()
    path = tmp_path / "results" / "old.csv"
    path.write_text("old")
    return path


@pytest.mark.parametrize("mode", [0o600, 0o664, 0o755], ids=oct)
def test_a_file_keeps_its_permissions_and_is_never_more_open_on_the_way(old, mode, monkeypatch):
    old.chmod(mode)
    os.utime(old, (0, 0))
    modes, write = [], Path.write_bytes

    def watched(path, content):
        modes.append(stat.S_IMODE(path.stat().st_mode))
        write(path, content)

    monkeypatch.setattr(Path, "write_bytes", watched)
    write_file(old, b"new")
    assert (old.read_text(), stat.S_IMODE(old.stat().st_mode), modes) == ("new", mode, [mode])
    assert old.stat().st_mtime > 0


def test_a_new_file_has_the_usual_permissions(old):
    write_file(old.with_name("new.csv"), b"new")
    assert old.with_name("new.csv").stat().st_mode == old.stat().st_mode


@pytest.mark.parametrize("link", [Path.symlink_to, Path.hardlink_to])
def test_a_link_still_leads_to_the_file(old, link, tmp_path):
    old.chmod(0o600)
    link(tmp_path / "link.csv", old)
    write_file(tmp_path / "link.csv", b"new")
    assert (tmp_path / "link.csv").samefile(old)
    assert (old.read_text(), stat.S_IMODE(old.stat().st_mode)) == ("new", 0o600)


def test_a_link_to_no_file_yet_makes_it(old, tmp_path):
    (tmp_path / "link.csv").symlink_to(old.with_name("new.csv"))
    write_file(tmp_path / "link.csv", b"new")
    assert old.with_name("new.csv").read_text() == "new"


@pytest.mark.parametrize(
    ("target", "cause"), [("link.csv", "back to itself"), ("gone/a.csv", "gone does not exist")]
)
def test_a_link_that_leads_nowhere_is_refused_before_the_work(target, cause, tmp_path):
    (tmp_path / "link.csv").symlink_to(target)
    with pytest.raises(InputError, match=cause):
        require_writable(tmp_path / "link.csv")


def test_a_full_disk_leaves_the_old_file_whole(old, monkeypatch):
    def half_written(path, _):
        path.write_text("ne")
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", half_written)
    with pytest.raises(InputError, match="No space left"):
        write_file(old, b"new")
    assert [path.read_text() for path in old.parent.iterdir()] == ["old"]


@pytest.mark.parametrize("code", [errno.EPERM, errno.EBUSY], ids=["sticky folder", "mounted file"])
def test_a_writable_file_that_cannot_be_replaced_is_written_in_place(code, tmp_path, monkeypatch):
    def refuse(*_):
        raise OSError(code, os.strerror(code))

    (tmp_path / "theirs.csv").write_text("a longer, older table")
    monkeypatch.setattr(Path, "replace", refuse)
    write_file(tmp_path / "theirs.csv", b"new")
    assert [path.read_text() for path in tmp_path.iterdir() if path.is_file()] == ["new"]
