"""A gas flow's map from the hodograph plane, where x is the flow's angle θ, to the physical one.

With the stream function ψ = u_h, the position Z = X + iY has dZ = e^(iθ) (dφ + i dψ/ρ) / q, where the
potential has φ_x = −ψ_y and φ_y = K ψ_x. On each element a polynomial is fitted to that gradient. The
constants then make the pieces agree on the facets, by least squares, so no path of integration is preferred.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from tricomi_core.arrays import Floats, Integers
from tricomi_core.cases import Problem
from tricomi_core.cases.equation import is_gas_flow, source_vanishes
from tricomi_core.dg.monomials import BrokenPolynomial, derivative, tabulate
from tricomi_core.formulas import gas
from tricomi_core.geometry.triangulation import Triangulation
from tricomi_core.runtime.memory import MEGABYTE, MemoryCache

_EXTRA_DEGREES = 2
_FITS = MemoryCache(96 * MEGABYTE)


def why_no_flow(problem: Problem) -> str | None:
    """Why a problem has no physical plane, if it has none."""
    if not is_gas_flow(problem):
        return "This is not a gas flow, so it has no physical plane; use K = chaplygin(y)."
    if not source_vanishes(problem):
        return "With a source the flow has no potential, and so no map to the physical plane; make f zero."
    return None


class _Fit:
    """All of the map that depends on the mesh and the degree alone."""

    def __init__(self, mesh: Triangulation, p: int) -> None:
        self.degree = degree = p + _EXTRA_DEGREES
        lattice = np.array([(i, j, degree - i - j) for i in range(degree + 1) for j in range(degree + 1 - i)])
        points = (lattice + 0.25) / (degree + 0.75) @ mesh.vertices[mesh.triangles]
        own = np.arange(len(mesh))
        basis = tabulate(mesh, degree, own, points)
        # Each slope is taken across its own element, so that a stretched one is fitted evenly.
        Q, R = np.linalg.qr(np.hstack([basis @ derivative(degree, axis) for axis in (0, 1)])[..., 1:])
        self.from_slopes = np.linalg.solve(R, Q.mT)
        self.basis = tabulate(mesh, p, own, points)
        frame = mesh.domain.frame
        state = gas.state(frame.y(points[..., 1]))
        self.turn, self.density = np.exp(1j * frame.x(points[..., 0])) / state["speed"], state["density"]
        self.K = (1 - state["mach"] ** 2) / self.density**2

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
    gradient = (
        fit.turn * (-psi_y + 1j * psi_x / fit.density),
        fit.turn * (fit.K * psi_x + 1j * psi_y / fit.density),
    )
    slopes = np.hstack([gradient[k] * units[k] * mesh.scales[:, [k]] for k in (0, 1)])
    shapes: Floats = fit.from_slopes @ np.stack([slopes.real, slopes.imag], axis=-1)
    coefficients = np.concatenate([np.zeros((len(mesh), 1, 2)), shapes], axis=1)

    near, far = (
        (table @ coefficients[side])[:, 0] for table, side in zip(fit.at_middles, fit.sides, strict=True)
    )
    coefficients[1:, 0] = fit.laplacian.solve(fit.differences.T @ (far - near))
    coefficients[:, 0] -= (
        tabulate(mesh, fit.degree, fit.origin, np.zeros((1, 1, 2))) @ coefficients[fit.origin]
    )[0]
    X, Y = (BrokenPolynomial(mesh, fit.degree, coefficients[..., k].copy()) for k in (0, 1))
    return X, Y
