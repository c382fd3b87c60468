"""Sums of squares |B z − t|² over a few nodes each, for many vectors z at once.

They are never expanded into zᵀBᵀBz − 2tᵀBz + tᵀt, which would lose half the digits.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from tricomi_core.algebra.matrix import subtract_products
from tricomi_core.algebra.storage import batches, padded_width
from tricomi_core.arrays import Floats, Integers

_CHUNK = 1024


class Term(NamedTuple):
    """What each of n sums takes from one node."""

    nodes: Integers  # (n,)
    matrix: Floats  # (n, rows, size)


def _triangles(matrix: Floats, target: Floats) -> Floats:
    """The R of each [matrix, target] = QR, a few at a time since NumPy copies its argument twice."""
    parts = (slice(start, start + _CHUNK) for start in range(0, len(matrix), _CHUNK))
    return np.concatenate([np.linalg.qr(np.dstack([matrix[part], target[part]]), mode="r") for part in parts])


class Misfit:
    """n vectors Σ_terms matrix · z[node] − target, with `target` (n, rows).

    `sums` names the sums of squares to take, each with its rows. With more rows than `size` there must be
    one term and one sum, of them all. A QR then leaves the same sum in `size` rows.
    """

    def __init__(self, terms: Iterable[Term], target: Floats, sums: Mapping[str, slice]) -> None:
        nodes, matrices = zip(*terms, strict=True)
        count, rows, size = matrices[0].shape
        self.count, self.sums = count, sums
        self._remainder = np.zeros((count, 1))  # what no z can fit
        if rows > size:
            (matrix,) = matrices
            triangle = _triangles(matrix, target)
            matrices, target, rows = (triangle[:, :size, :size],), triangle[:, :size, size], size
            self._remainder = triangle[:, size, size:] ** 2
        blocks = np.zeros((count, len(nodes), size, padded_width(size)))
        for place, matrix in enumerate(matrices):
            blocks[:, place, :, :rows] = matrix.mT
        self._blocks = blocks.reshape(-1, *blocks.shape[2:])
        self._sources, self._targets = np.stack(nodes, axis=1).ravel(), np.arange(count).repeat(len(nodes))
        self._target = np.zeros((count, 1, padded_width(size)))
        self._target[:, 0, :rows] = target

    def packed_squares(self, x: Floats, with_target: bool) -> Iterator[tuple[str, Floats]]:
        """Each sum (n, k), for a packed batch of k vectors."""
        left = (
            self._target.repeat(x.shape[1], axis=1) if with_target else np.zeros((self.count, *x.shape[1:]))
        )
        subtract_products(self._blocks, self._sources, self._targets, x, left)
        for name, rows in self.sums.items():
            squares = np.einsum("nkr,nkr->nk", left[..., rows], left[..., rows])
            yield name, squares + self._remainder if with_target else squares


def squares_of(misfits: Sequence[Misfit], vectors: Floats, with_targets: bool) -> dict[str, Floats]:
    """Every named sum (n, k) for vectors (nodes, size, k); without the targets, those of |B z|²."""
    found = {name: np.empty((misfit.count, vectors.shape[2])) for misfit in misfits for name in misfit.sums}
    for place, x in batches(vectors):
        for misfit in misfits:
            for name, squares in misfit.packed_squares(x, with_targets):
                found[name][:, place] = squares[:, : place.stop - place.start]
    return found
