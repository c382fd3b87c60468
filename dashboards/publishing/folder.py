"""The folder that takes a site. It may hold its owner's files too, and none of those is touched."""

from collections.abc import Mapping
from pathlib import Path

from tricomi_core.failures import InputError
from tricomi_core.output import make_folder, require_writable, write_file

_LIST = "tricomi-site.txt"  # names the files of the last site written here


class SiteFolder:
    """A folder, checked before the long work begins."""

    def __init__(self, path: Path) -> None:
        make_folder(path, "publish")
        require_writable(path / _LIST)
        self._path = path
        names = (
            (path / _LIST).read_text(encoding="utf-8", errors="replace") if (path / _LIST).exists() else ""
        )
        self._ours = {
            name for name in names.splitlines() if path.resolve() in (path / name).resolve().parents
        }
        self._require_free("index.html")

    def _require_free(self, name: str) -> None:
        if name not in self._ours and (self._path / name).exists():
            raise InputError(
                f"publish: {self._path / name} is not of an earlier site; move it, or choose another folder."
            )

    def replace(self, files: Mapping[str, bytes]) -> None:
        """Write a site's files, and take away those of the last that it no longer has."""
        for name in files:
            self._require_free(name)
        self._list(self._ours | files.keys())  # first, so that an interruption can be made good
        for name, content in files.items():
            make_folder((self._path / name).parent, "publish")
            write_file(self._path / name, content)
        for name in self._ours - files.keys():
            (self._path / name).unlink(missing_ok=True)
        self._list({*files})

    def _list(self, names: set[str]) -> None:
        write_file(self._path / _LIST, "\n".join(sorted(names)).encode())
