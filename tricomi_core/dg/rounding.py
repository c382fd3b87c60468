"""The residuals that rounding in the penalties' entries leaves.

A computed residual cannot show them, being taken with those same entries. They matter where a large penalty
nearly vanishes on the space, as γ4 does on a Trefftz space.
"""

from collections.abc import Sequence

import numpy as np

from tricomi_core.arrays import Floats
from tricomi_core.cases.fields import PENALTIES
from tricomi_core.dg.assembly import Assembly
from tricomi_core.dg.joining import joined
from tricomi_core.dg.monomials import exponents
from tricomi_core.dg.parameters import Parameters


def _diagonal(assembly: Assembly, penalty: str) -> Floats:
    """The diagonal (elements, monomials) of a penalty's form."""
    sides = (side for term, own in assembly.terms.items() if term.penalty == penalty for side in own.sides)
    pattern = assembly.tabulation.pattern
    parts = [pattern.summed(elements, np.einsum("cqm,cqm->cm", matrix, matrix)) for elements, matrix in sides]
    return np.asarray(np.sum(parts, axis=0))


class Rounding:
    """A model of the rounding in the penalties' blocks, as the unknowns of the embedding E feel it."""

    def __init__(self, assembly: Assembly, E: Floats) -> None:
        places = exponents(assembly.tabulation.p)
        self._linear, self._mesh = [places[1, 0], places[0, 1]], assembly.tabulation.mesh
        self._diagonals = np.stack([_diagonal(assembly, name) for name in PENALTIES], axis=-1)
        self._felt_diagonals = (E**2).mT @ self._diagonals
        signs = np.random.default_rng(0).choice([-1.0, 1.0], (len(E), E.shape[2], 1))
        self._relative_errors = np.finfo(float).eps / 2 * signs

    def __call__(self, coefficients: Floats, slopes: Floats, parameters: Sequence[Parameters]) -> Floats:
        """The residuals (cells, size, k) for k functions, each with its parameters.

        Each counts as at least as steep as its u, by `slopes`: one that rounding has flattened would hide
        the cause.
        """
        squares = coefficients**2
        for place, scales in zip(self._linear, self._mesh.scales.T, strict=True):
            np.maximum(squares[:, place], (scales[:, None] * slopes) ** 2, out=squares[:, place])
        penalties = np.array(
            [[getattr(each, name) for each in parameters] for name in PENALTIES], dtype=float
        )
        energies = np.einsum("epk,pk->ek", self._diagonals.mT @ squares, penalties)
        felt = np.tensordot(self._felt_diagonals, penalties, 1)
        return joined(self._mesh, self._relative_errors * np.sqrt(felt * energies[:, None]))
