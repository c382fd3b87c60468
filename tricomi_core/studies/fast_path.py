"""The fast path: many values of one parameter from few factorisations.

Along a penalty or a constant of the multiplier, the system is (A + τB) z = F + τG. With z₀ = A⁻¹F,

    z = z₀ + τ y,   (I + τ A⁻¹B) y = A⁻¹(G − B z₀),

so one Krylov space of A⁻¹B serves every τ. A value is accepted only once its true residual shows
that each of its error norms is right; the others become the next points of factorisation.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from tricomi_core.arrays import Floats
from tricomi_core.cases.fields import members
from tricomi_core.dg.discretisation import Discretisation
from tricomi_core.dg.system import Matrix
from tricomi_core.dg.weights import Weights
from tricomi_core.failures import SolveError
from tricomi_core.results.errors import Errors
from tricomi_core.results.solver import DirectSolve, solve_directly

TOLERANCE = 5e-3  # on the norms of the algebraic error, as a share of the same norms of u − u_h
_TARGET = 4e-3  # the iteration aims lower, as it sees only the L² norm
_REDUCTION = 1e-2  # of the first residual: a residual that merely starts small has shown nothing
_STRIDE = 3
_MOST_STEPS = 48
_PATIENCE = 2  # strides without a new converged value, after which a factorisation is cheaper


@dataclass(frozen=True)
class Outcome:
    errors: Errors
    status: str
    seconds: float | None = None


def _outcome(
    errors: Errors, unsettled: tuple[str, ...], status: str, seconds: float | None = None
) -> Outcome:
    if status == "singular":
        return Outcome(Errors(), status, seconds)
    return Outcome(errors, "unsettled" if status == "ok" and "l2" in unsettled else status, seconds)


@dataclass(frozen=True)
class _Candidates:
    which: list[int]
    unknowns: Floats  # (ndof, candidates)
    amplification: Floats  # ‖(I + τ A⁻¹B)⁻¹‖, as far as the Krylov space shows it


def _iterate(anchor: DirectSolve, B: Matrix, G: Floats, start_at: float, values: Floats) -> _Candidates:
    """Arnoldi steps, for as long as they bring more of the `values` within reach."""
    shifts = values - start_at
    accuracy = _TARGET * min(anchor.errors.l2_elliptic or 0, anchor.errors.l2_hyperbolic or 0)
    # Modes that only B holds weaken by this much on the way, whether or not the iteration has met them.
    weakening = np.maximum(1, np.abs(start_at / values))
    solve = anchor.factorisation.solve
    basis, hessenberg = np.zeros((_MOST_STEPS + 1, len(G))), np.zeros((_MOST_STEPS + 1, _MOST_STEPS))
    start = solve(G - B @ anchor.unknowns)
    length = max(float(np.linalg.norm(start)), 1e-300)
    basis[0] = start / length
    converged, idle = 0, 0
    for size in range(1, _MOST_STEPS + 1):
        vector = solve(B @ basis[size - 1])
        for _ in range(2):  # twice, or orthogonality is lost
            overlap = basis[:size] @ vector
            vector -= overlap @ basis[:size]
            hessenberg[:size, size - 1] += overlap
        hessenberg[size, size - 1] = np.linalg.norm(vector)
        basis[size] = vector / max(hessenberg[size, size - 1], 1e-300)
        if size % _STRIDE:
            continue
        inverses = np.linalg.inv(np.eye(size) + shifts[:, None, None] * hessenberg[:size, :size])
        steps = length * shifts[:, None] * inverses[:, :, 0]
        magnitudes = np.abs(inverses)
        amplification = np.maximum(
            weakening, np.sqrt(magnitudes.sum(axis=1).max(axis=1) * magnitudes.sum(axis=2).max(axis=1))
        )
        left = np.abs(shifts * hessenberg[size, size - 1] * steps[:, -1])
        good = (amplification * left < accuracy) & (left <= _REDUCTION * length * np.abs(shifts))
        idle = 0 if good.sum() > converged else idle + 1
        converged = int(good.sum())
        if good.all() or idle >= _PATIENCE:
            break
    unknowns = anchor.unknowns[:, None] + (steps[good] @ basis[:size]).T
    return _Candidates(np.flatnonzero(good).tolist(), unknowns, amplification[good])


def _neighbours(
    discretisation: Discretisation,
    anchor: DirectSolve,
    direction: tuple[Matrix, Floats],
    start_at: float,
    values: Floats,
    weights: Sequence[Weights],
) -> Iterator[tuple[int, Outcome]]:
    """Those of the other values that the anchor's factorisation can solve and vouch for."""
    B, G = direction
    found = _iterate(anchor, B, G, start_at, values)
    if not found.which:
        return
    z, tau = found.unknowns, values[found.which] - start_at
    residuals = anchor.load[:, None] - anchor.factorisation.matrix @ z + tau * (G[:, None] - B @ z)
    own = [weights[index] for index in found.which]
    residuals += discretisation.rounding(discretisation.system.coefficients(z), own)
    doubts = found.amplification * anchor.factorisation.solve(residuals)
    norms = discretisation.measure(z, own)
    doubt_norms = discretisation.measure(doubts, own, against_data=False)
    # An undefined energy norm is NaN on both sides, and objects to nothing.
    rejected = np.any([doubt_norms[name] > TOLERANCE * norms[name] for name in norms], axis=0)
    for column in np.flatnonzero(~rejected & np.isfinite(doubt_norms["l2"])).tolist():
        yield found.which[column], _outcome(*discretisation.meter.errors(norms, column, own[column]), "ok")


def _next_anchor(pending: list[int]) -> int:
    """The middle of the longest unsolved stretch."""
    stretches = np.split(np.array(pending), np.flatnonzero(np.diff(pending) > 1) + 1)
    longest = max(stretches, key=len)
    return int(longest[len(longest) // 2])


def solve_along(
    discretisation: Discretisation, axis: str | None, weights: Sequence[Weights]
) -> list[Outcome]:
    """Solve for each of `weights`, which differ in `axis` alone and are sorted by it."""
    names = members(axis) if axis and len(weights) > 2 else ()
    unit: dict[str, Any] = dict.fromkeys(names, 1.0)
    direction = discretisation.system.combine(replace(Weights(), **unit)) if names else None
    outcomes: dict[int, Outcome] = {}
    while pending := [index for index in range(len(weights)) if index not in outcomes]:
        index = _next_anchor(pending)
        try:
            anchor = solve_directly(discretisation, weights[index])
        except SolveError as error:
            outcomes[index] = Outcome(Errors(), str(error))
            continue
        outcomes[index] = _outcome(anchor.errors, anchor.unsettled, anchor.status, anchor.seconds)
        pending.remove(index)
        if direction and pending and anchor.status == "ok":
            others = [weights[other] for other in pending]
            values = np.array([getattr(other, names[0]) for other in others])
            with np.errstate(all="ignore"), suppress(np.linalg.LinAlgError):
                solved = _neighbours(
                    discretisation, anchor, direction, getattr(weights[index], names[0]), values, others
                )
                outcomes |= {pending[place]: outcome for place, outcome in solved}
        del anchor  # before the next factorisation, or two would be in memory at once
    return [outcomes[index] for index in range(len(weights))]
