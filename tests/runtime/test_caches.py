import errno
import subprocess
import sys
from pathlib import Path

import numpy as np

from tricomi_core.runtime import disk
from tricomi_core.runtime.disk import DiskCache
from tricomi_core.runtime.memory import MemoryCache


def test_the_memory_cache_is_bounded_in_bytes():
    cache = MemoryCache(25_000)
    for key in "abc":
        cache.put(key, {"nested": (np.zeros(1000),)})
    cache.get("a")
    cache.put("d", np.zeros(1000))
    cache.put("huge", np.zeros(10_000))
    assert [key for key in ("a", "b", "c", "d", "huge") if cache.get(key) is not None] == ["a", "c", "d"]


def test_a_lower_limit_evicts_at_once_and_never_raises_the_capacity():
    cache = MemoryCache(25_000)
    for limit, held in ((1e9, 24_000), (9_000, 8_000), (-1, 0)):
        cache.limit_to(limit)
        assert cache.nbytes <= held
        for key in "abcd":
            cache.put(key, np.zeros(1000))
        assert cache.nbytes == held


def test_the_disk_cache_is_bounded_and_keeps_the_newest(cache_folder, monkeypatch):
    monkeypatch.setenv("TRICOMI_DISK_CACHE_MB", "0.25")
    cache = DiskCache()
    for key in range(200):
        cache.put(key, "x" * 5000)
        assert sum(path.stat().st_size for path in cache_folder.iterdir()) <= 2**18
    assert (cache.get(0), cache.get(199)) == (None, "x" * 5000)


def test_another_solver_version_sees_nothing(monkeypatch):
    DiskCache().put("case", [1.5])
    assert DiskCache().get("case") == [1.5]
    monkeypatch.setattr(disk, "solver_version", lambda: ["newer"])
    assert DiskCache().get("case") is None


def test_an_entry_under_another_name_is_not_believed(cache_folder):
    cache = DiskCache()
    cache.put("a", 1)
    cache.put("b", 2)
    first, second = cache_folder.iterdir()
    first.write_bytes(second.read_bytes())
    assert (cache.get("a"), cache.get("b")) in {(None, 2), (1, None)}


def test_a_full_disk_costs_only_the_caching(cache_folder, monkeypatch):
    def half_written(path, content):
        path.write_text("{")
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", half_written)
    DiskCache().put("case", 1)
    assert list(cache_folder.iterdir()) == []


def test_a_folder_that_cannot_be_made_costs_only_the_caching(cache_folder):
    cache_folder.write_text("a file is in the way")
    DiskCache().put("case", 1)
    assert DiskCache().get("case") is None


def test_two_processes_share_the_folder():
    script = """
from tricomi_core.runtime.disk import DiskCache
cache = DiskCache()
for turn in range(600):
    cache.put(turn % 5, [turn % 5] * 2000)
    assert cache.get(turn % 5) == [turn % 5] * 2000
"""
    processes = [subprocess.Popen([sys.executable, "-c", script]) for _ in range(2)]
    assert [process.wait() for process in processes] == [0, 0]
