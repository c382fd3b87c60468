"""Writing a user's file so that a failure loses nothing."""

import errno
import os
import shutil
import uuid
from contextlib import suppress
from pathlib import Path

from tricomi_core.failures import InputError


def _target(path: Path) -> Path:
    """Where a path leads, through any symbolic links. Unlike `Path.resolve`, it never raises."""
    return Path(os.path.realpath(path))


def require_writable(path: Path) -> None:
    """Refuse a path that cannot be written.

    Call it before long work, so that the result is not lost to a typing mistake.
    """
    target, exists = _target(path), os.access(path, os.F_OK)
    if os.path.isdir(path):  # noqa: PTH112 - unlike Path.is_dir, it never raises
        raise InputError(f"out: {path} is a folder; name a file in it.")
    if not exists and os.path.islink(target):  # noqa: PTH114
        raise InputError(f"out: {path} is a link that leads back to itself; remove it.")
    if not exists and not os.path.isdir(target.parent):  # noqa: PTH112
        raise InputError(f"out: the folder {target.parent} does not exist; create it first.")
    if not os.access(path if exists else target.parent, os.W_OK):
        raise InputError(f"out: {path} is not writable; choose another place.")


def make_folder(path: Path, flag: str = "out") -> None:
    """Make a folder, unless it is there. Raises `InputError`."""
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"{flag}: {path} cannot be made a folder ({error.strerror}); choose another."
        ) from None


def _take_on_access(old: Path, new: Path) -> None:
    """Make an empty file with another's owner, permissions and access lists, as far as those can be given."""
    status = old.stat()
    new.touch(0o600)
    if hasattr(os, "chown"):
        for owner in (-1, status.st_uid):  # anyone may keep the group, and only root the owner
            with suppress(OSError):
                os.chown(new, owner, status.st_gid)
    with suppress(OSError):  # some file systems have no permissions
        shutil.copystat(old, new)


def replace_file(path: Path, content: bytes) -> None:
    """Write a file in one step. Readers see the old content or the new, never a part."""
    partial = path.with_name(f".{uuid.uuid4().hex}.partial")
    try:
        with suppress(FileNotFoundError):
            _take_on_access(path, partial)
        partial.write_bytes(content)
        partial.replace(path)
    finally:
        with suppress(OSError):
            partial.unlink()


def _can_be_replaced(path: Path) -> bool:
    """Not a pipe or a device, nor a file with other hard links or in a folder that takes no new one."""
    return not path.exists() or (
        path.is_file() and path.stat().st_nlink == 1 and os.access(_target(path).parent, os.W_OK)
    )


def _write_in_place(path: Path, content: bytes) -> None:
    # Without O_CREAT, which Linux may refuse for another user's file in a sticky folder.
    with os.fdopen(os.open(path, os.O_WRONLY | os.O_TRUNC | getattr(os, "O_BINARY", 0)), "wb") as file:
        file.write(content)


def _replaced(path: Path, content: bytes) -> bool:
    """Replace a file, unless it is another's in a sticky folder, or mounted, or otherwise held in place."""
    try:
        replace_file(_target(path), content)
    except OSError as error:
        if error.errno not in {errno.EPERM, errno.EACCES, errno.EBUSY} or not path.exists():
            raise
        return False
    return True


def write_file(path: Path, content: bytes) -> None:
    """Write a user's file. It keeps its permissions, and links to it stay links. Raises `InputError`."""
    require_writable(path)
    try:
        if not (_can_be_replaced(path) and _replaced(path, content)):
            _write_in_place(path, content)
    except OSError as error:
        raise InputError(f"out: {path} cannot be written ({error.strerror}); choose another place.") from None
