"""The three spaces, each as an embedding u_h = E z + u_f in the monomial space."""

from collections.abc import Sequence
from dataclasses import dataclass

import ngsolve
import ngstrefftz
import numpy as np

from tricomi_core.arrays import Floats
from tricomi_core.cases import Problem
from tricomi_core.dg.data import checked, require_finite, source_name, source_series
from tricomi_core.dg.monomials import exponents
from tricomi_core.dg.proxies import Proxies
from tricomi_core.formulas.series import LazySeries
from tricomi_core.meshes.generation import Mesh
from tricomi_core.meshes.triangulation import Triangulation


@dataclass(frozen=True)
class Embedding:
    """A space as u_h = E z + P s on each element. s is what the space takes from f, and P s is the lift.

    The first column of E is always exactly the constant function. Only γ1 acts on constants. Keeping them
    apart keeps a tiny γ1 from drowning in the round-off of a huge γ2.
    """

    E: Floats  # (elements, monomials, unknowns)
    P: Floats  # (elements, monomials, one for each monomial of degree p − 2); none in the standard space

    def orthonormalised(self, mass_root: Floats) -> "Embedding":
        """The same space, orthonormal in L² on each element, and with lifts orthogonal to it."""
        E = self.E @ np.triu(np.linalg.inv(np.linalg.qr(mass_root @ self.E, mode="r")))
        return Embedding(E, self.P - E @ ((mass_root @ E).mT @ (mass_root @ self.P)))


def unknowns_per_element(space: str, p: int) -> int:
    return len(exponents(p)) if space == "standard" else 2 * p + 1


def standard(mesh: Triangulation, p: int) -> Embedding:
    """The space of all polynomials of degree p."""
    size = len(exponents(p))
    return Embedding(np.broadcast_to(np.eye(size), (len(mesh), size, size)), np.zeros((len(mesh), size, 0)))


def quasi_trefftz(mesh: Triangulation, p: int) -> Embedding:
    """The space in which Lv − f and its derivatives up to order p − 2 vanish at each centre.

    This is (4.5) in the paper, and it takes f's Taylor coefficients there. Of those of v, the a[i, j] with
    j ≤ 1 are free. The term (i, j) of Lv is (j + 2)(j + 1) a[i, j + 2], plus what comes from lower j, so each
    of the rest follows in its turn.
    """
    places, sources, (x, y) = exponents(p), exponents(p - 2), mesh.centres.T
    for term in mesh.domain.K.taylor(x, y, p - 2).values():
        require_finite(mesh.domain, "K", "a derivative of it", term, mesh.centres)
    width, height = mesh.scales.T
    units = np.array([width**i * height**j for i, j in places])  # the monomials are in x/width and y/height
    free = [place for (_, j), place in places.items() if j <= 1]
    a = np.zeros((len(places), len(free) + len(sources), len(mesh)))  # the columns of E, and then of P
    a[free, range(len(free))] = 1 / units[free]
    Lv = mesh.domain.equation.L_of_series(LazySeries(lambda i, j: a[places[i, j]]), x, y, p - 2)
    for i, j in sorted(sources, key=lambda powers: powers[1]):
        f = np.eye(a.shape[1])[:, [len(free) + sources[i, j]]]
        a[places[i, j + 2]] = (f - Lv.term(i, j)) / ((j + 2) * (j + 1))
    a = (a * units[:, None]).transpose(2, 0, 1)
    return Embedding(a[..., : len(free)].copy(), a[..., len(free) :].copy())


def embedded_trefftz(mesh: Mesh, p: int) -> Embedding:
    """The space (4.8), with Lv − f orthogonal to degree p − 2. It takes f's moments to that degree."""
    mesh.curve(p)
    proxies, count = Proxies(mesh, p), len(mesh.triangulation)
    trial, test = proxies.space(), proxies.space(lowered_by=2)
    Lv = proxies.equation.L(proxies.on_element(trial.TrialFunction()))
    embedding = ngstrefftz.TrefftzEmbedding(
        top=Lv * test.TestFunction() * proxies.elements, ndof_trefftz=2 * p + 1
    )
    matrix = embedding.GetEmbedding()  # named, because a NumPy view does not keep its owner alive
    kernel = np.array(matrix.AsVector().FV().NumPy()).reshape(count, -1, 2 * p + 1)
    # The SVD mixes the constant into every column. Rotate it back into the first.
    E = kernel @ np.linalg.qr(kernel[:, :1].mT, mode="complete")[0]
    E[:, :, 0] = 0
    E[:, 0, 0] = 1

    vector = ngsolve.GridFunction(test).vec

    def lift(moments: Floats) -> Floats:
        vector.FV().NumPy()[:] = np.tile(moments, count)
        particular = embedding.GetParticularSolution(vector)
        return np.array(particular.FV().NumPy()).reshape(count, -1)

    return Embedding(E, np.stack([*map(lift, np.eye(len(exponents(p - 2))))], axis=-1))


def embedding_of(space: str, mesh: Mesh, p: int) -> Embedding:
    """The space that a name in `SPACES` stands for."""
    if space == "standard":
        return standard(mesh.triangulation, p)
    if space == "quasi-trefftz":
        return quasi_trefftz(mesh.triangulation, p)
    return embedded_trefftz(mesh, p)


def _taylor_coefficients(problem: Problem, mesh: Triangulation, order: int) -> Floats:
    f, name = source_series(problem, mesh.centres[:, 0], mesh.centres[:, 1], order), source_name(problem)
    terms = [checked(problem, name, "a derivative of it", f[pair], mesh.centres) for pair in exponents(order)]
    return np.stack(terms, axis=1)


def taken_from_f(
    space: str, problems: Sequence[Problem], mesh: Triangulation, p: int, load: Floats
) -> Floats:
    """A space's s (elements, columns of P, k) for k problems. `load` is their ∫ f w."""
    if space == "quasi-trefftz":
        return np.stack([_taylor_coefficients(problem, mesh, p - 2) for problem in problems], axis=-1)
    return load[:, [] if space == "standard" else [exponents(p)[pair] for pair in exponents(p - 2)]]
