"""The direct solve of prepared problems, and the verdict on each: its errors, and the share of round-off."""

from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from tricomi_core.algebra.factorisation import Solved
from tricomi_core.algebra.matrix import BlockMatrix
from tricomi_core.arrays import Flags, Floats
from tricomi_core.dg.discretisation import factorise_and_solve
from tricomi_core.dg.parameters import Weights
from tricomi_core.results.errors import Errors, all_norms
from tricomi_core.results.norms import Squares
from tricomi_core.results.prepared import Prepared
from tricomi_core.results.truth import MACHINE_ACCURACY

_ERROR_SHARE = 0.01  # round-off beyond this share of an error norm decides that figure
_SINGULAR_SHARE = 0.01  # beyond this share of u_h itself, nothing can be trusted


class Verdict(NamedTuple):
    """One solution's figures, and how far they can be trusted."""

    errors: Errors
    unsettled: tuple[str, ...] = ()
    status: str = "ok"
    only_rounding: bool = False


@dataclass(frozen=True)
class DirectSolve:
    """A system, its solutions for k problems, and the verdict on each."""

    matrix: BlockMatrix
    load: Floats
    solved: Solved
    coefficients: Floats  # (elements, monomials, k)
    squares: Squares
    verdicts: list[Verdict]
    seconds: float


def _lengths(vectors: Floats) -> Floats:
    return np.asarray(np.sqrt(np.einsum("esk,esk->k", vectors, vectors)))


def noise_of(solved: Solved, rounding: Floats) -> tuple[Floats, Flags]:
    """What a further step of refinement would add, if the residual were as uncertain as the entries are.

    With it comes whether that makes each solution meaningless.
    """
    noise = solved.solve(solved.residual + rounding)
    return noise, ~(_lengths(noise) <= _SINGULAR_SHARE * _lengths(solved.unknowns))


def _verdicts(
    prepared: Prepared, weights: Weights, solved: Solved, coefficients: Floats, squares: Squares
) -> list[Verdict]:
    meter, alike = prepared.meter, [weights] * prepared.meter.count
    norms = all_norms(squares, meter.elliptic, alike)
    noise, singular = noise_of(solved, prepared.system.rounding(coefficients, meter.slopes, alike))
    noisy = _lengths(noise) > MACHINE_ACCURACY * _lengths(solved.unknowns)
    noise_norms = cache(lambda: prepared.norms(noise, alike, against_data=False))

    def verdict(index: int) -> Verdict:
        status = "ok"
        if meter.blind[index]:  # all that is left of such data may be rounding
            status = "unresolved"
        elif singular[index]:
            status = "singular"
        elif noisy[index] and any(
            noise_norms()[name][index] > _ERROR_SHARE * norms[name][index] for name in norms
        ):
            status = "roundoff"
        only_rounding = status == "ok" and meter.is_only_rounding(
            index, float(norms["l2"][index]), lambda: float(noise_norms()["l2"][index])
        )
        return Verdict(*meter.errors(norms, index, weights), status, only_rounding)

    return [*map(verdict, range(meter.count))]


def solve_directly(prepared: Prepared, weights: Weights, keep_factors: bool = True) -> DirectSolve:
    """Solve at these weights, measure the errors, and judge how much of them is round-off."""
    system = prepared.system
    kept, load, solved = factorise_and_solve(
        system, weights, prepared.loads, prepared.setting if keep_factors else None
    )
    coefficients = system.coefficients(solved.unknowns, prepared.loads)
    squares = prepared.distances.squares(solved.unknowns)
    verdicts = _verdicts(prepared, weights, solved, coefficients, squares)
    return DirectSolve(kept.factors.matrix, load, solved, coefficients, squares, verdicts, kept.seconds)
