"""A solution in the forms of other tools: its linear system for SciPy, and u_h for NGSolve."""

from typing import Any, NamedTuple

import ngsolve
import ngstrefftz
import numpy as np
from netgen import meshing
from scipy import sparse

from tricomi_core.arrays import Floats
from tricomi_core.cases import Case
from tricomi_core.dg.discretisation import Operator, Setting, u_h_of
from tricomi_core.dg.monomials import BrokenPolynomial, exponents
from tricomi_core.dg.workspace import exclusively
from tricomi_core.meshes.subdivision import with_middles
from tricomi_core.meshes.triangulation import Triangulation
from tricomi_core.theory.choice import parameters_of


class LinearSystem(NamedTuple):
    """matrix @ unknowns = load. The unknowns go element by element, in bases that are orthonormal in L²."""

    matrix: "sparse.csr_array[np.float64]"
    load: Floats
    unknowns: Floats


def linear_system(case: Case, setting: Setting) -> LinearSystem:
    with exclusively():
        operator = Operator(setting)
        loads, _ = operator.loads([case.problem], parameters=(parameters := parameters_of(*case)))
        u_h = u_h_of(operator.system, loads, parameters, setting)
    return LinearSystem(sparse.csr_array(u_h.matrix.sparse()), u_h.load.ravel(), u_h.solved.unknowns.ravel())


def _users_mesh(cells: Triangulation) -> Any:
    """The mesh in the user's coordinates, with a node at the middle of each edge to bend the boundary.

    The solve bends it by a deformation, which NGSolve ignores when it looks for a point.
    """
    sides = cells.side_vertices
    points, middles = with_middles(cells)
    mesh = meshing.Mesh(dim=2)
    mesh.AddPoints(np.c_[cells.domain.frame.outside(points), np.zeros(len(points))])
    regions = [mesh.AddRegion(name, dim=2) for name in ("hyperbolic", "elliptic")]
    nodes = np.c_[cells.triangles, middles[:, [1, 2, 0]]].astype(np.int32)  # each middle faces a corner
    for run in np.split(np.arange(len(cells)), 1 + np.flatnonzero(np.diff(cells.elliptic))):
        mesh.AddElements(dim=2, index=regions[int(cells.elliptic[run[0]])], data=nodes[run])
    for piece, facets in cells.boundary.items():
        own = np.c_[sides[facets.first, facets.side], middles[facets.first, facets.side]]
        mesh.AddElements(dim=1, index=mesh.AddRegion(f"gamma{piece.value}", dim=1), data=own.astype(np.int32))
    return ngsolve.Mesh(mesh)


def grid_function(u_h: BrokenPolynomial) -> Any:
    """The same polynomials in ngstrefftz's monomials, which are scaled by each element's width and height."""
    cells = u_h.mesh
    with exclusively():
        function = ngsolve.GridFunction(
            ngstrefftz.monomialfespace(_users_mesh(cells), order=u_h.p, usescale=2)
        )
    ratios = np.ptp(cells.vertices[cells.triangles], axis=1) / cells.scales
    factors = (ratios[:, None] ** np.array([*exponents(u_h.p)])).prod(axis=-1)
    function.vec.FV().NumPy()[:] = (factors * u_h.coefficients).ravel()
    return function
