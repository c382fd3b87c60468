"""NGSolve's quadrature points on the curved mesh, as arrays.

Data are integrated at the very points at which the forms are assembled. The residual form is then
consistent whatever the quadrature error.
"""

from dataclasses import dataclass
from typing import Any

import ngsolve
import numpy as np

from tricomi_core.arrays import Floats, Integers
from tricomi_core.failures import SolveError
from tricomi_core.geometry.curves import on_chords
from tricomi_core.meshes.generation import Mesh
from tricomi_core.meshes.triangulation import Facets, doubled_areas

REFERENCE_CORNERS = np.array([[1.0, 0], [0, 1], [0, 0]])


def rules(p: int) -> dict[Any, Any]:
    return {shape: ngsolve.IntegrationRule(shape, 2 * p + 4) for shape in (ngsolve.TRIG, ngsolve.SEGM)}


@dataclass(frozen=True)
class Rule:
    """Quadrature points and weights, for each element or facet."""

    points: Floats  # (elements or facets, q, 2)
    weights: Floats  # (elements or facets, q)


@dataclass(frozen=True)
class FacetRule(Rule):
    """A rule on facets, with their unit tangents and outward normals."""

    tangents: Floats  # (facets, q, 2)
    normals: Floats


def _mapped(mesh: Mesh, elements: Integers, reference: Floats) -> tuple[Floats, Floats]:
    """The images (elements, q, 2) of reference points, and the Jacobians (elements, q, 2, 2) there."""
    rule = ngsolve.IntegrationRule([tuple(point) for point in reference], [0.0] * len(reference))
    jacobian = ngsolve.specialcf.JacobianMatrix(2).Reshape((4,))
    places = mesh.netgen.MapToAllElements(rule, ngsolve.VOL).reshape(-1, len(reference))[elements]
    values = ngsolve.CF((ngsolve.x, ngsolve.y, jacobian))(places.ravel()).reshape(*places.shape, 6)
    return values[..., :2], values[..., 2:].reshape(*places.shape, 2, 2)


def volume_rule(mesh: Mesh, p: int) -> Rule:
    """The rule of order 2p + 4 on each element. Raises `SolveError` if one is folded."""
    rule, cells = rules(p)[ngsolve.TRIG], mesh.triangulation
    reference, corners = np.array(rule.points), cells.vertices[cells.triangles]
    points = corners[:, 2:] + reference @ (corners[:, :2] - corners[:, 2:])
    areas = doubled_areas(corners)[:, None].repeat(len(reference), axis=1)
    curved = np.unique(np.concatenate([facets.first for facets in cells.boundary.values()]))
    points[curved], J = _mapped(mesh, curved, reference)
    areas[curved] = J[..., 0, 0] * J[..., 1, 1] - J[..., 0, 1] * J[..., 1, 0]
    if (areas.min(axis=1) * areas.max(axis=1) <= 0).any():
        raise SolveError.of(
            "A curved element folds over itself on this mesh", "lower h or use a gentler roof"
        )
    return Rule(points, np.abs(areas) * np.array(rule.weights))


def facet_rule(mesh: Mesh, p: int, facets: Facets) -> FacetRule:
    """The rule of order 2p + 4 on some curved facets."""
    rule = rules(p)[ngsolve.SEGM]
    t = np.array(rule.points).ravel()
    directions = np.roll(REFERENCE_CORNERS, -1, axis=0) - REFERENCE_CORNERS
    points, jacobians = _mapped(
        mesh, facets.first, (REFERENCE_CORNERS[:, None] + t[:, None] * directions[:, None]).reshape(-1, 2)
    )
    chosen = (np.arange(len(facets.first))[:, None], facets.side[:, None] * len(t) + np.arange(len(t)))
    velocity = np.einsum("fqij,fj->fqi", jacobians[chosen], directions[facets.side])
    speed = np.linalg.norm(velocity, axis=-1)
    tangents, cells = velocity / speed[..., None], mesh.triangulation
    turn = np.sign(doubled_areas(cells.vertices[cells.triangles[facets.first]]))[:, None, None] * [1, -1]
    return FacetRule(points[chosen], speed * np.array(rule.weights), tangents, turn * tangents[..., ::-1])


def gauss_rule(facets: Facets, count: int) -> Rule:
    """So many Gauss points on each of some straight facets."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return Rule(on_chords(facets.ends, (nodes + 1) / 2), facets.diameters[:, None] * weights / 2)
