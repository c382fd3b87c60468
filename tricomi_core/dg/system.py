"""The linear system on one space, kept as the pieces that the parameters multiply."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from tricomi_core.algebra.matrix import BlockMatrix, Combination
from tricomi_core.arrays import Floats
from tricomi_core.cases.fields import PENALTIES
from tricomi_core.dg.assembly import Assembly
from tricomi_core.dg.monomials import derivative
from tricomi_core.dg.parameters import Weights
from tricomi_core.dg.penalties import tested_jump
from tricomi_core.dg.penalty_weights import multiplier_weights
from tricomi_core.dg.rounding import Rounding
from tricomi_core.dg.spaces import Embedding

_TESTED = "A_h"  # the piece that follows the multiplier


class Loads(NamedTuple):
    """What the data of k problems add to a system."""

    lift: Floats  # (elements, monomials, k)
    residual: Floats  # (elements, monomials, k): ∫ f w less the residual form of the lift
    penalties: dict[str, Floats]  # (elements, size, k): what each of γ1…γ4 multiplies


class System:
    """The matrix, and how data make a right-hand side. Both are linear in γ1…γ4 and in b0, b1, c0, c1.

    Vectors of unknowns are arrays (elements, size, k), with k of them side by side.
    """

    def __init__(self, assembly: Assembly, embedding: Embedding) -> None:
        tables, T = assembly.tables, embedding.T
        self.mesh, self.p, self.pattern, self.embedding = tables.mesh, tables.p, tables.pattern, embedding
        self.size = T.shape[2]
        self.ndof = len(T) * self.size

        self._residual = assembly.residual @ T[self.pattern.columns]
        tested = {name: self._tested(assembly, name) for name in PENALTIES}
        pieces = {name: self._on_unknowns(blocks) for name, blocks in tested.items()}
        self._matrices = Combination(self.pattern, {_TESTED: np.zeros_like(pieces["gamma1"]), **pieces})
        self._on_lifts = {_TESTED: assembly.residual, **tested} if embedding.P.size else {}
        self._multiplier, self._tests = Weights().multiplier, np.zeros(T.mT.shape)
        self.rounding = Rounding(assembly, T)

    def _tested(self, assembly: Assembly, penalty: str) -> Floats:
        """The blocks of TᵀA for a penalty's form A: all of them, or with no jump the diagonal ones alone."""
        T, own = self.embedding.T, assembly.penalties.get(penalty)
        if penalty not in assembly.jumps:
            return T.mT @ assembly.penalties[penalty]
        blocks = tested_jump(self.pattern, assembly.jumps[penalty], T)
        if own is not None:
            blocks[self.pattern.diagonal] += T.mT @ own
        return blocks

    def _on_unknowns(self, blocks: Floats) -> Floats:
        T = self.embedding.T
        return blocks @ (T if len(blocks) == len(T) else T[self.pattern.columns])

    def restricted(self, blocks: Floats) -> Floats:
        """The blocks of TᵀAT, for an A that has only diagonal ones."""
        return self._on_unknowns(self.embedding.T.mT @ blocks)

    def loads(self, of_monomials: Mapping[str, Floats], taken_from_f: Floats) -> Loads:
        """The loads on the unknowns, from those that `data.loads_of` gives on the monomials."""
        T, lift = self.embedding.T, self.embedding.P @ taken_from_f
        parts = {_TESTED: of_monomials["source"], "gamma2": np.zeros((len(T), self.size, lift.shape[2]))}
        parts |= {name: T.mT @ of_monomials[name] for name in PENALTIES if name in of_monomials}
        if lift.any():
            parts = {
                name: part - self.pattern.times(self._on_lifts[name], lift) for name, part in parts.items()
            }
        return Loads(lift, parts.pop(_TESTED), parts)

    def _use_multiplier(self, weights: Weights) -> None:
        """Form A_h and the test functions Mv, unless they are those of the last multiplier."""
        if not any(weights.multiplier) or weights.multiplier == self._multiplier:
            return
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
        self._tests, self._multiplier = tests, weights.multiplier

    def matrix(self, weights: Weights) -> BlockMatrix:
        self._use_multiplier(weights)
        factors = {name: getattr(weights, name) for name in PENALTIES}
        return self._matrices.weighted(factors | {_TESTED: float(any(weights.multiplier))})

    def load(self, loads: Loads, weights: Weights) -> Floats:
        """The right-hand sides (elements, size, k)."""
        self._use_multiplier(weights)
        total: Floats = sum(getattr(weights, name) * part for name, part in loads.penalties.items())
        return total + self._tests @ loads.residual if any(weights.multiplier) else total

    def coefficients(self, unknowns: Floats, loads: Loads | None = None) -> Floats:
        """Monomial coefficients (elements, monomials, k) of unknowns, with the lifts of `loads`."""
        coefficients = self.embedding.T @ unknowns
        if loads:
            coefficients += loads.lift
        return coefficients
