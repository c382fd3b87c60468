"""Sums of squares |B z − t|² over a few nodes each, for many vectors z at once.

They are never expanded into zᵀBᵀBz − 2tᵀBz + tᵀt, which would lose half the digits.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from tricomi_core.algebra.matrix import subtract_products
from tricomi_core.algebra.storage import batches, padded_width
from tricomi_core.arrays import Floats, Integers


class Term(NamedTuple):
    """What each of n sums takes from one node."""

    nodes: Integers  # (n,)
    matrix: Floats  # (n, rows, size)


class Misfit:
    """n sums of squares |Σ_terms matrix · z[node] − target|², with `target` (n, rows).

    With more rows than `size` there must be one term. A QR then leaves the same sums in `size` rows.
    """

    def __init__(self, terms: Iterable[Term], target: Floats) -> None:
        nodes, matrices = zip(*terms, strict=True)
        count, rows, size = matrices[0].shape
        self.count = count
        self._remainder = np.zeros((count, 1))  # what no z can fit
        if rows > size:
            (matrix,) = matrices
            triangle = np.asarray(np.linalg.qr(np.dstack([matrix, target]), mode="r"))
            matrices, target, rows = (triangle[:, :size, :size],), triangle[:, :size, size], size
            self._remainder = triangle[:, size, size:] ** 2
        blocks = np.zeros((count, len(nodes), size, padded_width(size)))
        for place, matrix in enumerate(matrices):
            blocks[:, place, :, :rows] = matrix.mT
        self._blocks = blocks.reshape(-1, *blocks.shape[2:])
        self._sources, self._targets = np.stack(nodes, axis=1).ravel(), np.arange(count).repeat(len(nodes))
        self._target = np.zeros((count, 1, padded_width(size)))
        self._target[:, 0, :rows] = target

    def packed_squares(self, x: Floats, with_target: bool) -> Floats:
        left = (
            self._target.repeat(x.shape[1], axis=1) if with_target else np.zeros((self.count, *x.shape[1:]))
        )
        subtract_products(self._blocks, self._sources, self._targets, x, left)
        squares = np.einsum("nkr,nkr->nk", left, left)
        return np.asarray(squares + self._remainder if with_target else squares)


def squares_of(misfits: dict[str, Misfit], vectors: Floats, with_targets: bool) -> dict[str, Floats]:
    """Each misfit's sums (n, k) for vectors (nodes, size, k); without the targets, those of |B z|²."""
    found = {name: np.empty((misfit.count, vectors.shape[2])) for name, misfit in misfits.items()}
    for place, x in batches(vectors):
        for name, misfit in misfits.items():
            found[name][:, place] = misfit.packed_squares(x, with_targets)[:, : place.stop - place.start]
    return found
