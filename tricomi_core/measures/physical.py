"""A gas flow's map from the hodograph plane, where x is the flow's angle θ, to the physical one.

With the stream function ψ = u_h, the position Z = X + iY has dZ = e^(iθ) (dφ + i dψ/ρ) / q, where the
potential has φ_x = −ψ_y and φ_y = K ψ_x. On each element a polynomial is fitted to that gradient. The
constants then make the pieces agree on the facets, by least squares, so no path of integration is preferred.
"""

from functools import cache
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from tricomi_core.arrays import Floats, Integers
from tricomi_core.cases import Problem
from tricomi_core.cases.readers import domain
from tricomi_core.cases.statement import is_gas_flow, source_vanishes
from tricomi_core.dg.monomials import BrokenPolynomial, derivative, exponents, tabulate
from tricomi_core.formulas import Formula, gas
from tricomi_core.meshes.triangulation import Triangulation
from tricomi_core.runtime.memory import MEGABYTE, MemoryCache

_EXTRA_DEGREES = 2
_FITS = MemoryCache(96 * MEGABYTE)


def why_no_flow(problem: Problem) -> str | None:
    """Why a problem has no physical plane, if it has none."""
    if not is_gas_flow(problem):
        return "This is not a gas flow, so it has no physical plane; use K = chaplygin(y)."
    if not source_vanishes(problem):
        return "With a source the flow has no potential, and so no map to the physical plane; make f zero."
    if problem.terms or problem.mode:
        return "With terms or a mode this is not the equation of a flow; take them away."
    if domain(problem).roof.overhangs:
        return (
            "The physical plane is not mapped under a roof that overhangs; give corners whose x never falls."
        )
    return None


class _State(NamedTuple):
    """The gas at some points of the hodograph plane."""

    turn: Any  # e^(iθ) / q
    density: Floats
    K: Floats

    @classmethod
    def at(cls, x: Floats, y: Floats) -> "_State":
        state = gas.state(y)
        density = state["density"]
        return cls(np.exp(1j * x) / state["speed"], density, (1 - state["mach"] ** 2) / density**2)

    def slopes(self, psi_x: Floats, psi_y: Floats) -> tuple[Any, Any]:
        """∂Z/∂x and ∂Z/∂y."""
        turn, density, K = self
        return turn * (-psi_y + 1j * psi_x / density), turn * (K * psi_x + 1j * psi_y / density)


def exact_place(psi: Formula, middle: float, x: float, y: float) -> list[float]:
    """X and Y from a known stream function, along the axis from the base's `middle` and then straight up."""
    nodes, weights = np.polynomial.legendre.leggauss(48)
    along = (nodes + 1) / 2
    xs, ys = np.array([middle + (x - middle) * along, x + 0 * along]), np.array([0 * along, y * along])
    series = psi.taylor(xs, ys, 1)
    across, up = _State.at(xs, ys).slopes(series[1, 0], series[0, 1])
    place = ((x - middle) * across[0] + y * up[1]) @ weights / 2
    return [float(place.real), float(place.imag)]


@cache
def _reference_fit(degree: int) -> tuple[Floats, Floats]:
    """A fit on the reference triangle, which serves every element, as polynomials stay so under affine maps.

    It is the barycentric coordinates of some points, and the matrix from the slopes there along two sides to
    the values there, up to a constant.
    """
    lattice = np.array([(i, j, degree - i - j) for i in range(degree + 1) for j in range(degree + 1 - i)])
    shares = (lattice + 0.25) / (degree + 0.75)
    basis = np.column_stack([np.prod((3 * shares[:, 1:] - 1) ** pair, axis=1) for pair in exponents(degree)])
    along = [3 * basis @ derivative(degree, axis) for axis in (0, 1)]
    # All three sides count alike, so that no corner is preferred.
    inverse = basis[:, 1:] @ np.linalg.pinv(np.vstack([*along, along[1] - along[0]])[:, 1:])
    first, second, third = np.hsplit(inverse, 3)
    return shares, np.hstack([first - third, second + third])


class _Fit:
    """All of the map that depends on the mesh and the degree alone."""

    def __init__(self, mesh: Triangulation, p: int) -> None:
        self.degree = degree = p + _EXTRA_DEGREES
        (shares, self.to_values), corners = _reference_fit(degree), mesh.vertices[mesh.triangles]
        points, self.sides_of = shares @ corners, corners[:, 1:] - corners[:, :1]
        self.own_basis = tabulate(mesh, degree, np.arange(len(mesh)), points)
        self.basis = self.own_basis[..., [exponents(degree)[pair] for pair in exponents(p)]]
        frame = mesh.domain.frame
        self.state = _State.at(frame.x(points[..., 0]), frame.y(points[..., 1]))

        self.sides: tuple[Integers, Integers] = (mesh.interior.first, mesh.neighbours)
        middles = mesh.interior.ends.mean(axis=1, keepdims=True)
        self.at_middles = [tabulate(mesh, degree, side, middles) for side in self.sides]
        facets = np.tile(np.arange(len(middles)), 2)
        signs = np.repeat([1.0, -1.0], len(middles))
        self.differences = sparse.csc_array((signs, (facets, np.concatenate(self.sides))))[:, 1:]
        self.laplacian = splu(sparse.csc_array(self.differences.T @ self.differences))
        self.origin = mesh.elements_at(*np.zeros((2, 1)))


def physical_map(psi: BrokenPolynomial) -> tuple[BrokenPolynomial, BrokenPolynomial]:
    """X and Y as functions on the mesh, from the stream function. They are zero mid-base."""
    mesh, frame = psi.mesh, psi.mesh.domain.frame
    fit = _FITS.remember((mesh.key, psi.p), lambda: _Fit(mesh, psi.p))
    units = (frame.half_width, frame.height)
    psi_x, psi_y = ((fit.basis @ part.coefficients[..., None])[..., 0] for part in psi.gradient())
    gradient = fit.state.slopes(psi_x, psi_y)
    slopes = np.hstack(
        [sum(gradient[k] * units[k] * fit.sides_of[:, side, [k]] for k in (0, 1)) for side in (0, 1)]
    )
    values = np.stack([part @ fit.to_values.T for part in (slopes.real, slopes.imag)], axis=-1)
    coefficients = np.linalg.solve(fit.own_basis, values).astype(float, copy=False)

    near, far = (
        (table @ coefficients[side])[:, 0] for table, side in zip(fit.at_middles, fit.sides, strict=True)
    )
    coefficients[1:, 0] = fit.laplacian.solve(fit.differences.T @ (far - near))
    coefficients[:, 0] -= (
        tabulate(mesh, fit.degree, fit.origin, np.zeros((1, 1, 2))) @ coefficients[fit.origin]
    )[0]
    X, Y = (BrokenPolynomial(mesh, fit.degree, coefficients[..., k].copy()) for k in (0, 1))
    return X, Y
