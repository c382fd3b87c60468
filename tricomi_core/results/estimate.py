"""The finer solution that stands in for u where that is unknown."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tricomi_core.arrays import Floats, applied
from tricomi_core.cases import Method, Problem
from tricomi_core.dg.assembly import Tabulation
from tricomi_core.dg.discretisation import Operator, Setting, u_h_of
from tricomi_core.dg.footprint import REFERENCE_EXTRA_DEGREES, REFERENCE_SPACE
from tricomi_core.dg.method import A_J
from tricomi_core.dg.monomials import BrokenPolynomial, differentiated, tabulate
from tricomi_core.dg.parameters import Parameters
from tricomi_core.dg.system import Loads
from tricomi_core.measures.gauge import Reference
from tricomi_core.meshes.triangulation import Triangulation
from tricomi_core.theory.choice import parameters_of

_STIFFER = 10


def reference_setting(setting: Setting) -> Setting:
    """Two degrees higher, on graded triangles, and in the most robust space."""
    p = setting.p + REFERENCE_EXTRA_DEGREES
    return setting._replace(space=REFERENCE_SPACE, p=p, graded=True, polygons=False)


def references_of(setting: Setting, problems: Sequence[Problem]) -> list[Reference]:
    """The reference of each of some problems, for their solves in a setting.

    They have the default parameters. So one serves every method, and an unstable choice or an untreated
    corner shows as such.
    """
    finer = reference_setting(setting)
    operator = Operator(finer, keep_assembly=False)
    usual = parameters_of(problems[0], Method(corners="graded"))
    both = usual, replace(usual, gamma2=_STIFFER * usual.gamma2, gamma3=_STIFFER * usual.gamma3)
    # Only a mode's loads depend on the parameters.
    loads = [
        operator.loads(problems, A_J, each, (finer, each))[0] for each in both[: 2 if problems[0].mode else 1]
    ]
    system = operator.system
    del operator

    def solved(own: Loads, parameters: Parameters) -> list[BrokenPolynomial]:
        u_h = u_h_of(system, own, parameters, factors_key=(finer, parameters))
        return [u_h.polynomial(index) for index in range(len(problems))]

    return [*map(Reference, solved(loads[0], both[0]), solved(loads[-1], both[1]))]


class Transfer:
    """The monomials of another mesh at a tabulation's points, times the root of their weights.

    The points are sorted into rows that each lie in one element, so that evaluating is a batched product.
    """

    def __init__(self, tabulation: Tabulation, mesh: Triangulation, p: int) -> None:
        self._mesh, self._p, self._shape = mesh, p, tabulation.volume.weights.shape
        points, length = tabulation.volume.points.reshape(-1, 2), self._shape[1]
        elements = mesh.elements_at(points[:, 0], points[:, 1])
        counts = np.bincount(elements, minlength=len(mesh))
        rows = -(-counts // length)
        self._owners = np.arange(len(mesh)).repeat(rows)
        rank = elements.argsort(kind="stable").argsort() - (counts.cumsum() - counts)[elements]
        self._places = length * (rows.cumsum() - rows)[elements] + rank
        padded, roots = mesh.centres[self._owners].repeat(length, axis=0), np.zeros(length * rows.sum())
        padded[self._places], roots[self._places] = points, tabulation.root.ravel()
        self._table = tabulate(mesh, p, self._owners, padded.reshape(-1, length, 2))
        self._table *= roots.reshape(-1, length, 1)

    def jets(self, coefficients: Floats) -> Floats:
        """The values and both derivatives (3, k, elements, q) of functions (elements, monomials, k)."""
        slopes = (differentiated(self._mesh, self._p, coefficients, axis) for axis in (0, 1))
        values = applied(self._table, np.dstack([coefficients, *slopes])[self._owners])
        in_order: Floats = values.reshape(len(values), -1).take(self._places, axis=1)
        return in_order.reshape(3, -1, *self._shape)
