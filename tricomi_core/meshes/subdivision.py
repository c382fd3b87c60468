"""Each element cut into small triangles on points of its own, for drawing a discontinuous function."""

from dataclasses import dataclass

import numpy as np

from tricomi_core.arrays import Floats, Integers
from tricomi_core.meshes.triangulation import Triangulation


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
