"""A mesh made finer in some places: in marked elements, or at narrow peaks of the data."""

from collections.abc import Sequence

import numpy as np
from scipy.spatial import KDTree

from tricomi_core.arrays import Floats, Integers
from tricomi_core.geometry.spots import Spot
from tricomi_core.meshes.refinement import Sizes, refined
from tricomi_core.meshes.triangulation import Triangulation

_NEIGHBOURS = 6  # of the places, that have a say in the size at a point
_GROWTH = 0.6  # of the size, with the distance from a place


def _finer(
    cells: Triangulation, places: Floats, extents: Floats, share: float, shapes: Sizes
) -> Triangulation:
    """The mesh with elements of a `share` of some extents (n, 2), over those extents round their places."""
    tree, ranks = KDTree(places), [*range(1, min(_NEIGHBOURS, len(places)) + 1)]

    def wanted(points: Floats) -> Floats:
        near, shape = tree.query(points, ranks)[1], shapes(points)
        beyond = np.linalg.norm((points[:, None] - places[near]) / extents[near], axis=-1) - 0.6
        widths = extents[near, 0] * (share + _GROWTH * np.maximum(beyond, 0))
        return np.asarray(shape * (widths.min(axis=1) / shape[:, 0])[:, None])

    corners = [np.array(corner) for corner in cells.domain.corners]
    return Triangulation(cells.domain, *refined(cells, wanted, corners), cells.grading)


def halved(cells: Triangulation, marked: Integers, shapes: Sizes) -> Triangulation:
    """The mesh with some elements at half their size. `shapes` gives the ratio of width to height."""
    shape = shapes(cells.centres[marked])
    corners = cells.vertices[cells.triangles[marked]] / shape[:, None]
    sides = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=-1).mean(axis=1, keepdims=True)
    return _finer(cells, cells.centres[marked], shape * sides, 0.5, shapes)


def focused(cells: Triangulation, spots: Sequence[Spot], shapes: Sizes) -> Triangulation:
    """The mesh with elements as small as some peaks are wide."""
    places, widths = np.array([spot[:2] for spot in spots]), np.array([[spot.width] * 2 for spot in spots])
    return _finer(cells, places, 4 * widths, 0.4, shapes)
