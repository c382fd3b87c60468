"""The errors of a solve, and the verdict on them: how much is round-off, and how much is not settled."""

from functools import cache

import numpy as np

from tricomi_core.arrays import Flags, Floats
from tricomi_core.dg.discretisation import Discrete
from tricomi_core.results.errors import Verdict, all_norms
from tricomi_core.results.norms import Squares
from tricomi_core.results.prepared import Prepared
from tricomi_core.results.truth import MACHINE_ACCURACY

_ERROR_SHARE = 0.01  # round-off beyond this share of an error norm decides that figure
_SINGULAR_SHARE = 0.01  # beyond this share of u_h itself, nothing can be trusted


def _lengths(vectors: Floats) -> Floats:
    return np.asarray(np.sqrt(np.einsum("esk,esk->k", vectors, vectors)))


def noise_of(u_h: Discrete, slopes: Floats) -> tuple[Floats, Flags]:
    """What a further step of refinement would add, if the residual were as uncertain as the entries are.

    With it comes whether that makes each solution meaningless. `slopes` are those of `Truth`, or zeros.
    """
    solved, alike = u_h.solved, [u_h.parameters] * len(slopes)
    noise = solved.solve(solved.residual + u_h.system.rounding(u_h.coefficients, slopes, alike))
    return noise, ~(_lengths(noise) <= _SINGULAR_SHARE * _lengths(solved.unknowns))


def errors_of(u_h: Discrete, prepared: Prepared) -> tuple[list[Verdict], Squares]:
    """The verdict on each problem's u_h, and the squares that its errors are made of."""
    truth, squares = prepared.truth, prepared.distances.squares(u_h.solved.unknowns)
    alike = [u_h.parameters] * truth.count
    norms = all_norms(squares, truth.elliptic, alike)
    noise, singular = noise_of(u_h, truth.slopes)
    noisy = _lengths(noise) > MACHINE_ACCURACY * _lengths(u_h.solved.unknowns)
    noise_norms = cache(lambda: prepared.norms(noise, alike, against_data=False))

    def verdict(index: int) -> Verdict:
        status = "ok"
        if truth.blind[index]:  # all that is left of such data may be rounding
            status = "unresolved"
        elif singular[index]:
            status = "singular"
        elif noisy[index] and any(
            noise_norms()[name][index] > _ERROR_SHARE * norms[name][index] for name in norms
        ):
            status = "roundoff"
        only_rounding = status == "ok" and truth.is_only_rounding(
            index, float(norms["l2"][index]), lambda: float(noise_norms()["l2"][index])
        )
        return Verdict(*truth.errors(norms, index, u_h.parameters), status, only_rounding)

    return [*map(verdict, range(truth.count))], squares
