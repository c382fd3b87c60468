"""A mesh refined towards the corners, handed to NGSolve with its boundary bent onto the domain's.

Netgen can grade a mesh too, but it does not stretch elements, and its geometry stops at 1e-7.
"""

from functools import partial
from typing import Any

import ngsolve
import numpy as np
from netgen import meshing
from scipy.special import roots_jacobi

from tricomi_core.geometry.curves import on_chords
from tricomi_core.meshes.generation import Mesh
from tricomi_core.meshes.grading import Grading
from tricomi_core.meshes.growth import growth
from tricomi_core.meshes.refinement import refined
from tricomi_core.meshes.triangulation import Triangulation


def _straight_mesh(cells: Triangulation) -> Any:
    mesh = meshing.Mesh(dim=2)
    mesh.AddPoints(np.c_[cells.vertices, np.zeros(len(cells.vertices))])
    mesh.AddElements(dim=2, index=mesh.AddRegion("domain", dim=2), data=cells.triangles.astype(np.int32))
    for piece, facets in cells.boundary.items():
        ends = cells.triangles[facets.first[:, None], (facets.side[:, None] + np.arange(2)) % 3]
        mesh.AddElements(dim=1, index=mesh.AddRegion(piece.name, dim=1), data=ends.astype(np.int32))
    return ngsolve.Mesh(mesh)


def _bend(mesh: Any, cells: Triangulation, p: int) -> None:
    """Displace each boundary edge by the polynomial that meets the curve at its Gauss–Lobatto points."""
    fractions = (1 + roots_jacobi(p - 1, 1, 1)[0]) / 2
    # NGSolve's reference segment has its first vertex at 1.
    rule = ngsolve.IntegrationRule([(1 - fraction,) for fraction in fractions], [0.0] * (p - 1))
    points = mesh.MapToAllElements(rule, ngsolve.BND)
    ends = np.concatenate([facets.ends for facets in cells.boundary.values()])
    curves = [
        cells.domain.boundary[piece].between(facets.ends, fractions)
        for piece, facets in cells.boundary.items()
    ]
    chords = on_chords(ends, fractions)

    displacement = ngsolve.GridFunction(ngsolve.VectorH1(mesh, order=p))
    along_x, coefficients = displacement.components[0], displacement.vec.FV().NumPy().reshape(2, -1).T
    # An edge's own p − 1 unknowns follow those of its two vertices.
    own = np.array([edge.dofs[2:] for edge in along_x.space.Elements(ngsolve.BND)])
    shapes = np.empty((len(own), p - 1, p - 1))
    for index in range(p - 1):
        coefficients[own, 0] = np.eye(p - 1)[index]
        shapes[..., index] = along_x(points).reshape(len(own), -1)
    coefficients[own] = np.linalg.solve(shapes, np.concatenate(curves) - chords)
    mesh.SetDeformation(displacement)


def bent_mesh(cells: Triangulation, p: int) -> Mesh:
    """NGSolve's mesh on some triangles, for degree p."""
    mesh = _straight_mesh(cells)
    _bend(mesh, cells, p)
    return Mesh(mesh, cells, bent=True)


def graded_cells(coarse: Triangulation, grading: Grading, p: int, h: float) -> Triangulation:
    """A mesh of size h, graded as deeply as degree p calls for."""
    seams = [np.array([seam.x, seam.y]) for seam in grading.placed]
    return Triangulation(coarse.domain, *refined(coarse, partial(grading.sizes, p=p, h=h), seams), grading)


def grown_cells(coarse: Triangulation, h: float) -> Triangulation:
    """Netgen's mesh of a tall domain, with the elements high up as `growth` wants them."""
    domain = coarse.domain
    corners = [*map(np.array, domain.corners)]
    return Triangulation(domain, *refined(coarse, lambda points: h * growth(domain, points[:, 1]), corners))
