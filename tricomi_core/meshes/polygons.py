"""Polygonal cells, each a union of small triangles that carry one polynomial between them."""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from tricomi_core.arrays import Floats, Integers
from tricomi_core.geometry.domain import Domain


class Polygons:
    """The cells of a mesh, with what the spaces need of their elements: `centres`, `scales` and `domain`.

    owners: the cell of each triangle.
    members: the triangles (cells, most) of each cell, filled up with −1.
    """

    def __init__(self, domain: Domain, corners: Floats, owners: Integers) -> None:
        """`corners` are those of the triangles (n, 3, 2)."""
        self.domain, self.owners, counts = domain, owners, np.bincount(owners)
        self.members: Integers = np.full((len(counts), counts.max()), -1)
        self.members[np.arange(counts.max()) < counts[:, None]] = owners.argsort(kind="stable")
        filled = np.where(self.members < 0, self.members[:, :1], self.members)
        points = corners[filled].reshape(len(counts), -1, 2) @ [1, 1j]
        self.diameters: Floats = np.abs(points[:, :, None] - points[:, None]).max(axis=(1, 2))
        self.scales: Floats = np.c_[self.diameters, self.diameters]
        sums = [np.bincount(owners, part) for part in corners.mean(axis=1).T]
        self.centres: Floats = np.column_stack(sums) / counts[:, None]

    def __len__(self) -> int:
        return len(self.members)

    def star_radii(self, triangles: Integers, ends: Floats) -> Floats:
        """The radius of the largest ball that each cell is star-shaped about, by linear programming.

        `ends` (n, 2, 2) are those of the cells' sides, anticlockwise, each with its triangle. A ball must lie
        to the left of them all.
        """
        steps = ends[:, 1] - ends[:, 0]
        outward = steps[:, ::-1] * [1, -1] / np.linalg.norm(steps, axis=1, keepdims=True)
        # The unknowns are each ball's x, y and radius.
        columns = (3 * self.owners[triangles, None] + np.arange(3)).ravel()
        entries = np.c_[outward, np.ones(len(ends))].ravel(), columns, 3 * np.arange(len(ends) + 1)
        aim, limits = np.tile([0, 0, -1], len(self)), np.vecdot(outward, ends[:, 0])
        rows: Any = sparse.csr_array(entries)  # SciPy's stubs allow only a dense one
        return np.asarray(linprog(aim, rows, limits, bounds=(None, None)).x)[2::3]
