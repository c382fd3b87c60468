"""Many systems (A + τB) z = F + τG from one factorisation of A. With z₀ = A⁻¹F,

    z = z₀ + τ y,   (I + τ A⁻¹B) y = A⁻¹(G − B z₀),

so one Krylov space of A⁻¹B serves every τ.
"""

from typing import NamedTuple

import numpy as np

from tricomi_core.algebra.factorisation import Solved
from tricomi_core.algebra.matrix import BlockMatrix
from tricomi_core.arrays import Floats

_REDUCTION = 1e-2  # of the first residual: a residual that merely starts small has shown nothing
_CANCELLED = 1e-3  # a vector that loses more than this to the basis is orthogonalised again
_STRIDE = 4  # after so many steps without a new converged shift, a factorisation is cheaper
_MOST_STEPS = 24


class Candidates(NamedTuple):
    """Solutions for those shifts that the Krylov space has reached."""

    which: list[int]  # places among the shifts
    unknowns: Floats  # (nodes, size, candidates)
    amplification: Floats  # ‖(I + τ A⁻¹B)⁻¹‖, as far as the Krylov space shows it


def shifted_solutions(
    anchor: Solved, B: BlockMatrix, G: Floats, shifts: Floats, least_amplification: Floats, accuracy: float
) -> Candidates:
    """Solutions of (A + τB) z = F + τG for some `shifts` τ, from the `anchor` at τ = 0.

    Arnoldi steps are taken while they bring more shifts within `accuracy`, in the Euclidean norm.
    """
    basis, hessenberg = np.empty((_MOST_STEPS + 1, G.size)), np.zeros((_MOST_STEPS + 1, _MOST_STEPS))
    start = anchor.solve(G - B @ anchor.unknowns).ravel()
    length = max(float(np.linalg.norm(start)), 1e-300)
    basis[0] = start / length
    converged = 0
    for size in range(1, _MOST_STEPS + 1):
        vector = anchor.solve(B @ basis[size - 1].reshape(G.shape)).ravel()
        for _ in range(2):
            overlap = basis[:size] @ vector
            vector -= overlap @ basis[:size]
            hessenberg[:size, size - 1] += overlap
            hessenberg[size, size - 1] = np.linalg.norm(vector)
            if hessenberg[size, size - 1] > _CANCELLED * np.linalg.norm(overlap):
                break
        basis[size] = vector / max(hessenberg[size, size - 1], 1e-300)
        if size % _STRIDE:
            continue
        inverses = np.linalg.inv(np.eye(size) + shifts[:, None, None] * hessenberg[:size, :size])
        steps = length * shifts[:, None] * inverses[:, :, 0]
        magnitudes = np.abs(inverses)
        amplification = np.maximum(
            least_amplification,
            np.sqrt(magnitudes.sum(axis=1).max(axis=1) * magnitudes.sum(axis=2).max(axis=1)),
        )
        left = np.abs(shifts * hessenberg[size, size - 1] * steps[:, -1])
        good = (amplification * left < accuracy) & (left <= _REDUCTION * length * np.abs(shifts))
        if good.all() or good.sum() <= converged:
            break
        converged = int(good.sum())
    unknowns = anchor.unknowns + (basis[:size].T @ steps[good].T).reshape(*G.shape[:2], -1)
    return Candidates(np.flatnonzero(good).tolist(), unknowns, amplification[good])
