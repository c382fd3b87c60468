"""The fast path: many values of one parameter from few factorisations.

Along a penalty or a constant of the multiplier the system is a pencil. A value from its Krylov space is
accepted only once its true residual shows that its error norms and measures are right; the others become the
next points of factorisation.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import groupby
from typing import Any

import numpy as np

from tricomi_core.algebra.matrix import BlockMatrix
from tricomi_core.algebra.pencil import shifted_solutions
from tricomi_core.arrays import Floats
from tricomi_core.cases.fields import members
from tricomi_core.dg.discretisation import Discrete
from tricomi_core.dg.parameters import Parameters
from tricomi_core.failures import SolveError
from tricomi_core.measures.gauge import Readings
from tricomi_core.results.errors import Errors, Verdict
from tricomi_core.results.prepared import Prepared
from tricomi_core.results.verdicts import errors_of
from tricomi_core.studies.outcomes import Outcome, Reader

TOLERANCE = 5e-3  # on the norms of the algebraic error, as a share of the same norms of u − u_h
_TARGET = 4e-3  # the iteration aims lower, as it sees only the L² norm
_SHORTEST = 3  # fewer values than this are solved sooner one by one


def _is_steady(readings: Readings, corrected: Readings) -> bool:
    """Whether each measure is right to a small share of its error, by its value once corrected."""
    pairs = zip(readings.measured.values(), corrected.measured.values(), strict=True)
    return not any(
        abs(own.value - other.value) > TOLERANCE * (own.error or abs(own.value)) for own, other in pairs
    )


def _neighbours(
    prepared: Prepared,
    read: Reader,
    anchor: Discrete,
    errors: Errors,  # the anchor's
    direction: tuple[BlockMatrix, Floats],
    start_at: float,
    values: Floats,
    parameters: Sequence[Parameters],
) -> Iterator[tuple[int, Outcome]]:
    """Those of the other values that the anchor's factorisation can solve and vouch for."""
    B, G = direction
    accuracy = _TARGET * min(errors.l2_elliptic or 0, errors.l2_hyperbolic or 0)
    # Modes that only B holds weaken by this much on the way, whether or not the iteration has met them.
    weakening = np.maximum(1, np.abs(start_at / values))
    found = shifted_solutions(anchor.solved, B, G, values - start_at, weakening, accuracy)
    if not found.which:
        return
    z, tau = found.unknowns, values[found.which] - start_at
    own, coefficients = (
        [parameters[index] for index in found.which],
        prepared.system.coefficients(z, prepared.loads),
    )
    residuals = (
        anchor.load
        - anchor.matrix @ z
        + tau * (G - B @ z)
        + prepared.system.rounding(coefficients, prepared.truth.slopes, own)
    )
    norms = prepared.norms(z, own)
    corrections = found.amplification * anchor.solved.solve(residuals)
    doubt_norms = prepared.norms(corrections, own, against_data=False)
    # An undefined energy norm is NaN on both sides, and objects to nothing.
    rejected = np.any([doubt_norms[name] > TOLERANCE * norms[name] for name in norms], axis=0)
    for column in np.flatnonzero(~rejected & np.isfinite(doubt_norms["l2"])).tolist():
        errors, unsettled = prepared.truth.errors(norms, column, own[column])
        # Its own rounding is a small share of its error, or it would have been rejected.
        exact = prepared.truth.is_only_rounding(column, float(norms["l2"][column]))
        verdict = Verdict(errors, unsettled, "ok", exact)
        readings = read(coefficients[..., column], verdict)
        if readings.measured:
            correction = prepared.system.coefficients(corrections[..., [column]])[..., 0]
            if not _is_steady(readings, read(coefficients[..., column] + correction, verdict)):
                continue
        yield found.which[column], Outcome(verdict, readings)


def _longest_stretch(pending: list[int]) -> list[int]:
    """The longest run of consecutive places."""
    stretches = [
        [index for _, index in run] for _, run in groupby(enumerate(pending), lambda pair: pair[1] - pair[0])
    ]
    return max(stretches, key=len)


def solve_along(
    prepared: Prepared, read: Reader, axis: str | None, parameters: Sequence[Parameters]
) -> list[Outcome]:
    """Solve for each of `parameters`, which differ in `axis` alone and are sorted by it."""
    names = members(axis) if axis and len(parameters) > _SHORTEST else ()
    unit: dict[str, Any] = dict.fromkeys(names, 1.0)
    system, step = prepared.system, replace(Parameters(), **unit)
    direction = (system.matrix(step), system.load(prepared.loads, step)) if names else None
    outcomes: dict[int, Outcome] = {}
    barren: set[int] = set()  # anchors that served no neighbour
    while pending := [index for index in range(len(parameters)) if index not in outcomes]:
        stretch = _longest_stretch(pending)
        index = stretch[len(stretch) // 2]
        barren.add(index)
        try:
            anchor = prepared.u_h(parameters[index], keep_factors=False)
            [verdict], _ = errors_of(anchor, prepared)
        except SolveError as error:
            outcomes[index] = Outcome(Verdict(Errors(), status=str(error)))
            continue
        outcomes[index] = Outcome(verdict, read(anchor.coefficients[..., 0], verdict), anchor.seconds)
        pending.remove(index)
        # Between two barren anchors the method is unstable, and the iteration would only waste its steps.
        hopeful = len(stretch) >= _SHORTEST and not {stretch[0] - 1, stretch[-1] + 1} <= barren
        if direction and hopeful and verdict.status == "ok":
            others = [parameters[other] for other in pending]
            values = np.array([getattr(other, names[0]) for other in others])
            with np.errstate(all="ignore"), suppress(np.linalg.LinAlgError):
                start_at = getattr(parameters[index], names[0])
                for place, outcome in _neighbours(
                    prepared, read, anchor, verdict.errors, direction, start_at, values, others
                ):
                    outcomes[pending[place]] = outcome
                    barren.discard(index)
        del anchor  # before the next factorisation, or two would be in memory at once
    return [outcomes[index] for index in range(len(parameters))]
