"""Results on disk: JSON files, written atomically and bounded in total size.

There is no index and no lock, so any number of processes can share the folder.
"""

import hashlib
import json
import os
import platform
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

import platformdirs

from tricomi_core.output import replace_file
from tricomi_core.runtime.memory import megabytes_from

_BLOCK = 4096  # a small file takes a whole block
_VALUE = b'", "value": '


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _entry(path: Path, text: bytes) -> bytes:
    """A file's content: a value's JSON text, with a checksum that ties it to the file's name."""
    return b'{"checksum": "' + _digest(path.name.encode() + text).encode() + _VALUE + text + b"}"


@cache
def source_version() -> str:
    """A digest of the core's source, so that no edit can meet a result from before it."""
    files = sorted(Path(__file__).parents[1].rglob("*.py"))
    return _digest(b"".join(file.read_bytes().replace(b"\r\n", b"\n") for file in files))


@cache
def solver_version() -> list[str]:
    libraries = ("ngsolve", "netgen-mesher", "ngstrefftz", "numpy", "scipy")
    return [source_version(), platform.system(), platform.machine(), *map(metadata.version, libraries)]


def cache_root() -> Path:
    return Path(os.environ.get("TRICOMI_CACHE_DIR") or platformdirs.user_cache_dir("tricomi-explorer"))


class DiskCache:
    """Values by key, in the user's cache folder."""

    def __init__(self) -> None:
        self.folder = cache_root() / "tricomi-results"
        self.capacity = megabytes_from("TRICOMI_DISK_CACHE_MB", 256)
        self._room = 0  # what may be written before the folder is weighed again

    def _path(self, key: object) -> Path:
        return (
            self.folder
            / f"{_digest(json.dumps([solver_version(), key], sort_keys=True, default=str).encode())}.json"
        )

    def get(self, key: object) -> Any:
        """The stored value, or None if it is absent or damaged."""
        path = self._path(key)
        try:
            content = path.read_bytes()
        except OSError:
            return None
        text = content.partition(_VALUE)[2][:-1]
        if content != _entry(path, text):
            return None
        with suppress(OSError):
            os.utime(path)
        return json.loads(text)

    def put(self, key: object, value: object) -> None:
        """Store a value. A full or read-only disk costs only the caching."""
        path = self._path(key)
        content = _entry(path, json.dumps(value).encode())
        with suppress(OSError):
            self.folder.mkdir(parents=True, exist_ok=True)
            replace_file(path, content)
            self._room -= len(content) + _BLOCK
            if self._room < 0:
                self._trim()

    def _trim(self) -> None:
        """Remove the least recently used files, leaving a tenth of the capacity free."""
        files = []
        for path in self.folder.iterdir():
            with suppress(OSError):  # another process may just have removed it
                status = path.stat()
                files.append((status.st_mtime_ns, status.st_size + _BLOCK, path))
        self._room = self.capacity // 10
        total = self._room
        for _, size, path in sorted(files, reverse=True):
            total += size
            if total > self.capacity:
                path.unlink(missing_ok=True)
