"""How blocks and vectors lie in memory, for the kernel.

The kernel multiplies row vectors from the left, so it is given the transposed matrix. Rows are padded
with a zero to an even length, so that they split into vectors.
"""

import ctypes
import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tricomi_core.arrays import Floats

CACHE_LINE = 8  # reals
BATCH = 8  # vectors that share one pass over the blocks


def padded_width(size: int) -> int:
    return size + size % 2


def address(array: NDArray[Any]) -> int:
    """The address of a contiguous array. `array.ctypes` takes longer than many a call of the kernel."""
    return ctypes.addressof(ctypes.c_char.from_buffer(array.data)) if array.size else 0


def aligned(*shape: int) -> Floats:
    """An unfilled array that starts on a cache line."""
    spare = np.empty(math.prod(shape) + CACHE_LINE)
    start = -(address(spare) // spare.itemsize) % CACHE_LINE
    return spare[start : start - CACHE_LINE].reshape(shape)


def packed(columns: Floats, rows: int | None = None) -> Floats:
    """Blocks or vectors (n, size, k), as (n, k, width), or with k padded to `rows`."""
    count, size, k = columns.shape
    result = aligned(count, rows or k, padded_width(size))
    if result.shape[1:] != (k, size):
        result.fill(0)
    result[:, :k, :size] = columns.mT
    return result


def batches(vectors: Floats) -> Iterator[tuple[slice, Floats]]:
    """Vectors (nodes, size, k) packed a few at a time, each batch with its place among the k."""
    for start in range(0, vectors.shape[2], BATCH):
        part = vectors[..., start : start + BATCH]
        yield slice(start, start + part.shape[2]), packed(part, BATCH if part.shape[2] > 1 else 1)


def unpacked(rows: Floats, size: int, place: slice) -> Floats:
    """A view (nodes, size, k) of a packed batch."""
    return rows[:, : place.stop - place.start, :size].mT
