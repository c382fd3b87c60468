"""The three spaces, each as an embedding u_h = E z + u_f in the monomial space."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import ngsolve
import ngstrefftz
import numpy as np

from tricomi_core.arrays import Floats
from tricomi_core.cases import Problem
from tricomi_core.dg.assembly import Tabulation, table_of
from tricomi_core.dg.data import checked, require_finite, source_name, source_series
from tricomi_core.dg.joining import joined, spread
from tricomi_core.dg.method import LEAST_SQUARES
from tricomi_core.dg.monomials import exponents, reexpansion
from tricomi_core.dg.proxies import Proxies
from tricomi_core.equation import LowerOrder, of_series
from tricomi_core.formulas.series import LazySeries
from tricomi_core.meshes.generation import Mesh
from tricomi_core.meshes.polygons import Polygons
from tricomi_core.meshes.triangulation import Triangulation


@dataclass(frozen=True)
class Embedding:
    """A space as u_h = E z + P s on each element. s is what the space takes from f, and P s is the lift.

    Without terms of lower order, the first column of E is exactly the constant function. Only γ1 acts on
    constants. Keeping them apart keeps a tiny γ1 from drowning in the round-off of a huge γ2.
    """

    E: Floats  # (elements, monomials, unknowns)
    P: Floats  # (elements, monomials, one for each monomial of degree p − 2); none in the standard space
    tests: Floats | None = None  # the test functions, if they are not E

    def orthonormalised(self, mass_root: Floats) -> "Embedding":
        """The same space, orthonormal in L² on each element, and with lifts orthogonal to it."""
        E = self.E @ np.triu(np.linalg.inv(np.linalg.qr(mass_root @ self.E, mode="r")))
        return Embedding(E, self.P - E @ ((mass_root @ E).mT @ (mass_root @ self.P)))


def unknowns_per_element(space: str, p: int) -> int:
    return len(exponents(p)) if space == "standard" else 2 * p + 1


def standard(mesh: Triangulation | Polygons, p: int) -> Embedding:
    """The space of all polynomials of degree p."""
    size = len(exponents(p))
    return Embedding(np.broadcast_to(np.eye(size), (len(mesh), size, size)), np.zeros((len(mesh), size, 0)))


def quasi_trefftz(mesh: Triangulation | Polygons, p: int) -> Embedding:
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
    Lv = of_series(mesh.domain.equation.principal, LazySeries(lambda i, j: a[places[i, j]]), x, y, p - 2)
    for i, j in sorted(sources, key=lambda powers: powers[1]):
        f = np.eye(a.shape[1])[:, [len(free) + sources[i, j]]]
        a[places[i, j + 2]] = (f - Lv.term(i, j)) / ((j + 2) * (j + 1))
    a = (a * units[:, None]).transpose(2, 0, 1)
    return Embedding(a[..., : len(free)].copy(), a[..., len(free) :].copy())


def _constant_first(kernel: Floats) -> Floats:
    """An SVD mixes the constant into every column of a kernel. This rotates it back into the first."""
    E: Floats = kernel @ np.linalg.qr(kernel[:, :1].mT, mode="complete")[0]
    E[:, :, 0] = 0
    E[:, 0, 0] = 1
    return E


def _lower(p: int) -> list[int]:
    """The places of the monomials of degree p − 2 among those of degree p."""
    return [exponents(p)[pair] for pair in exponents(p - 2)]


def embedded_trefftz(mesh: Mesh, p: int) -> Embedding:
    """The space (4.8), with Lv − f orthogonal to degree p − 2. It takes f's moments to that degree."""
    mesh.curve(p)
    proxies, count = Proxies(mesh, p), len(mesh.triangulation)
    trial, test = proxies.space(), proxies.space(lowered_by=2)
    Lv = proxies.equation.principal(proxies.on_element(trial.TrialFunction()))
    embedding = ngstrefftz.TrefftzEmbedding(
        top=Lv * test.TestFunction() * proxies.elements, ndof_trefftz=2 * p + 1
    )
    matrix = embedding.GetEmbedding()  # named, because a NumPy view does not keep its owner alive
    kernel = np.array(matrix.AsVector().FV().NumPy()).reshape(count, -1, 2 * p + 1)
    vector = ngsolve.GridFunction(test).vec

    def lift(moments: Floats) -> Floats:
        vector.FV().NumPy()[:] = np.tile(moments, count)
        particular = embedding.GetParticularSolution(vector)
        return np.array(particular.FV().NumPy()).reshape(count, -1)

    return Embedding(_constant_first(kernel), np.stack([*map(lift, np.eye(len(exponents(p - 2))))], axis=-1))


def _on_polygons(space: str, polygons: Polygons, tabulation: Tabulation) -> Embedding:
    """A space with one polynomial on each polygon, written in the monomials of its triangles."""
    mesh, p = tabulation.mesh, tabulation.p
    to_triangles = reexpansion(mesh, p)
    values = tabulation.monomials @ to_triangles
    if space == "embedded-trefftz":  # ngstrefftz embeds on single elements only, so this is its SVD again
        [(_, Lv)], terms = tabulation.terms[LEAST_SQUARES].sides, mesh.domain.equation.terms
        Lv = Lv - table_of(terms, tabulation) if terms else Lv
        moments = joined(mesh, values[..., _lower(p)].mT @ Lv @ to_triangles)
        left, sizes, right = np.linalg.svd(moments)
        solving, kernel = np.split(right.mT, [len(_lower(p))], axis=-1)
        own = Embedding(_constant_first(kernel), solving / sizes[:, None] @ left.mT)
    else:
        own = (standard if space == "standard" else quasi_trefftz)(polygons, p)
    roots = np.linalg.qr(values, mode="r")[polygons.members] * (polygons.members >= 0)[..., None, None]
    own = own.orthonormalised(roots.reshape(len(polygons), -1, values.shape[2]))
    return Embedding(to_triangles @ spread(mesh, own.E), to_triangles @ spread(mesh, own.P))


def _of_principal_part(space: str, mesh: Mesh, tabulation: Tabulation) -> Embedding:
    """A space as the paper has it, with a basis that is orthonormal on each cell."""
    cells, p = tabulation.mesh, tabulation.p
    if cells.polygons:
        return _on_polygons(space, cells.polygons, tabulation)
    if space == "embedded-trefftz":
        return embedded_trefftz(mesh, p).orthonormalised(tabulation.monomials)
    return (standard if space == "standard" else quasi_trefftz)(cells, p).orthonormalised(
        tabulation.monomials
    )


def embedding_of(space: str, mesh: Mesh, tabulation: Tabulation) -> Embedding:
    """The space that a name in `SPACES` stands for.

    Terms of lower order act as a source, so v = E z + P (s − Bv), with B what the space takes from them. The
    paper's space remains that of the tests: with the new one the error is twenty times larger.
    """
    own, terms = _of_principal_part(space, mesh, tabulation), tabulation.mesh.domain.equation.terms
    if not terms or space == "standard":
        return own
    both = np.dstack([own.E, own.P])
    taken, size = taken_from_terms(space, terms, tabulation)(both), own.E.shape[2]
    both -= own.P @ np.linalg.solve(np.eye(own.P.shape[2]) + taken[..., size:], taken)
    return Embedding(both[..., :size].copy(), both[..., size:].copy(), own.E)


def _taylor_coefficients(problem: Problem, centres: Floats, order: int) -> Floats:
    f, name = source_series(problem, centres[:, 0], centres[:, 1], order), source_name(problem)
    terms = [checked(problem, name, "a derivative of it", f[pair], centres) for pair in exponents(order)]
    return np.stack(terms, axis=1)


def taken_from_f(
    space: str, problems: Sequence[Problem], mesh: Triangulation, p: int, load: Floats
) -> Floats:
    """A space's s (elements, columns of P, k) for k problems. `load` is their ∫ f w."""
    if space == "quasi-trefftz":
        centres = (mesh.polygons or mesh).centres
        return spread(
            mesh, np.stack([_taylor_coefficients(each, centres, p - 2) for each in problems], axis=-1)
        )
    return _from_moments(space, mesh, p, load)


def taken_from_terms(space: str, terms: LowerOrder, tabulation: Tabulation) -> Callable[[Floats], Floats]:
    """The map from functions v (elements, monomials, k) to the s of the sources terms(v)."""
    mesh, p = tabulation.mesh, tabulation.p
    if space != "quasi-trefftz":
        moments = tabulation.monomials.mT @ table_of(terms, tabulation)
        return lambda v: _from_moments(space, mesh, p, moments @ v)
    cells = mesh.polygons or mesh
    (x, y), (width, height) = spread(mesh, cells.centres).T, spread(mesh, cells.scales).T
    a = reexpansion(mesh, p, to_polygons=True).transpose(1, 2, 0)
    v = LazySeries(lambda i, j: a[exponents(p)[i, j]] / (width**i * height**j))
    series = of_series(terms, v, x, y, p - 2)
    matrices = np.array([series.term(i, j) for i, j in exponents(p - 2)]).transpose(2, 0, 1)
    require_finite(mesh.domain, "terms", "a derivative of it", matrices.sum(axis=(1, 2)), np.c_[x, y])
    return lambda v: matrices @ v


def _from_moments(space: str, mesh: Triangulation, p: int, load: Floats) -> Floats:
    if space == "standard":
        return load[:, :0]
    if mesh.polygons:
        return spread(mesh, joined(mesh, reexpansion(mesh, p - 2).mT @ load[:, _lower(p)]))
    return load[:, _lower(p)]
