"""Matrices with one dense block for each pair of neighbouring elements."""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from tricomi_core.arrays import Floats, Integers
from tricomi_core.geometry.triangulation import Triangulation


class Pattern:
    """Which blocks there are, sorted by row and then by column, as NGSolve stores them."""

    def __init__(self, mesh: Triangulation) -> None:
        own = np.arange(len(mesh))
        rows = np.concatenate([own, mesh.interior.first, mesh.neighbours])
        columns = np.concatenate([own, mesh.neighbours, mesh.interior.first])
        order = np.lexsort((columns, rows))
        self.rows: Integers = rows[order]
        self.columns: Integers = columns[order]
        self.diagonal: Integers = np.flatnonzero(self.rows == self.columns)
        self.starts: Integers = np.searchsorted(self.rows, np.arange(len(mesh) + 1))

    def blocks_of(self, matrix: Any, size: int) -> Floats:
        """The blocks (blocks, size, size) of an assembled NGSolve matrix, or its diagonal ones."""
        values = matrix.AsVector().FV().NumPy()
        counts = np.diff(self.starts)
        if len(values) == len(counts) * size**2:
            return np.array(values.reshape(-1, size, size))
        first = self.starts[self.rows]
        corner = first * size**2 + (np.arange(len(self.rows)) - first) * size
        runs = (corner // size)[:, None] + counts[self.rows, None] * np.arange(size)
        return np.asarray(values.reshape(-1, size)[runs])

    def place(self, rows: Integers, columns: Integers) -> Integers:
        """Where the blocks with these rows and columns are stored."""
        count = len(self.diagonal)
        return np.searchsorted(self.rows * count + self.columns, rows * count + columns)

    def summed(self, elements: Integers, parts: Floats) -> Floats:
        """For each element, the sum of the parts (n, …) that belong to it."""
        count = len(elements)
        owners = sparse.csr_array((np.ones(count), (elements, np.arange(count))), (len(self.diagonal), count))
        return np.asarray(owners @ parts.reshape(count, -1)).reshape(-1, *parts.shape[1:])

    def times(self, blocks: Floats, vectors: Floats) -> Floats:
        """The product with vectors (elements, size, k). `blocks` may be the diagonal ones alone."""
        if len(blocks) == len(vectors):
            return blocks @ vectors
        return np.add.reduceat(blocks @ vectors[self.columns], self.starts[:-1])

    def elimination_order(self) -> Integers:
        """A minimum-degree order of the elements. It fills in far less than one found on the unknowns."""
        graph = sparse.csc_array((np.where(self.rows == self.columns, 4.0, -1.0), (self.rows, self.columns)))
        factors = splu(graph, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
        return np.argsort(factors.perm_c)
