"""From the triangles to the cells, which have the unknowns. Without polygons each triangle is a cell."""

import numpy as np

from tricomi_core.algebra.pattern import Pattern, summed
from tricomi_core.arrays import Floats
from tricomi_core.meshes.triangulation import Triangulation


def spread(mesh: Triangulation, values: Floats) -> Floats:
    """Something (cells, …) of each cell, for each of its triangles."""
    return values[mesh.owners] if mesh.polygons else values


def joined(mesh: Triangulation, parts: Floats) -> Floats:
    """For each cell, the sum of something (triangles, …) over its triangles."""
    return summed(len(mesh.polygons), mesh.owners, parts) if mesh.polygons else parts


def cells_pattern(mesh: Triangulation, of_triangles: Pattern) -> Pattern:
    if not mesh.polygons:
        return of_triangles
    pairs = np.c_[of_triangles.rows, of_triangles.columns]
    return Pattern(len(mesh.polygons), mesh.owners[pairs])


def joined_blocks(mesh: Triangulation, of_triangles: Pattern, of_cells: Pattern, blocks: Floats) -> Floats:
    """The cells' matrix from the triangles'. Each has all its pattern's blocks, or the diagonal ones."""
    if len(blocks) == len(mesh) or not mesh.polygons:
        return joined(mesh, blocks)
    places = of_cells.place(mesh.owners[of_triangles.rows], mesh.owners[of_triangles.columns])
    return summed(len(of_cells.rows), places, blocks)
