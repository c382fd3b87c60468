"""The finer solution that stands in for u where that is unknown."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from tricomi_core.arrays import Floats, applied
from tricomi_core.cases import Method, Problem
from tricomi_core.dg.assembly import Tables
from tricomi_core.dg.discretisation import Operator, Setting, factorise_and_solve
from tricomi_core.dg.footprint import REFERENCE_EXTRA_DEGREES, REFERENCE_SPACE
from tricomi_core.dg.monomials import BrokenPolynomial, differentiated, tabulate
from tricomi_core.measures.gauge import Reference
from tricomi_core.meshes.triangulation import Triangulation
from tricomi_core.theory.choice import weights_of

_STIFFER = 10


@dataclass(frozen=True)
class References:
    """Solutions that stand in for u in k problems, as coefficients (elements, monomials, k)."""

    mesh: Triangulation
    p: int
    usual: Floats
    stiffer: Floats

    def of(self, index: int, doubt: float) -> Reference:
        """The reference of one problem."""
        parts = (part[..., index].copy() for part in (self.usual, self.stiffer))
        usual, stiffer = (BrokenPolynomial(self.mesh, self.p, part) for part in parts)
        return Reference(usual, stiffer, doubt)


def reference_setting(setting: Setting) -> Setting:
    """Two degrees higher, with graded corners and in the most robust space."""
    return setting._replace(space=REFERENCE_SPACE, p=setting.p + REFERENCE_EXTRA_DEGREES, graded=True)


def references_of(setting: Setting, problems: Sequence[Problem]) -> References:
    """The references for a setting's solves.

    They have the default parameters. So one serves every method, and an unstable choice or an untreated
    corner shows as such.
    """
    finer = reference_setting(setting)
    operator = Operator(finer, keep_forms=False)
    system, loads = operator.system, operator.data(problems, least_squares=False)[1]
    del operator
    usual = weights_of(problems[0], Method(corners="graded"))
    stiffer = replace(usual, gamma2=_STIFFER * usual.gamma2, gamma3=_STIFFER * usual.gamma3)
    unknowns = (
        factorise_and_solve(system, each, loads, (finer, each))[2].unknowns for each in (usual, stiffer)
    )
    return References(system.mesh, finer.p, *(system.coefficients(part, loads) for part in unknowns))


class Transfer:
    """The monomials of another mesh at the quadrature points of `tables`, times the root of their weights.

    The points are sorted into rows that each lie in one element, so that evaluating is a batched product.
    """

    def __init__(self, tables: Tables, mesh: Triangulation, p: int) -> None:
        self._mesh, self._p, self._shape = mesh, p, tables.volume.weights.shape
        points, length = tables.volume.points.reshape(-1, 2), self._shape[1]
        elements = mesh.elements_at(points[:, 0], points[:, 1])
        counts = np.bincount(elements, minlength=len(mesh))
        rows = -(-counts // length)
        self._owners = np.arange(len(mesh)).repeat(rows)
        rank = elements.argsort(kind="stable").argsort() - (counts.cumsum() - counts)[elements]
        self._places = length * (rows.cumsum() - rows)[elements] + rank
        padded, roots = mesh.centres[self._owners].repeat(length, axis=0), np.zeros(length * rows.sum())
        padded[self._places], roots[self._places] = points, tables.inside.root.ravel()
        self._table = tabulate(mesh, p, self._owners, padded.reshape(-1, length, 2))
        self._table *= roots.reshape(-1, length, 1)

    def jets(self, coefficients: Floats) -> Floats:
        """The values and both derivatives (3, k, elements, q) of functions (elements, monomials, k)."""
        slopes = (differentiated(self._mesh, self._p, coefficients, axis) for axis in (0, 1))
        values = applied(self._table, np.dstack([coefficients, *slopes])[self._owners])
        in_order: Floats = values.reshape(len(values), -1).take(self._places, axis=1)
        return in_order.reshape(3, -1, *self._shape)
