"""The linear system on one space, kept as the pieces that the parameters multiply."""

from collections.abc import Sequence

import numpy as np

from tricomi_core.algebra.matrix import BlockMatrix, Combination
from tricomi_core.arrays import Floats
from tricomi_core.dg.assembly import Assembly
from tricomi_core.dg.data import Loads
from tricomi_core.dg.monomials import derivative
from tricomi_core.dg.penalty_weights import multiplier_weights
from tricomi_core.dg.spaces import Embedding
from tricomi_core.dg.weights import Weights

_TESTED = "A_h"  # the piece that follows the multiplier


class System:
    """Matrix and right-hand side, both linear in γ1…γ4 and in b0, b1, c0, c1.

    Vectors of unknowns are arrays (elements, size, k), with k of them side by side.
    """

    def __init__(self, assembly: Assembly, loads: Loads, embedding: Embedding) -> None:
        self.mesh, self.p, self.embedding = assembly.mesh, assembly.p, embedding
        self.pattern = pattern = assembly.pattern
        T, lift = embedding.T, embedding.lift
        self.size = T.shape[2]
        self.ndof = len(T) * self.size

        self._residual = assembly.residual @ T[pattern.columns]
        self._residual_load = loads.source - pattern.times(assembly.residual, lift)
        pieces = {name: self.restricted(blocks) for name, blocks in assembly.penalties.items()}
        self._matrices = Combination(pattern, {_TESTED: np.zeros_like(pieces["gamma1"]), **pieces})
        self._loads = {_TESTED: np.zeros((len(T), self.size, 1))} | {
            name: T.mT @ (loads.penalties[name] - pattern.times(blocks, lift))
            for name, blocks in assembly.penalties.items()
        }
        self._multiplier = Weights().multiplier
        self._penalties = list(assembly.penalties)
        own_blocks = (
            blocks if len(blocks) == len(T) else blocks[pattern.diagonal]
            for blocks in assembly.penalties.values()
        )
        self._diagonals = np.abs(np.stack([np.einsum("bii->bi", blocks) for blocks in own_blocks], axis=-1))
        signs = np.random.default_rng(0).choice([-1.0, 1.0], (len(T), self.size, 1))
        self._last_digits = np.finfo(float).eps / 2 * signs
        self._spread = (T**2).mT @ self._diagonals  # the diagonals, as each unknown feels them

    def restricted(self, blocks: Floats) -> Floats:
        """The blocks of TᵀAT, from all those of A or from its diagonal ones alone."""
        T = self.embedding.T
        if len(blocks) == len(T):
            return T.mT @ blocks @ T
        return T[self.pattern.rows].mT @ blocks @ T[self.pattern.columns]

    def _use_multiplier(self, weights: Weights) -> None:
        """Form A_h and the load ∫ f Mv. M acts on the coefficients of the test function."""
        slopes = np.tile([weights.b1, weights.c1], (len(self.mesh), 1))
        if weights.c_above_only:
            slopes[~self.mesh.elliptic, 1] = 0
        at_centres = (np.array([weights.b0, weights.c0]) + slopes * self.mesh.centres) / self.mesh.scales
        M = sum(
            at_centres[:, axis, None, None] * derivative(self.p, axis)
            + slopes[:, axis, None, None] * derivative(self.p, axis, True)
            for axis in (0, 1)
        )
        tests = (M @ self.embedding.T).mT * multiplier_weights(self.mesh, weights.c_above_only)[:, None, None]
        self._matrices.replace(_TESTED, tests[self.pattern.rows] @ self._residual)
        self._loads[_TESTED], self._multiplier = tests @ self._residual_load, weights.multiplier

    def combine(self, weights: Weights) -> tuple[BlockMatrix, Floats]:
        """The matrix and the right-hand side (elements, size, 1)."""
        tested = any(weights.multiplier)
        if tested and weights.multiplier != self._multiplier:
            self._use_multiplier(weights)
        factors = {_TESTED: float(tested)} | {name: getattr(weights, name) for name in self._penalties}
        load = np.sum([factor * self._loads[name] for name, factor in factors.items()], axis=0)
        return self._matrices.weighted(factors), load

    def rounding(self, coefficients: Floats, weights: Sequence[Weights]) -> Floats:
        """The residuals (elements, size, k) that rounding in the penalties' entries leaves, for k functions.

        A computed residual cannot show it, being taken with those same entries. It matters where a
        large penalty nearly vanishes on the space, as γ4 does on a Trefftz space.
        """
        penalties = np.array(
            [[getattr(each, name) for each in weights] for name in self._penalties], dtype=float
        )
        energies = np.einsum("epk,pk->ek", self._diagonals.mT @ coefficients**2, penalties)
        return np.asarray(
            self._last_digits * np.sqrt(np.tensordot(self._spread, penalties, 1) * energies[:, None])
        )

    def coefficients(self, unknowns: Floats, lifted: bool = True) -> Floats:
        """Monomial coefficients (elements, monomials, k) of vectors of unknowns."""
        coefficients = self.embedding.T @ unknowns
        if lifted:
            coefficients += self.embedding.lift
        return coefficients
