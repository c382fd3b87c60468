"""A sparse matrix of dense square blocks."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse

from tricomi_core.algebra.pattern import Pattern
from tricomi_core.algebra.storage import aligned, batches, packed, padded_width, unpacked
from tricomi_core.arrays import Floats, Integers

if TYPE_CHECKING:
    from tricomi_core.algebra.kernel import Kernel


@cache
def kernel_for(size: int) -> "Kernel | None":
    """The kernel for a block size, or None where llvmlite is missing or may not run its code."""
    try:
        kernel: Kernel = import_module("tricomi_core.algebra.kernel").Kernel(size)
    except (ImportError, OSError, RuntimeError):
        return None
    return kernel


def subtract_products(blocks: Floats, sources: Integers, targets: Integers, x: Floats, y: Floats) -> None:
    """y[targets[q]] −= x[sources[q]] · blocks[q] for every q, on packed arrays."""
    size = blocks.shape[1]
    if kernel := kernel_for(size):
        kernel.subtract_products(blocks, sources, targets, x, y)
    else:
        np.subtract.at(y, targets, x[sources, :, :size] @ blocks)


@dataclass(frozen=True)
class BlockMatrix:
    """A matrix with a dense block at each place of a pattern.

    `stored` is (1 + blocks, size, width): a block of zeros, and then each block of the pattern, packed.
    """

    pattern: Pattern
    stored: Floats

    @classmethod
    def of(cls, pattern: Pattern, blocks: Floats) -> "BlockMatrix":
        """The matrix with these blocks (blocks, size, size): all of them, or the diagonal ones alone."""
        size = blocks.shape[1]
        stored = aligned(1 + len(pattern.rows), size, padded_width(size))
        stored[:] = 0
        stored[1:, :, :size][pattern.diagonal if len(blocks) == pattern.count else slice(None)] = blocks.mT
        return cls(pattern, stored)

    @property
    def size(self) -> int:
        return int(self.stored.shape[1])

    def sparse(self) -> "sparse.bsr_array[np.float64]":
        blocks = self.stored[1:, :, : self.size].mT
        return sparse.bsr_array((blocks, self.pattern.columns, self.pattern.starts))

    def transposed(self) -> "BlockMatrix":
        mirrored = self.pattern.place(self.pattern.columns, self.pattern.rows)
        return BlockMatrix.of(self.pattern, self.stored[1:, :, : self.size][mirrored])

    def __add__(self, other: "BlockMatrix") -> "BlockMatrix":
        return BlockMatrix(self.pattern, self.stored + other.stored)

    def __matmul__(self, vectors: Floats) -> Floats:
        """The product with vectors (nodes, size, k)."""
        result = np.empty(vectors.shape)
        for place, x in batches(vectors):
            y = np.zeros(x.shape)
            subtract_products(self.stored[1:], self.pattern.columns, self.pattern.rows, x, y)
            np.negative(unpacked(y, self.size, place), out=result[..., place])
        return result


class Combination:
    """Named matrices on one pattern, stored so that a weighted sum of them is one pass over memory."""

    def __init__(self, pattern: Pattern, pieces: Mapping[str, Floats]) -> None:
        """Each piece is blocks (blocks, size, size): all of them, or the diagonal ones alone."""
        self._pattern = pattern
        self._whole = [name for name, blocks in pieces.items() if len(blocks) > pattern.count]
        self._diagonal: dict[str, tuple[Integers, Floats]] = {}  # the places and values of nonzero blocks
        for name in [name for name in pieces if name not in self._whole]:
            nonzero = pieces[name].any(axis=(1, 2))
            self._diagonal[name] = 1 + pattern.diagonal[nonzero], packed(pieces[name][nonzero])
        size = next(iter(pieces.values())).shape[1]
        kernel_for(size)  # now, so that compiling is never taken for the time of a solve
        self._stack = np.zeros((len(self._whole), 1 + len(pattern.rows), size, padded_width(size)))
        for name in self._whole:
            self.replace(name, pieces[name])

    def replace(self, name: str, blocks: Floats) -> None:
        """Give new values to a piece that has all its blocks."""
        self._stack[self._whole.index(name), 1:, :, : blocks.shape[1]] = blocks.mT

    def weighted(self, factors: Mapping[str, float]) -> BlockMatrix:
        stored = aligned(*self._stack.shape[1:])
        weights = np.array([factors[name] for name in self._whole], dtype=float)
        np.dot(weights, self._stack.reshape(len(weights), -1), out=stored.reshape(-1))
        for name, (places, blocks) in self._diagonal.items():
            if factors[name]:
                stored[places] += factors[name] * blocks
        return BlockMatrix(self._pattern, stored)
