"""A problem's data f, g, g_t and flux at the quadrature points."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import ngsolve
import numpy as np
from numpy.polynomial import legendre
from scipy.special import erf

from tricomi_core.arrays import Floats
from tricomi_core.cases import Problem
from tricomi_core.cases.readers import conditions, domain, not_finite, pieces_of, scaled_formula
from tricomi_core.dg.assembly import Tabulation
from tricomi_core.dg.quadrature import rules
from tricomi_core.equation import Differentiable, of_series
from tricomi_core.failures import InputError
from tricomi_core.formulas import Formula
from tricomi_core.formulas.series import VALUE, LazySeries, Series
from tricomi_core.geometry.boundary import Piece
from tricomi_core.geometry.domain import Domain
from tricomi_core.geometry.flux import flux_unit, robin_trace
from tricomi_core.geometry.seams import Seam

_LARGEST = 1e100  # squares of the data, times a penalty, must still be floats
_RAMP = 3  # facets, times p: about the narrowest that degree p follows
_RETREATS = (0.01, 0.1, 0.5)


def require_finite(
    shape: Domain, name: str, what: str, values: Floats, points: Floats, pieces: Sequence[Piece] = ()
) -> None:
    """Refuse a field's values (…) at points (…, 2) if some are not finite, or huge."""
    if not np.isfinite(values).all():
        x, y = points[~np.isfinite(values)][0]
        raise not_finite(shape, name, (x, y), what, pieces)
    if np.abs(values).max() > _LARGEST:
        raise InputError(f"{name}: {what} exceeds {_LARGEST:g} on the domain; scale it down.")


def checked(problem: Problem, name: str, what: str, values: Floats, points: Floats) -> Floats:
    """The values of one of a problem's data, once `require_finite` has passed them."""
    require_finite(domain(problem), name, what, values, points, pieces_of(problem, name))
    return values


def series_at(expand: Callable[[Floats, Floats], Series], points: Floats, centres: Floats) -> Series:
    """Taylor coefficients at points (cells, q, 2) of elements with these centres (cells, 2).

    A point may lie just outside the domain, or so near a corner that rounding makes the formula 0/0.
    What is not finite there is taken a little way towards the centre.
    """
    series = expand(points[..., 0], points[..., 1])
    for share in _RETREATS:
        if all(np.isfinite(term).all() for term in series.values()):
            break
        moved = points + share * (centres[:, None] - points)
        inner = expand(moved[..., 0], moved[..., 1])
        series = {powers: np.where(np.isfinite(term), term, inner[powers]) for powers, term in series.items()}
    return series


def source_series(problem: Problem, x: Floats, y: Floats, order: int) -> Series:
    """The Taylor coefficients of the scaled equation's f: the given one, or L of the exact u."""
    if problem.exact is None:
        return scaled_formula(problem, "source").taylor(x, y, order)
    u = scaled_formula(problem, "exact").taylor(x, y, order + 2)
    Lu = of_series(domain(problem).equation.L, LazySeries(lambda i, j: u[i, j]), x, y, order)
    with np.errstate(all="ignore"):
        return {(i, j): Lu.term(i, j) for i, j in u if i + j <= order}


def source_name(problem: Problem) -> str:
    return "source" if problem.exact is None else "exact"


class Samples(NamedTuple):
    """The data of k problems at the quadrature points, each (k, cells, q)."""

    f: Floats
    g: Floats  # where it is imposed
    g_t: Floats  # there too
    flux: Floats  # where that is


def _in_volume(problem: Problem, tabulation: Tabulation) -> Floats:
    points, what = tabulation.volume.points, "it" if problem.exact is None else "its second derivative"
    f = series_at(partial(source_series, problem, order=0), points, tabulation.mesh.centres)[VALUE]
    return checked(problem, source_name(problem), what, f, points)


def _spread_jump(g: Formula, seam: Seam, tabulation: Tabulation) -> tuple[Floats, Floats]:
    """What turns a jump on Γ1 into a ramp about as wide as the facets there: additions to g and to g_t.

    No polynomial can carry the jump along its characteristic, and u_h would be wrong even in its size.
    """
    mesh, rule, own = tabulation.mesh, tabulation.dirichlet, tabulation.mesh.dirichlet_on[Piece.LEFT]
    heights = seam.y + np.array([-1e-10, 1e-10])
    jump = np.diff(g(-mesh.domain.half_width(heights), heights))
    ends = mesh.dirichlet.ends[own, :, 1]
    nearest = ends[np.abs(ends.mean(axis=1) - seam.y).argsort()[:4]]
    width = _RAMP / tabulation.p * np.ptp(nearest, axis=1).mean()
    s = (rule.points[own, :, 1] - seam.y) / width
    slope = np.exp(-s * s) / (np.sqrt(np.pi) * width)
    return jump * (erf(s) - np.sign(s)) / 2, jump * slope * rule.tangents[own, :, 1]


def _slopes_of(values: Floats, weights: Floats, p: int) -> Floats:
    """g_t (facets, q) from the polynomial through g on each facet. A table's own slope has all its noise."""
    rule = rules(p)[ngsolve.SEGM]
    t = 2 * np.array(rule.points).ravel() - 1
    series = np.linalg.inv(legendre.legvander(t, len(t) - 1))
    derivative = legendre.legvander(t, len(t) - 2) @ legendre.legder(series, scl=2)
    return np.asarray((values - values[:, :1]) @ derivative.T * np.array(rule.weights) / weights)


def _dirichlet_data(problem: Problem, piece: Piece, tabulation: Tabulation) -> tuple[Floats, Floats]:
    """g and g_t (facets, q) on one piece of the boundary."""
    mesh, rule, (field, g, names_a_side) = tabulation.mesh, tabulation.dirichlet, conditions(problem)[piece]
    own = mesh.dirichlet_on[piece]
    points, tangents = rule.points[own], rule.tangents[own]
    if names_a_side:  # a curved facet only comes close to its side
        points = mesh.domain.boundary[piece].onto(points.reshape(-1, 2)).reshape(points.shape)
    series = series_at(partial(g.taylor, order=1), points, mesh.centres[mesh.dirichlet.first[own]])
    values = checked(problem, field, "it", series[VALUE], points)
    g_x, g_y = (checked(problem, field, "its derivative", series[at], points) for at in ((1, 0), (0, 1)))
    slopes = tangents[..., 0] * g_x + tangents[..., 1] * g_y
    if g.tables:
        slopes = _slopes_of(values, rule.weights[own], tabulation.p)
    for seam in mesh.grading.seams if mesh.grading and piece is Piece.LEFT else ():
        if seam.piece is piece and seam.is_jump:
            ramp, slope = _spread_jump(g, seam, tabulation)
            values, slopes = values + ramp, slopes + slope
    return values, slopes


def _on_boundary(problem: Problem, tabulation: Tabulation) -> tuple[Floats, Floats]:
    g, g_t = np.empty((2, *tabulation.dirichlet.weights.shape))
    for piece, own in tabulation.mesh.dirichlet_on.items():
        if own.any():
            g[own], g_t[own] = _dirichlet_data(problem, piece, tabulation)
    return g, g_t


def _flux(problem: Problem, tabulation: Tabulation) -> Floats:
    """The flux (facets, q) that is given, or that of the exact solution."""
    mesh, rule, name = tabulation.mesh, tabulation.flux, "exact" if problem.exact else "flux0"
    if rule is None:
        return np.zeros((0, 0))
    given = scaled_formula(problem, name)
    points = (
        mesh.domain.roof.nearest(rule.points.reshape(-1, 2)).reshape(rule.points.shape)
        if given.switches()
        else rule.points
    )
    series = series_at(
        partial(given.taylor, order=int(name == "exact")), points, mesh.centres[mesh.flux.first]
    )
    if problem.exact:
        u = Differentiable(lambda i, j: series[i, j], lambda formula: formula(*np.moveaxis(points, -1, 0)))
        return checked(problem, name, "its flux", robin_trace(mesh.domain, u, rule.normals), points)
    return checked(problem, name, "it", flux_unit(mesh.domain, rule.normals) * series[VALUE], points)


def sample(problems: Sequence[Problem], tabulation: Tabulation) -> Samples:
    """The data of some problems on one domain. Raises `InputError` if any are not finite."""
    each = (
        (_in_volume(problem, tabulation), *_on_boundary(problem, tabulation), _flux(problem, tabulation))
        for problem in problems
    )
    return Samples(*map(np.stack, zip(*each, strict=True)))
