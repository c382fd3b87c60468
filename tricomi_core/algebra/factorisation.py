"""The direct solve: by the block kernel where that can vouch for its result, and by SuperLU otherwise."""

from collections.abc import Callable
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from tricomi_core.algebra.matrix import BlockMatrix, kernel_for
from tricomi_core.algebra.storage import batches, unpacked
from tricomi_core.arrays import Floats
from tricomi_core.failures import SolveError

Solve = Callable[[Floats], Floats]  # right-hand sides (nodes, size, k) to solutions

SINGULAR = "The linear system is singular", "raise the penalties or use an admissible multiplier"
OUT_OF_MEMORY = "There is not enough memory to factorise the linear system", "lower p or raise h"
_BACKWARD_ERROR = 1e-13  # of the terms that a residual is the sum of; rounding alone leaves about 1e-16
_HUGE = 1e130


def superlu(matrix: BlockMatrix) -> Solve:
    """SuperLU's factorisation.

    It follows the pattern's order of elimination, and keeps to the diagonal unless a pivot there is tiny.
    """
    order = matrix.pattern.plan.order
    unknowns = (order[:, None] * matrix.size + np.arange(matrix.size)).ravel()
    ordered = sparse.csc_array(sparse.csr_array(matrix.sparse())[unknowns][:, unknowns])
    try:
        factors = splu(ordered, "NATURAL", 1e-6, relax=1, options={"SymmetricMode": True, "Equil": False})
    except RuntimeError as error:
        # SuperLU reports some failures to allocate in this way too.
        raise SolveError.of(*SINGULAR if "singular" in str(error) else OUT_OF_MEMORY) from error

    def solve(loads: Floats) -> Floats:
        solutions = np.empty_like(loads)
        solutions[order] = factors.solve(loads[order].reshape(len(unknowns), -1)).reshape(loads.shape)
        return solutions

    return solve


def block_lu(matrix: BlockMatrix) -> Solve | None:
    """The kernel's factorisation, or None where there is no kernel. A tiny pivot spoils it."""
    if (kernel := kernel_for(matrix.size)) is None:
        return None
    plan = matrix.pattern.plan
    factors = kernel.factorise(plan, matrix.stored)

    def solve(loads: Floats) -> Floats:
        solutions = np.empty(loads.shape)
        for place, x in batches(loads):
            kernel.solve(plan, factors, x)
            solutions[..., place] = unpacked(x, loads.shape[1], place)
        return solutions

    return solve


class Solved(NamedTuple):
    """Solutions and their residuals, each (nodes, size, k), with the factorisation that gave them."""

    unknowns: Floats
    residual: Floats
    solve: Solve


@lru_cache(maxsize=8)
def _scatter(shape: tuple[int, ...]) -> Floats:
    """Random factors of about ±1. With signs alone, the jumps of a level solution would still cancel."""
    random = np.random.default_rng(0)
    return random.choice([-1.0, 1.0], shape) * random.uniform(0.5, 1.5, shape)


def _refined(matrix: BlockMatrix, load: Floats, solve: Solve) -> Solved:
    unknowns = solve(load)
    unknowns += solve(load - matrix @ unknowns)
    return Solved(unknowns, load - matrix @ unknowns, solve)


def _is_sound(matrix: BlockMatrix, solved: Solved) -> bool:
    """Whether each node's residual is rounding. Once scattered, the terms of a product do not cancel."""
    terms = matrix @ (_scatter((*solved.unknowns.shape[:2], 1)) * solved.unknowns)
    left, allowed = (np.abs(part).sum(axis=1) for part in (solved.residual, terms))
    return bool(np.abs(solved.unknowns).max() < _HUGE and (left <= _BACKWARD_ERROR * allowed).all())


class Factors:
    """A matrix with its factors, which are made when first needed and then serve any load."""

    def __init__(self, matrix: BlockMatrix) -> None:
        self.matrix = matrix
        self._block_lu: Solve | None = None

    @cached_property
    def _superlu(self) -> Solve:
        return superlu(self.matrix)

    @property
    def nbytes(self) -> int:
        """Its size in a cache. SuperLU keeps an index beside each entry."""
        stored, fill = self.matrix.stored, len(self.matrix.pattern.plan.columns)
        return int(stored.nbytes + stored[0].nbytes * fill * (1 if self._block_lu else 2))

    def _vouched_for(self, loads: Floats) -> Solved | None:
        solve, self._block_lu = self._block_lu or block_lu(self.matrix), None
        if solve and _is_sound(self.matrix, solved := _refined(self.matrix, loads, solve)):
            self._block_lu = solve
            return solved
        return None

    def solved(self, loads: Floats) -> Solved:
        """Solve for loads (nodes, size, k), with one step of iterative refinement. May raise `SolveError`."""
        try:
            with np.errstate(all="ignore"):
                solved = self._vouched_for(loads) or _refined(self.matrix, loads, self._superlu)
        except MemoryError as error:
            raise SolveError.of(*OUT_OF_MEMORY) from error
        if not np.abs(solved.unknowns).max() < _HUGE:
            raise SolveError.of(*SINGULAR)
        return solved


def solve_system(matrix: BlockMatrix, load: Floats) -> Solved:
    """`Factors.solved`, for a matrix that is used once."""
    return Factors(matrix).solved(load)
