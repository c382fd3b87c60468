"""The linear system on one space, kept as the matrices that the parameters multiply."""

from collections.abc import Callable, Collection, Iterable
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import sparse

from tricomi_core.algebra.matrix import BlockMatrix, Combination
from tricomi_core.algebra.misfits import Side
from tricomi_core.algebra.pattern import Pattern
from tricomi_core.arrays import Floats, moments
from tricomi_core.cases.fields import PENALTIES
from tricomi_core.dg import method
from tricomi_core.dg.assembly import Assembly, Tabulation
from tricomi_core.dg.data import Samples
from tricomi_core.dg.joining import cells_pattern, joined, joined_blocks, spread
from tricomi_core.dg.monomials import Mode
from tricomi_core.dg.parameters import Parameters
from tricomi_core.dg.rounding import Rounding
from tricomi_core.dg.spaces import Embedding

_A_H = "A_h"  # the matrix that follows the multiplier. The others are named by their penalties.


class Loads(NamedTuple):
    """What the data of k problems add to a system."""

    lift: Floats  # (elements, monomials, k)
    of_A_h: Floats  # (elements, monomials, k): ∫ f w less A_h of the lift, with w in place of Mv
    penalties: dict[str, Floats]  # (cells, size, k): what each of γ1…γ4 multiplies
    mode: Mode | None = None  # of the eigenfunction that they give


def _tested(pattern: Pattern, sides: list[Side], E: Floats) -> Floats:
    """The blocks of EᵀA for a term's matrix A. With one side there are only the diagonal ones."""
    if len(sides) == 1:
        [(elements, matrix)] = sides
        return E.mT @ pattern.summed(elements, matrix.mT @ matrix)
    # A itself is far larger, and is never formed.
    (first, near), (second, far) = sides
    of_near, of_far = (near @ E[first]).mT, (far @ E[second]).mT
    blocks = np.empty((len(pattern.rows), *E.mT.shape[1:]))
    blocks[pattern.diagonal] = pattern.summed(first, of_near @ near) + pattern.summed(second, of_far @ far)
    blocks[pattern.place(first, second)] = of_near @ far
    blocks[pattern.place(second, first)] = of_far @ near
    return blocks


def _total(pattern: Pattern, parts: Iterable[Floats]) -> Floats:
    """The sum of some matrices, each with all its blocks or with the diagonal ones alone."""
    total, *rest = sorted(parts, key=len, reverse=True)
    for blocks in rest:
        total[slice(None) if len(blocks) == len(total) else pattern.diagonal] += blocks
    return total


class System:
    """The matrix, and how data make a right-hand side. Both are linear in γ1…γ4 and in b0, b1, c0, c1.

    E is the embedding of the space, which takes its unknowns to the coefficients of monomials.
    Vectors of unknowns are arrays (cells, size, k), with k of them side by side. All is formed on the
    triangles, and then summed over each cell.
    """

    def __init__(self, assembly: Assembly, embedding: Embedding) -> None:
        tabulation, E = assembly.tabulation, embedding.E
        self.mesh, self.p, self._triangles = tabulation.mesh, tabulation.p, tabulation.pattern
        self.pattern = cells_pattern(self.mesh, self._triangles)
        self._joined_blocks = partial(joined_blocks, self.mesh, self._triangles, self.pattern)
        self.embedding, self.size = embedding, E.shape[2]
        self._T = E if embedding.tests is None else embedding.tests  # it takes the place of E in Eᵀ
        self.ndof = self.pattern.count * self.size

        self._A_h = assembly.A_h @ E[self._triangles.columns]
        tested = {penalty: self._of_penalty(assembly, penalty) for penalty in PENALTIES}
        matrices = {penalty: self._on_unknowns(blocks) for penalty, blocks in tested.items()}
        self._matrices = Combination(self.pattern, {_A_H: np.zeros_like(matrices["gamma1"]), **matrices})
        self._on_lifts = {_A_H: assembly.A_h, **tested} if embedding.P.size else {}
        self._multiplier, self._tests = Parameters().multiplier, np.zeros(E.mT.shape)
        self.rounding = Rounding(assembly, E)

    def _of_penalty(self, assembly: Assembly, penalty: str) -> Floats:
        """The blocks of EᵀA, where A is the matrix of all the terms that a penalty multiplies."""
        terms = (own for term, own in assembly.terms.items() if term.penalty == penalty)
        return _total(self._triangles, (_tested(self._triangles, own.sides, self._T) for own in terms))

    def _on_unknowns(self, blocks: Floats) -> Floats:
        E = self.embedding.E
        return self._joined_blocks(blocks @ (E if len(blocks) == len(E) else E[self._triangles.columns]))

    def restricted(self, blocks: Floats) -> Floats:
        """The blocks of EᵀAE, for an A that has only diagonal ones."""
        return self._on_unknowns(self.embedding.E.mT @ blocks)

    def loads(
        self,
        tabulation: Tabulation,
        data: Samples,
        taken_from_f: Callable[[Floats], Floats],
        terms: Collection[method.Term],
    ) -> Loads:
        """The loads of A_h and of some terms. `taken_from_f` gives the space's s from ∫ f w."""
        of_f = moments(tabulation.monomials, tabulation.root * data.f)
        E, lift = self._T, self.embedding.P @ taken_from_f(of_f)
        parts = {term.penalty: np.zeros((len(E), self.size, lift.shape[2])) for term in terms}
        for term in terms:
            if term.datum and term in tabulation.terms:
                load = tabulation.terms[term].load(self._triangles, getattr(data, term.datum))
                parts[term.penalty] += E.mT @ load
        parts[_A_H] = of_f
        if lift.any():
            parts = {
                name: part - self._triangles.times(self._on_lifts[name], lift) for name, part in parts.items()
            }
        return Loads(lift, parts.pop(_A_H), {name: joined(self.mesh, part) for name, part in parts.items()})

    def _use_multiplier(self, parameters: Parameters) -> None:
        """Form the test functions Mv and the matrix of A_h, unless they are those of the last multiplier."""
        if not any(parameters.multiplier) or parameters.multiplier == self._multiplier:
            return
        tests = (method.multiplier(self.mesh, self.p, parameters) @ self._T).mT
        self._matrices.replace(_A_H, self._joined_blocks(tests[self._triangles.rows] @ self._A_h))
        self._tests, self._multiplier = tests, parameters.multiplier

    def matrix(self, parameters: Parameters) -> BlockMatrix:
        """The matrix of A_h + A_J, with the least-squares term."""
        self._use_multiplier(parameters)
        factors = {penalty: getattr(parameters, penalty) for penalty in PENALTIES}
        return self._matrices.weighted(factors | {_A_H: float(any(parameters.multiplier))})

    def load(self, loads: Loads, parameters: Parameters) -> Floats:
        """The right-hand sides L_h (cells, size, k)."""
        self._use_multiplier(parameters)
        total: Floats = sum(getattr(parameters, name) * part for name, part in loads.penalties.items())
        return total + joined(self.mesh, self._tests @ loads.of_A_h) if any(parameters.multiplier) else total

    def source_map(
        self, tabulation: Tabulation, parameters: Parameters, sources: Floats
    ) -> Callable[[Floats, Floats], Floats]:
        """A quick `load`, for zero boundary data and an f that is linear in a function v.

        `sources` are those of the monomials, as `table_of` gives them. The map takes v and its lift.
        """
        self._use_multiplier(parameters)
        tests, own = self._tests * any(parameters.multiplier), tabulation.terms[method.LEAST_SQUARES]
        of_v = tests @ (tabulation.monomials.mT @ sources)
        if parameters.gamma4:
            Lv = (own.root / tabulation.root)[..., None] * own.sides[0].matrix
            of_v += parameters.gamma4 * (Lv @ self._T).mT @ sources
        if not self._on_lifts:
            return lambda v, _: joined(self.mesh, of_v @ v)
        parts = [getattr(parameters, name) * self._on_lifts[name] for name in PENALTIES]
        blocks = _total(self._triangles, [tests[self._triangles.rows] @ self._on_lifts[_A_H], *parts])
        of_lift = sparse.bsr_array((blocks, self._triangles.columns, self._triangles.starts))
        return lambda v, lift: joined(self.mesh, of_v @ v - (of_lift @ lift.ravel()).reshape(len(v), -1, 1))

    def coefficients(self, unknowns: Floats, loads: Loads | None = None) -> Floats:
        """Monomial coefficients (elements, monomials, k) of unknowns, with the lifts of `loads`."""
        coefficients = self.embedding.E @ spread(self.mesh, unknowns)
        if loads:
            coefficients += loads.lift
        return coefficients
