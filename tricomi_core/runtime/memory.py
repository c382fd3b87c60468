"""A cache in memory, bounded in bytes."""

import os
import threading
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from cachetools import LRUCache

from tricomi_core.cases.fields import read_number

T = TypeVar("T")
MEGABYTE, GIGABYTE = 2**20, 2**30


def megabytes_from(variable: str, default: float) -> int:
    """A size in bytes, from an environment variable in megabytes."""
    return max(0, int(read_number(variable, os.environ.get(variable) or default) * MEGABYTE))


def bytes_held(value: object) -> int:
    """The bytes in the arrays that a value holds, through attributes, tuples and dictionaries."""
    if hasattr(value, "nbytes"):
        return int(value.nbytes)
    if isinstance(value, dict):
        return sum(map(bytes_held, value.values()))
    if isinstance(value, tuple | list):
        return sum(map(bytes_held, value))
    return bytes_held(vars(value)) if hasattr(value, "__dict__") else 64


class MemoryCache:
    """Values by key, up to a capacity in bytes.

    The least recently used values go first. Values are shared, so nobody may change them.
    """

    def __init__(self, capacity: int) -> None:
        self._values: LRUCache[Hashable, Any] = LRUCache(capacity, getsizeof=bytes_held)
        self._limit: float = capacity
        self._lock = threading.Lock()

    @contextmanager
    def temporarily(self) -> Iterator[None]:
        """Forget afterwards whatever the block has added."""
        with self._lock:
            before = {*self._values}
        try:
            yield
        finally:
            with self._lock:
                for key in {*self._values} - before:
                    del self._values[key]

    @property
    def nbytes(self) -> int:
        return int(self._values.currsize)

    def limit_to(self, limit: float) -> None:
        """From now on hold at most so many bytes, if that is less than the capacity."""
        with self._lock:
            self._limit = max(0, min(limit, self._values.maxsize))
            self._evict()

    def _evict(self) -> None:
        while self._values.currsize > self._limit:
            self._values.popitem()

    def get(self, key: Hashable) -> Any:
        with self._lock:
            return self._values.get(key)

    def put(self, key: Hashable, value: object, most: float = 1) -> None:
        """Keep a value, unless it is larger than the share `most` of the capacity."""
        if bytes_held(value) <= most * self._limit:
            with self._lock:
                self._values[key] = value
                self._evict()

    def remember(self, key: Hashable, compute: Callable[[], T], most: float = 1) -> T:
        """The value that is kept under a key, or else a computed one, which is then `put`."""
        value: T | None = self.get(key)
        if value is None:
            value = compute()
            self.put(key, value, most)
        return value

    def clear(self) -> None:
        with self._lock:
            self._values.clear()
