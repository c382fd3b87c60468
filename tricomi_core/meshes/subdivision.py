"""Each element cut into small triangles: to draw a discontinuous function, or to make polygons of them."""

from dataclasses import dataclass

import numpy as np

from tricomi_core.arrays import Floats, Integers
from tricomi_core.meshes.triangulation import Triangulation, doubled_areas


@dataclass(frozen=True)
class Subdivision:
    """Scaled points (n,), and the small triangles (m, 3) on them."""

    x: Floats
    y: Floats
    elements: Integers  # of each point
    triangles: Integers


def _element_points(mesh: Triangulation, weights: Floats) -> Floats:
    """Barycentric points (elements, n, 2), bent so that curved sides follow the boundary."""
    points = weights @ mesh.vertices[mesh.triangles]
    for piece, facets in mesh.boundary.items():
        first, second = weights.T[facets.side], weights.T[(facets.side + 1) % 3]
        along = second / np.maximum(first + second, 1e-300)
        fractions, places = np.unique(along, return_inverse=True)
        curve = mesh.domain.boundary[piece].between(facets.ends, fractions)
        curve = np.take_along_axis(curve, places.reshape(*along.shape, 1), axis=1)
        chord = facets.ends[:, :1] + along[..., None] * (facets.ends[:, 1:] - facets.ends[:, :1])
        np.add.at(points, facets.first, (first + second)[..., None] * (curve - chord))
    return points


def subdivide(mesh: Triangulation, n: int) -> Subdivision:
    """n² triangles for each element."""
    pairs = [(i, j) for i in range(n + 1) for j in range(n + 1 - i)]
    upward = [[(i, j), (i + 1, j), (i, j + 1)] for i, j in pairs if i + j < n]
    downward = [[(i + 1, j), (i + 1, j + 1), (i, j + 1)] for i, j in pairs if i + j < n - 1]
    local = np.array([[pairs.index(corner) for corner in triangle] for triangle in upward + downward])
    elements = np.arange(len(mesh))
    x, y = _element_points(mesh, np.array([(n - i - j, i, j) for i, j in pairs]) / n).reshape(-1, 2).T
    return Subdivision(
        x, y, elements.repeat(len(pairs)), (len(pairs) * elements[:, None, None] + local).reshape(-1, 3)
    )


def with_middles(mesh: Triangulation) -> tuple[Floats, Integers]:
    """The vertices and then the edges' middles, on the true boundary; and each side's one (elements, 3)."""
    edges, of_side = np.unique(np.sort(mesh.side_vertices).reshape(-1, 2), axis=0, return_inverse=True)
    points = np.concatenate([mesh.vertices, mesh.vertices[edges].mean(axis=1)])
    middles = len(mesh.vertices) + of_side.reshape(-1, 3)
    for piece, facets in mesh.boundary.items():
        curve = mesh.domain.boundary[piece].between(facets.ends, np.array([0.5]))
        points[middles[facets.first, facets.side]] = curve[:, 0]
    return points, middles


def dual_cells(mesh: Triangulation) -> Triangulation:
    """The polygons round a mesh's vertices, which run through its edges' middles and its elements' centres.

    Each element gives six small triangles. The axis cuts a polygon in two, so that none changes type.
    """
    points, middles = with_middles(mesh)
    points = np.concatenate([points, mesh.centres])
    sides = mesh.side_vertices
    centres = np.arange(len(points) - len(mesh), len(points))[:, None, None]
    small = np.stack(np.broadcast_arrays(sides, middles[..., None], centres), axis=-1).reshape(-1, 3)
    small = np.where(doubled_areas(points[small])[:, None] > 0, small, small[:, [0, 2, 1]])
    owners = np.unique(2 * small[:, 0] + mesh.elliptic.repeat(6), return_inverse=True)[1]
    return Triangulation(mesh.domain, points, small, owners=owners)
