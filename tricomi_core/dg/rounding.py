"""The residuals that rounding in the penalties' entries leaves.

A computed residual cannot show them, being taken with those same entries. They matter where a large penalty
nearly vanishes on the space, as γ4 does on a Trefftz space.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from tricomi_core.arrays import Floats
from tricomi_core.dg.assembly import Tables
from tricomi_core.dg.monomials import exponents
from tricomi_core.dg.weights import Weights


class Rounding:
    """A model of the rounding in some penalties' blocks, as the unknowns of the embedding T feel it."""

    def __init__(self, tables: Tables, penalties: Mapping[str, Floats], T: Floats) -> None:
        places, pattern = exponents(tables.p), tables.pattern
        self._names, self._linear, self._scales = (
            list(penalties),
            [places[1, 0], places[0, 1]],
            tables.mesh.scales,
        )
        own = (blocks if len(blocks) == len(T) else blocks[pattern.diagonal] for blocks in penalties.values())
        self._diagonals = np.abs(np.stack([np.einsum("bii->bi", blocks) for blocks in own], axis=-1))
        self._felt_diagonals = (T**2).mT @ self._diagonals
        signs = np.random.default_rng(0).choice([-1.0, 1.0], (len(T), T.shape[2], 1))
        self._relative_errors = np.finfo(float).eps / 2 * signs

    def __call__(self, coefficients: Floats, slopes: Floats, weights: Sequence[Weights]) -> Floats:
        """The residuals (elements, size, k) for k functions, each with its weights.

        Each counts as at least as steep as its u, by `slopes`: one that rounding has flattened would hide
        the cause.
        """
        sizes = np.abs(coefficients)
        sizes[:, self._linear] = np.maximum(sizes[:, self._linear], slopes * self._scales[..., None])
        penalties = np.array([[getattr(each, name) for each in weights] for name in self._names], dtype=float)
        energies = np.einsum("epk,pk->ek", self._diagonals.mT @ sizes**2, penalties)
        felt = np.tensordot(self._felt_diagonals, penalties, 1)
        return np.asarray(self._relative_errors * np.sqrt(felt * energies[:, None]))
