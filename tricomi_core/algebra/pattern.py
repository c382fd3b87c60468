"""Which blocks a matrix has, and which its LU factors will have."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from tricomi_core.arrays import Floats, Integers

_SHUFFLES = 5


def summed(count: int, places: Integers, parts: Floats) -> Floats:
    """For each of so many places, the sum of the parts (n, …) that belong to it."""
    owners = sparse.csr_array((np.ones(len(places)), (places, np.arange(len(places)))), (count, len(places)))
    return np.asarray(owners @ parts.reshape(len(places), -1)).reshape(count, *parts.shape[1:])


class Plan(NamedTuple):
    """Where the blocks of the transposed matrix's factors are stored, in the order that a solve reads them.

    Step i's row of U is upper[i]:upper[i + 1]. Its row of L is lower[i + 1]:lower[i], as those rows are
    read last to first. Each row starts with the diagonal block, which ends up as its inverse.
    """

    order: Integers  # (steps,): the node that each step eliminates
    upper: Integers  # (steps + 1,)
    lower: Integers  # (steps + 1,)
    columns: Integers  # (blocks,): as steps
    sources: Integers  # (blocks,): the pattern's block whose transpose it starts from, or −1 for fill

    @property
    def products(self) -> int:
        """How many products of two blocks a factorisation takes."""
        return int((np.diff(self.upper) ** 2 - 1).sum())


class Pattern:
    """A block for each of `count` nodes and two for each pair (pairs, 2), sorted by row and then column."""

    def __init__(self, count: int, pairs: Integers) -> None:
        own = np.arange(count)
        keys = np.unique(np.r_[own, pairs[:, 0], pairs[:, 1]] * count + np.r_[own, pairs[:, 1], pairs[:, 0]])
        self.count = count
        self.rows, self.columns = np.divmod(keys, count)
        self.diagonal: Integers = np.flatnonzero(self.rows == self.columns)
        self.starts: Integers = np.searchsorted(self.rows, np.arange(count + 1))

    def place(self, rows: Integers, columns: Integers) -> Integers:
        """Where the blocks with these rows and columns are stored."""
        return np.searchsorted(self.rows * self.count + self.columns, rows * self.count + columns)

    def summed(self, nodes: Integers, parts: Floats) -> Floats:
        """For each node, the sum of the parts (n, …) that belong to it."""
        return summed(self.count, nodes, parts)

    def times(self, blocks: Floats, vectors: Floats) -> Floats:
        """The product with vectors (nodes, size, k). `blocks` may be the diagonal ones alone."""
        if len(blocks) == self.count:
            return blocks @ vectors
        return self.summed(self.rows, blocks @ vectors[self.columns])

    def _minimum_degree(self) -> Integers:
        """An order of the nodes, the best of a few that break ties differently.

        It fills in far less than one found on the single unknowns.
        """
        entries = np.where(self.rows == self.columns, np.diff(self.starts)[self.rows], -1.0)
        random, tried = np.random.default_rng(0), []
        for names in (np.arange(self.count), *(random.permutation(self.count) for _ in range(_SHUFFLES))):
            graph = sparse.csc_array((entries, (names[self.rows], names[self.columns])))
            factors = splu(graph, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
            tried.append((factors.L.nnz, np.argsort(factors.perm_c[names])))
        return min(tried, key=lambda attempt: attempt[0])[1]

    def _later_neighbours(self, order: Integers) -> list[set[int]]:
        """For each step, the later steps in its row of U. A step hands them on to the first of them."""
        rank = np.argsort(order)
        later: list[set[int]] = [set() for _ in order]
        for row, column in zip(rank[self.rows].tolist(), rank[self.columns].tolist(), strict=True):
            if column > row:
                later[row].add(column)
        for steps in filter(None, later):
            parent = min(steps)
            later[parent] |= steps - {parent}
        return later

    @cached_property
    def plan(self) -> Plan:
        order = self._minimum_degree()
        later = self._later_neighbours(order)
        # Depth first through the elimination tree: the same fill, but each step works on rows still in cache.
        children: list[list[int]] = [[] for _ in range(self.count + 1)]
        for step, steps in enumerate(later):
            children[min(steps, default=self.count)].append(step)
        visited, pending = [], list(children[self.count])
        while pending:
            visited.append(pending.pop())
            pending += children[visited[-1]]
        order, renumbered = order[visited[::-1]], np.argsort(visited[::-1])

        pairs = [(step, other) for step, steps in enumerate(later) for other in (step, *steps)]
        first, second = renumbered[np.array(pairs)].T
        in_upper = np.lexsort((second, first))
        in_lower = np.lexsort((first, first != second, -second))
        rows, columns = np.r_[first[in_upper], second[in_lower]], np.r_[second[in_upper], first[in_lower]]
        upper = np.searchsorted(first[in_upper], np.arange(self.count + 1))
        lower = len(pairs) + np.searchsorted(-second[in_lower], -np.arange(self.count + 1), side="right")
        places = self.place(order[columns], order[rows]).clip(max=len(self.rows) - 1)
        present = (self.rows[places] == order[columns]) & (self.columns[places] == order[rows])
        return Plan(order, upper, lower, columns, np.where(present, places, -1))
