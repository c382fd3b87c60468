"""The three spaces, each as an embedding u_h = u_f + T z in the monomial space."""

from dataclasses import dataclass

import ngsolve
import ngstrefftz
import numpy as np

from tricomi_core.arrays import Floats
from tricomi_core.cases import Problem
from tricomi_core.dg.data import Loads, checked, source_name, source_series
from tricomi_core.dg.forms import Forms
from tricomi_core.dg.monomials import exponents
from tricomi_core.dg.workspace import memory
from tricomi_core.geometry.meshing import Mesh
from tricomi_core.geometry.triangulation import Triangulation


@dataclass(frozen=True)
class Embedding:
    """A space as u_h = lift + T z, on each element.

    The first column of T is always exactly the constant function. Only γ1 acts on constants. Keeping them
    apart keeps a tiny γ1 from drowning in the round-off of a huge γ2.
    """

    T: Floats  # (elements, monomials, unknowns)
    lift: Floats  # (elements, monomials, 1)

    def orthonormalised(self, mass_root: Floats) -> "Embedding":
        """The same space, orthonormal in L² on each element, and with a lift orthogonal to it."""
        T = self.T @ np.triu(np.linalg.inv(np.linalg.qr(mass_root @ self.T, mode="r")))
        return Embedding(T, self.lift - T @ ((mass_root @ T).mT @ (mass_root @ self.lift)))


def unknowns_per_element(space: str, p: int) -> int:
    return len(exponents(p)) if space == "standard" else 2 * p + 1


def standard(mesh: Triangulation, p: int) -> Embedding:
    """The space of all polynomials of degree p."""
    size = len(exponents(p))
    return Embedding(np.broadcast_to(np.eye(size), (len(mesh), size, size)), np.zeros((len(mesh), size, 1)))


def quasi_trefftz(problem: Problem, mesh: Triangulation, p: int) -> Embedding:
    """The space with Lv = f to order p − 2 at each centre.

    The coefficients with j ≤ 1 are free, and the rest follow from
    (j+2)(j+1) a[i, j+2] = f[i, j] − (i+2)(i+1) Σ_k K[k] a[i+2, j−k].
    """
    places, (width, height) = exponents(p), mesh.scales.T
    x, y = mesh.centres.T
    K, f = mesh.domain.K.taylor(x, y, p - 2), source_series(problem, x, y, p - 2)
    free = [place for (_, j), place in places.items() if j <= 1]
    a = np.zeros((len(places), len(free) + 1, len(mesh)))  # the last column is the lift
    a[free, range(len(free))] = 1
    for j in range(p - 1):
        checked(problem, "K", "a derivative of it", K[0, j], mesh.centres)
        for i in range(p - 1 - j):
            term = a[places[i, j + 2]]
            term[-1] = checked(problem, source_name(problem), "a derivative of it", f[i, j], mesh.centres)
            term[-1] *= width**i * height ** (j + 2)
            for k in range(j + 1):
                term -= (i + 2) * (i + 1) * K[0, k] * height ** (k + 2) / width**2 * a[places[i + 2, j - k]]
            term /= (j + 2) * (j + 1)
    a = a.transpose(2, 0, 1)
    return Embedding(a[..., :-1].copy(), a[..., -1:].copy())


class _Trefftz:
    """ngstrefftz's embedding on one mesh and degree. It serves any source."""

    def __init__(self, mesh: Mesh, p: int) -> None:
        mesh.curve(p)
        forms, count = Forms(mesh, p), len(mesh.triangulation)
        trial, self._test = forms.space(), forms.space(lowered_by=2)
        self._embedding = ngstrefftz.TrefftzEmbedding(
            top=forms.equation(trial.TrialFunction(), self._test.TestFunction()), ndof_trefftz=2 * p + 1
        )
        matrix = self._embedding.GetEmbedding()  # named, because a NumPy view does not keep its owner alive
        kernel = np.array(matrix.AsVector().FV().NumPy()).reshape(count, -1, 2 * p + 1)
        # The SVD mixes the constant into every column. Rotate it back into the first.
        self.T = kernel @ np.linalg.qr(kernel[:, :1].mT, mode="complete")[0]
        self.T[:, :, 0] = 0
        self.T[:, 0, 0] = 1
        self.nbytes = 32 * count * len(exponents(p)) ** 2

    def lift(self, moments: Floats) -> Floats:
        vector = ngsolve.GridFunction(self._test).vec
        vector.FV().NumPy()[:] = moments.ravel()
        particular = self._embedding.GetParticularSolution(vector)
        return np.array(particular.FV().NumPy()).reshape(len(self.T), -1, 1)


def embedded_trefftz(mesh: Mesh, p: int, load: Floats) -> Embedding:
    """The space with Lv − f orthogonal to degree p − 2. `load` is ∫ f w, (elements, monomials)."""
    space = memory().remember(("trefftz", mesh.triangulation.key, p), lambda: _Trefftz(mesh, p), most=0.05)
    return Embedding(space.T, space.lift(load[:, [exponents(p)[pair] for pair in exponents(p - 2)]]))


def embedding_of(space: str, problem: Problem, mesh: Mesh, p: int, loads: Loads) -> Embedding:
    """The space that a name in `SPACES` stands for."""
    if space == "standard":
        return standard(mesh.triangulation, p)
    if space == "quasi-trefftz":
        return quasi_trefftz(problem, mesh.triangulation, p)
    return embedded_trefftz(mesh, p, loads.source[..., 0])
