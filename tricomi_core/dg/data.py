"""A problem's u, f and g at the quadrature points, and the load vectors that they give."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from tricomi_core.arrays import Floats
from tricomi_core.cases import Problem
from tricomi_core.cases.readers import boundary_fields, domain, not_finite, scaled_formula
from tricomi_core.dg import penalties
from tricomi_core.dg.assembly import Assembly
from tricomi_core.failures import InputError
from tricomi_core.formulas.series import VALUE, Series, add, multiply

_LARGEST = 1e100  # squares of the data, times a penalty, must still be floats
_RETREATS = (0.01, 0.1, 0.5)


def checked(problem: Problem, name: str, what: str, values: Floats, points: Floats) -> Floats:
    """A field's values (…) at points (…, 2), unless some are not finite or huge: that is an `InputError`."""
    if not np.isfinite(values).all():
        x, y = points[~np.isfinite(values)][0]
        raise not_finite(problem, name, (x, y), what)
    if np.abs(values).max() > _LARGEST:
        raise InputError(f"{name}: {what} exceeds {_LARGEST:g} on the domain; scale it down.")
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


@dataclass(frozen=True)
class Sampled:
    """A term of the basis (cells, q, basis) and the data (cells, q) it should match, times √weight."""

    basis: Floats
    data: Floats

    def load(self) -> Floats:
        return (self.data[:, None, :] @ self.basis)[:, 0]


@dataclass(frozen=True)
class Loads:
    """Right-hand sides (elements, monomials, 1), for each monomial w."""

    source: Floats  # ∫ f w
    penalties: dict[str, Floats]  # what each of γ1…γ4 multiplies


@dataclass(frozen=True)
class Samples:
    """A problem's data at the quadrature points, each beside the term that it is matched with."""

    source: Sampled  # w beside f
    equation: Sampled  # Lw beside f
    values: Sampled  # w beside g, where it is imposed
    slopes: Sampled  # w_t beside g_t, there too

    def loads(self, assembly: Assembly) -> Loads:
        source = self.source.load()
        of_penalties = {
            "gamma1": assembly.pattern.summed(assembly.mesh.dirichlet.first, self.values.load()),
            "gamma2": np.zeros_like(source),
            "gamma3": assembly.pattern.summed(assembly.mesh.dirichlet.first, self.slopes.load()),
            "gamma4": self.equation.load(),
        }
        return Loads(source[..., None], {name: load[..., None] for name, load in of_penalties.items()})


def _beside(table: penalties.Table, data: Floats) -> Sampled:
    return Sampled(table.terms, table.root * data)


def _in_volume(problem: Problem, assembly: Assembly) -> tuple[Sampled, Sampled]:
    mesh, p, rule = assembly.mesh, assembly.p, assembly.volume
    what = "it" if problem.exact is None else "its second derivative"
    f = series_at(partial(source_series, problem, order=0), rule.points, mesh.centres)[VALUE]
    checked(problem, source_name(problem), what, f, rule.points)
    inside = penalties.values(mesh, p, np.arange(len(mesh)), rule)
    return _beside(inside, f), _beside(penalties.operator(mesh, p, rule, inside), f)


def _on_boundary(problem: Problem, assembly: Assembly) -> tuple[Sampled, Sampled]:
    mesh, p, rule = assembly.mesh, assembly.p, assembly.dirichlet
    values, slopes = np.empty((2, *rule.weights.shape))
    for name, pieces in boundary_fields(problem).items():
        own = np.isin(mesh.dirichlet_pieces, pieces)
        points, tangents = rule.points[own], rule.tangents[own]
        expand = partial(scaled_formula(problem, name).taylor, order=1)
        g = series_at(expand, points, mesh.centres[mesh.dirichlet.first[own]])
        values[own] = checked(problem, name, "it", g[VALUE], points)
        g_x, g_y = (
            checked(problem, name, "its derivative", g[powers], points) for powers in ((1, 0), (0, 1))
        )
        slopes[own] = tangents[..., 0] * g_x + tangents[..., 1] * g_y
    return (
        _beside(penalties.boundary_values(mesh, p, rule), values),
        _beside(penalties.boundary_slopes(mesh, p, rule), slopes),
    )


def sample(problem: Problem, assembly: Assembly) -> Samples:
    return Samples(*_in_volume(problem, assembly), *_on_boundary(problem, assembly))
