"""A problem's u, f and g at the quadrature points, and the load vectors that they give."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import ngsolve
import numpy as np
from numpy.polynomial import legendre
from scipy.special import erf

from tricomi_core.arrays import Floats
from tricomi_core.cases import Problem
from tricomi_core.cases.readers import (
    boundary_fields,
    domain,
    names_a_side,
    not_finite,
    pieces_of,
    scaled_formula,
)
from tricomi_core.dg.assembly import Tables
from tricomi_core.dg.quadrature import rules
from tricomi_core.failures import InputError
from tricomi_core.formulas import Formula
from tricomi_core.formulas.series import VALUE, Series, add, multiply
from tricomi_core.geometry.domain import Domain
from tricomi_core.geometry.seams import Seam

_LARGEST = 1e100  # squares of the data, times a penalty, must still be floats
_RAMP = 3  # facets, times p: about the narrowest that degree p follows
_RETREATS = (0.01, 0.1, 0.5)


def require_finite(
    shape: Domain, name: str, what: str, values: Floats, points: Floats, pieces: Sequence[int] = ()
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
    """The Taylor coefficients of the scaled equation's f: the given one, or K u_xx + u_yy."""
    if problem.exact is None:
        return scaled_formula(problem, "source").taylor(x, y, order)
    u = scaled_formula(problem, "exact").taylor(x, y, order + 2)
    kept = [(i, j) for i, j in u if i + j <= order]
    with np.errstate(all="ignore"):
        u_xx = {(i, j): (i + 2) * (i + 1) * u[i + 2, j] for i, j in kept}
        u_yy = {(i, j): (j + 2) * (j + 1) * u[i, j + 2] for i, j in kept}
        return add(multiply(domain(problem).K.taylor(x, y, order), u_xx, order), u_yy)


def source_name(problem: Problem) -> str:
    return "source" if problem.exact is None else "exact"


class Samples(NamedTuple):
    """The data of k problems at the quadrature points, each (k, cells, q)."""

    source: Floats  # f
    values: Floats  # g, where it is imposed
    slopes: Floats  # g_t, there too


def _in_volume(problem: Problem, tables: Tables) -> Floats:
    points, what = tables.volume.points, "it" if problem.exact is None else "its second derivative"
    f = series_at(partial(source_series, problem, order=0), points, tables.mesh.centres)[VALUE]
    return checked(problem, source_name(problem), what, f, points)


def _spread_jump(g: Formula, seam: Seam, tables: Tables) -> tuple[Floats, Floats]:
    """What turns a jump on Γ1 into a ramp about as wide as the facets there: additions to g and to g_t.

    No polynomial can carry the jump along its characteristic, and u_h would be wrong even in its size.
    """
    mesh, rule, own = tables.mesh, tables.dirichlet, tables.mesh.dirichlet_pieces == 1
    heights = seam.y + np.array([-1e-10, 1e-10])
    jump = np.diff(g(-mesh.domain.half_width(heights), heights))
    ends = mesh.dirichlet.ends[own, :, 1]
    nearest = ends[np.abs(ends.mean(axis=1) - seam.y).argsort()[:4]]
    width = _RAMP / tables.p * np.ptp(nearest, axis=1).mean()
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


def _on_boundary(problem: Problem, tables: Tables) -> tuple[Floats, Floats]:
    mesh, rule = tables.mesh, tables.dirichlet
    values, slopes = np.empty((2, *rule.weights.shape))
    for name, pieces in boundary_fields(problem).items():
        own = np.isin(mesh.dirichlet_pieces, pieces)
        points, tangents = rule.points[own], rule.tangents[own]
        if names_a_side(problem, name):  # a curved facet only comes close to its side
            for piece in pieces:
                on_piece = mesh.dirichlet_pieces[own] == piece
                moved = mesh.domain.onto_boundary(points[on_piece].reshape(-1, 2), piece)
                points[on_piece] = moved.reshape(-1, *points.shape[1:])
        expand = partial(scaled_formula(problem, name).taylor, order=1)
        g = series_at(expand, points, mesh.centres[mesh.dirichlet.first[own]])
        values[own] = checked(problem, name, "it", g[VALUE], points)
        g_x, g_y = (
            checked(problem, name, "its derivative", g[powers], points) for powers in ((1, 0), (0, 1))
        )
        slopes[own] = tangents[..., 0] * g_x + tangents[..., 1] * g_y
        if scaled_formula(problem, name).tables:
            slopes[own] = _slopes_of(values[own], rule.weights[own], tables.p)
        for seam in mesh.grading.seams if mesh.grading and 1 in pieces else ():
            if seam.piece == 1 and seam.is_jump:
                ramp, slope = _spread_jump(scaled_formula(problem, name), seam, tables)
                values[mesh.dirichlet_pieces == 1] += ramp
                slopes[mesh.dirichlet_pieces == 1] += slope
    return values, slopes


def sample(problems: Sequence[Problem], tables: Tables) -> Samples:
    """The data of some problems on one domain. Raises `InputError` if any are not finite."""
    each = ((_in_volume(problem, tables), *_on_boundary(problem, tables)) for problem in problems)
    return Samples(*map(np.stack, zip(*each, strict=True)))


def loads_of(samples: Samples, tables: Tables, least_squares: bool) -> dict[str, Floats]:
    """Right-hand sides (elements, monomials, k): ∫ f w, and what γ1, γ3 and perhaps γ4 multiply."""
    outer = tables.mesh.dirichlet.first
    return {
        "source": tables.inside.load(samples.source),
        "gamma1": tables.pattern.summed(outer, tables.values.load(samples.values)),
        "gamma3": tables.pattern.summed(outer, tables.slopes.load(samples.slopes)),
    } | ({"gamma4": tables.equation.load(samples.source)} if least_squares else {})
