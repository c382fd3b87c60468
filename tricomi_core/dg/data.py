"""A problem's u, f and g at the quadrature points, and the load vectors that they give."""

from dataclasses import dataclass

import numpy as np

from tricomi_core.arrays import Floats
from tricomi_core.cases import Problem
from tricomi_core.cases.problem import domain, not_finite
from tricomi_core.dg.assembly import Assembly
from tricomi_core.dg.monomials import derivative, tabulate
from tricomi_core.failures import InputError
from tricomi_core.formulas import read_formula
from tricomi_core.formulas.series import Series, add, multiply

_LARGEST = 1e100  # squares of the data, times a penalty, must still be floats


def checked(name: str, what: str, values: Floats, points: Floats) -> Floats:
    if not np.isfinite(values).all():
        x, y = points[~np.isfinite(values)][0]
        raise not_finite(name, (x, y), what)
    if np.abs(values).max() > _LARGEST:
        raise InputError(f"{name}: {what} exceeds {_LARGEST:g} on the domain; scale it down.")
    return values


def source_series(problem: Problem, x: Floats, y: Floats, order: int) -> Series:
    """The Taylor coefficients of f: the given one, or K u_xx + u_yy."""
    if problem.exact is None:
        return read_formula(problem.source or "0").taylor(x, y, order)
    u = read_formula(problem.exact).taylor(x, y, order + 2)
    kept = [(i, j) for i, j in u if i + j <= order]
    u_xx = {(i, j): (i + 2) * (i + 1) * u[i + 2, j] for i, j in kept}
    u_yy = {(i, j): (j + 2) * (j + 1) * u[i, j + 2] for i, j in kept}
    with np.errstate(all="ignore"):
        return add(multiply(domain(problem).K.taylor(x, y, order), u_xx, order), u_yy)


def source_name(problem: Problem) -> str:
    return "source" if problem.exact is None else "exact"


@dataclass(frozen=True)
class Sampled:
    """The basis (cells, q, basis) and data (cells, q) at points, each times √weight."""

    basis: Floats
    data: Floats

    def load(self) -> Floats:
        return (self.data[:, None, :] @ self.basis)[:, 0]


def sample_source(problem: Problem, assembly: Assembly) -> tuple[Sampled, Sampled]:
    """f beside the basis, and f beside L of the basis."""
    mesh, p, rule = assembly.mesh, assembly.p, assembly.volume
    x, y = rule.points.transpose(2, 0, 1)
    what = "it" if problem.exact is None else "its second derivative"
    root = np.sqrt(rule.weights)
    f = root * checked(source_name(problem), what, source_series(problem, x, y, 0)[0, 0], rule.points)
    basis = tabulate(mesh, p, np.arange(len(mesh)), rule.points)
    basis *= root[..., None]
    operated = basis @ (derivative(p, 0) @ derivative(p, 0))
    operated *= mesh.domain.K(y=y)[..., None]
    operated += basis @ (derivative(p, 1) @ derivative(p, 1))
    operated /= mesh.diameters[:, None, None] ** 2
    return Sampled(basis, f), Sampled(operated, f)


def sample_boundary(problem: Problem, assembly: Assembly) -> tuple[Sampled, Sampled]:
    """g and g_t on Γ0 ∪ Γ1, with the weights 1/h_F³ and p²/h_F of their penalties."""
    mesh, p, rule = assembly.mesh, assembly.p, assembly.dirichlet
    name = "dirichlet" if problem.exact is None else "exact"
    g = read_formula(getattr(problem, name)).taylor(rule.points[..., 0], rule.points[..., 1], 1)
    tx, ty = rule.tangents.transpose(2, 0, 1)
    values = checked(name, "it", g[0, 0], rule.points)
    slopes = sum(
        t * checked(name, "its derivative", g[k], rule.points) for t, k in ((tx, (1, 0)), (ty, (0, 1)))
    )

    elements, h_F = mesh.dirichlet.first, mesh.dirichlet.diameters[:, None]
    basis = tabulate(mesh, p, elements, rule.points)
    along = tx[..., None] * (basis @ derivative(p, 0)) + ty[..., None] * (basis @ derivative(p, 1))
    along /= mesh.diameters[elements, None, None]
    for_values, for_slopes = np.sqrt(rule.weights / h_F**3), np.sqrt(rule.weights * p**2 / h_F)
    return (
        Sampled(for_values[..., None] * basis, for_values * values),
        Sampled(for_slopes[..., None] * along, for_slopes * slopes),
    )
