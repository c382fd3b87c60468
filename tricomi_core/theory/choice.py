"""The best multiplier for a domain, by linear programming, and the one that a case uses."""

import math
from functools import lru_cache

import numpy as np
from scipy.optimize import linprog

from tricomi_core.arrays import Floats
from tricomi_core.cases import Method, Problem
from tricomi_core.cases.case import is_graded
from tricomi_core.cases.fields import MULTIPLIER, NUMBERS, PENALTIES
from tricomi_core.cases.readers import domain as domain_of
from tricomi_core.dg.parameters import Parameters
from tricomi_core.geometry.domain import Domain
from tricomi_core.geometry.polygon import Polygon
from tricomi_core.theory.conditions import (
    Admissibility,
    Multiplier,
    as_the_user_sees,
    assess,
    sampled_rows,
    scaled_inside,
)
from tricomi_core.theory.vanishing import vanishing_multiplier

PAPER = Multiplier(*(NUMBERS[name].default or 0.0 for name in MULTIPLIER))
# On the roof A_h leaves (m · n) u_t², which no penalty on the flux holds. So a c > 0 spoils a steep roof.
FOR_A_FLUX = Multiplier(-1.0, 1.0, 0.0, 0.0)
NOT_FOR_A_FLUX = "A2 to A4 are made for values on the roof; under a flux it is better to break them by c = 0."
# A3 and A4 are tight at the optimum. This much room keeps them true between the samples, and
# after the constants are rounded for display.
_ROOM = 2e-5
_DIGITS = 6

# rows · m ≥ floor + weight · t, where t is what the programme maximises.
Constraint = tuple[Floats, float, float]


def _papers_beta() -> float:
    return assess(domain_of(Problem()), PAPER).beta


def _maximise(*constraints: Constraint) -> tuple[Floats, float]:
    """The best (m, t). Rows join as they are violated, since only a handful of them bind."""
    matrix = np.concatenate([np.c_[-rows, np.full(len(rows), weight)] for rows, _, weight in constraints])
    limits = np.concatenate([np.full(len(rows), -floor) for rows, floor, _ in constraints])
    sizes = np.maximum(1, np.abs(matrix).max(axis=1))  # the rows of a steep K span many decades
    matrix, limits = matrix / sizes[:, None], limits / sizes
    active = np.arange(len(limits)) % 100 == 0
    while True:
        result = linprog([0, 0, 0, 0, -1], matrix[active], limits[active], bounds=(-1e3, 1e3))
        if result.x is None:
            return np.zeros(4), -np.inf
        excess = np.where(active, 0, matrix @ result.x - limits)
        if excess.max() < 1e-7:
            return result.x[:4], float(result.x[4])
        active[excess.argsort()[-20:]] = True


def _least_inadmissible(rows: dict[str, Floats], unit_size: Constraint) -> Floats:
    """The constants that come nearest, where none are admissible.

    They keep A2 and A3 if those can hold, and break A4 as little as possible. A4 is the one to give up,
    as the Dirichlet penalties also act on Γ0 while nothing else holds Γ2.
    """
    keep_a3 = (rows["A3"], _ROOM, 0)
    _, delta = _maximise(unit_size, keep_a3, (rows["A2"], 0, 1))
    if delta > _ROOM:
        return _maximise(unit_size, keep_a3, (rows["A2"], delta / 2, 0), (rows["A4"], 0, 1))[0]
    # δ > 0 is out of reach. The zero multiplier would then be nearest, so c0 = 1 rules it out.
    unit_c0 = np.array([[0.0, 0, 1, 0]])
    fixed = [(unit_c0, 1, 0), (-unit_c0, -1, 0), keep_a3, (unit_size[0], -1e2, 0)]
    _, reachable = _maximise(*fixed, (np.concatenate([rows["A2"], rows["A4"]]), 0, 1))
    if not np.isfinite(reachable):
        return np.array(PAPER)
    near_enough = (np.concatenate([rows["A2"], rows["A4"]]), reachable - 1e-7, 0)
    smallest, size = _maximise(*fixed, near_enough, (unit_size[0], 0, 1))
    return smallest if np.isfinite(size) else np.array(PAPER)


@lru_cache(maxsize=32)
def best_multiplier(domain: Domain) -> Admissibility:
    """The affine multiplier with the largest δ/β, or the nearest to admissible, scaled to the paper's β.

    The scale matters: it sets the size of A_h against the penalties.
    """
    rows = sampled_rows(domain)
    # β is capped where the constants are near 1 however large K is, as the tolerances are absolute.
    unit_size = (np.concatenate([rows["beta"], -rows["beta"]]) / np.abs(rows["beta"]).max(), -1, 0)
    best, delta = _maximise(unit_size, (rows["A2"], 0, 1), (rows["A3"], _ROOM, 0), (rows["A4"], _ROOM, 0))
    if delta <= _ROOM:
        best = _least_inadmissible(rows, unit_size)
    best *= _papers_beta() / np.abs(rows["beta"] @ best).max()
    decimals = _DIGITS - math.ceil(math.log10(np.abs(best).max()))
    return assess(domain, Multiplier(*(round(float(value), decimals) + 0.0 for value in best)))


def none_admissible(domain: Domain) -> str:
    """Words for a domain that has no admissible multiplier. Of a polygon they name the sides at fault.

    Those are where the nearest multiplier breaks A4 most: to mend one of them would break another more.
    """
    words, best = "No affine multiplier is admissible for this K and roof", best_multiplier(domain)
    if not isinstance(domain.roof, Polygon) or best.conditions["A4"].holds:
        return words
    margins = (sampled_rows(domain)["A4"] @ best.multiplier).reshape(len(domain.roof.pieces), -1).min(axis=1)
    sides = [
        f"from {domain.frame.place(*start)} to {domain.frame.place(*stop)}"
        for (start, stop), margin in zip(domain.roof.pieces, margins, strict=True)
        if margin < 0.99 * margins.min()
    ]
    return f"{words}, chiefly because of the side{'s' * (len(sides) > 1)} {' and '.join(sides[:4])}"


def chosen_multiplier(problem: Problem, method: Method) -> Admissibility:
    """The multiplier that a case uses, with its conditions, in the scaled coordinates.

    It is the given one; else the paper's if that is admissible; else the best affine one. With graded
    corners, a roof that defeats them all gets the vanishing one. Flux data have their own.
    """
    domain = domain_of(problem)
    if method.b0 is not None:
        return assess(domain, scaled_inside(domain, multiplier_of(problem, method)))
    if problem.has_flux:
        return assess(domain, FOR_A_FLUX)
    if (paper := assess(domain, PAPER)).admissible:
        return paper
    best = best_multiplier(domain)
    if {"A3", "A4"} & set(best.broken) and is_graded(problem, method):
        return vanishing_multiplier(domain, _papers_beta())
    return best


def broken_conditions(problem: Problem, method: Method) -> list[str]:
    """Those that a case's multiplier should meet and does not. They are not made for flux data."""
    return [] if problem.has_flux else chosen_multiplier(problem, method).broken


def multiplier_of(problem: Problem, method: Method) -> Multiplier:
    """The constants that a case uses, in the user's coordinates."""
    if method.b0 is not None:
        return Multiplier(*(getattr(method, name) for name in MULTIPLIER))
    return as_the_user_sees(domain_of(problem), chosen_multiplier(problem, method).multiplier)


def best_constants(problem: Problem) -> dict[str, float]:
    """The constants of `best_multiplier`, or the best for flux data, as fields of a case."""
    domain = domain_of(problem)
    return as_the_user_sees(
        domain, FOR_A_FLUX if problem.has_flux else best_multiplier(domain).multiplier
    )._asdict()


def parameters_of(problem: Problem, method: Method) -> Parameters:
    """A case's penalties, with the multiplier that it uses."""
    found = chosen_multiplier(problem, method)
    linear = {name: getattr(method, name) for name in PENALTIES} | found.multiplier._asdict()
    delta = 1 if problem.has_flux else found.delta  # A2 is not asked of it, but its energy norm is wanted
    return Parameters(**linear, c_above_only=found.vanishing, delta=delta)
