"""Sums of squares |B z − t|² over a few nodes each, for many vectors z at once.

They are never expanded into zᵀBᵀBz − 2tᵀBz + tᵀt, which would lose half the digits.
"""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from copy import copy
from typing import Any, NamedTuple

import numpy as np

from tricomi_core.algebra.matrix import subtract_products
from tricomi_core.algebra.storage import batches, padded_width
from tricomi_core.arrays import Floats, Integers, applied, moments

_CHUNK = 1024


class Side(NamedTuple):
    """What each of n sums takes from one node."""

    nodes: Integers  # (n,)
    matrix: Floats  # (n, rows, size)


class Target(NamedTuple):
    """What n sums are to match, for each of k vectors or for all alike."""

    values: Floats  # (k or 1, n, rows)
    remainder: Floats | float = 0.0  # (n, k or 1): the squares that no vector can fit


def compressed(matrix: Floats) -> tuple[Floats, Floats]:
    """Q and R of tall matrices (n, rows, size). R and a `projected` target give the same sums."""
    count, rows, size = matrix.shape
    Q, R = np.empty((count, rows, size)), np.empty((count, size, size))
    for start in range(0, count, _CHUNK):  # a few at a time, since NumPy copies its argument twice
        part = slice(start, start + _CHUNK)
        Q[part], R[part] = np.linalg.qr(matrix[part])
    return Q, R


def projected(Q: Floats, values: Floats) -> Target:
    """Values (k, n, rows) as the target of a matrix that has been `compressed`."""
    within = moments(Q, values)
    beyond = applied(Q, within)
    beyond -= values
    return Target(within.transpose(2, 0, 1), np.vecdot(beyond, beyond).T)


class Misfit:
    """n vectors Σ_sides matrix · z[node] − target, of at most `size` rows.

    `sums` names the sums of squares to take, each with its rows.
    """

    def __init__(self, sides: Iterable[Side], sums: Mapping[Hashable, slice]) -> None:
        nodes, matrices = zip(*sides, strict=True)
        count, rows, size = matrices[0].shape
        self.count, self.sums = count, sums
        blocks = np.zeros((count, len(nodes), size, padded_width(size)))
        for place, matrix in enumerate(matrices):
            blocks[:, place, :, :rows] = matrix.mT
        self._blocks = blocks.reshape(-1, *blocks.shape[2:])
        self._sources, self._targets = np.stack(nodes, axis=1).ravel(), np.arange(count).repeat(len(nodes))
        self._target = np.zeros((count, 1, padded_width(size)))
        self.remainder: Floats | float = 0.0

    def aimed_at(self, target: Target) -> "Misfit":
        """The same matrices with a target, in place of zero."""
        aimed, (k, _, rows) = copy(self), target.values.shape
        aimed._target = np.zeros((self.count, k, self._target.shape[2]))
        aimed._target[..., :rows], aimed.remainder = target.values.transpose(1, 0, 2), target.remainder
        return aimed

    def packed_squares(self, x: Floats, place: slice, with_target: bool) -> Iterator[tuple[Hashable, Floats]]:
        """Each sum (n, k) without its remainder, for a packed batch of vectors with its place among all."""
        if with_target and self._target.shape[1] == 1:
            left = self._target.repeat(x.shape[1], axis=1)
        else:
            left = np.zeros((self.count, *x.shape[1:]))
            if with_target:
                left[:, : place.stop - place.start] = self._target[:, place]
        subtract_products(self._blocks, self._sources, self._targets, x, left)
        for name, rows in self.sums.items():
            yield name, np.einsum("nkr,nkr->nk", left[..., rows], left[..., rows])


def squares_of(misfits: Sequence[Misfit], vectors: Floats, with_targets: bool) -> dict[Any, Floats]:
    """Every named sum (n, k) for vectors (nodes, size, k); without the targets, those of |B z|²."""
    found = {name: np.empty((misfit.count, vectors.shape[2])) for misfit in misfits for name in misfit.sums}
    for place, x in batches(vectors):
        for misfit in misfits:
            for name, squares in misfit.packed_squares(x, place, with_targets):
                found[name][:, place] = squares[:, : place.stop - place.start]
    for misfit in misfits if with_targets else ():
        for name in misfit.sums:
            found[name] += misfit.remainder
    return found
