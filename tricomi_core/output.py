"""Writing a user's file so that a failure loses nothing."""

import os
import uuid
from contextlib import suppress
from pathlib import Path

from tricomi_core.failures import InputError


def require_writable(path: Path) -> None:
    """Refuse a path that cannot be written.

    Checked before long work, so that its result is not lost to a typing mistake.
    """
    if os.path.isdir(path):  # noqa: PTH112 - unlike Path.is_dir, it never raises
        raise InputError(f"out: {path} is a folder; name a file in it.")
    if not os.path.isdir(path.parent):  # noqa: PTH112
        raise InputError(f"out: the folder {path.parent} does not exist; create it first.")
    if not os.access(path if os.access(path, os.F_OK) else path.parent, os.W_OK):
        raise InputError(f"out: {path} is not writable; choose another place.")


def replace_file(path: Path, content: bytes) -> None:
    """Write a file in one step. Readers see the old content or the new, never a part."""
    partial = path.with_name(f".{uuid.uuid4().hex}.partial")
    try:
        partial.write_bytes(content)
        partial.replace(path)
    finally:
        with suppress(OSError):
            partial.unlink()


def write_file(path: Path, content: bytes) -> None:
    require_writable(path)
    try:
        if path.exists() and not path.is_file():  # a pipe or a device must stay what it is
            path.write_bytes(content)
        else:
            replace_file(path.resolve(), content)
    except OSError as error:
        raise InputError(f"out: {path} cannot be written ({error.strerror}); choose another place.") from None
