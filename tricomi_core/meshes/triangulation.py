"""A mesh as plain arrays: its facets, and which element holds a point."""

import hashlib
from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING
from weakref import WeakValueDictionary

import numpy as np

from tricomi_core.arrays import Flags, Floats, Integers
from tricomi_core.geometry.boundary import Piece, nearest_pieces
from tricomi_core.geometry.curves import nearest_on_chords
from tricomi_core.geometry.domain import Domain
from tricomi_core.geometry.flux import has_flux
from tricomi_core.meshes.grading import Grading
from tricomi_core.meshes.polygons import Polygons

if TYPE_CHECKING:
    from matplotlib.tri import TriFinder


def doubled_areas(corners: Floats) -> Floats:
    """Twice the areas of triangles (n, 3, 2), positive for those that run anticlockwise."""
    (ax, ay), (bx, by) = ((corners[:, k] - corners[:, 0]).T for k in (1, 2))
    return np.asarray(ax * by - ay * bx)


@dataclass(frozen=True)
class Facets:
    """Some edges of a mesh.

    Facet k is side `side[k]` of element `first[k]`; side i runs from corner i to corner i + 1.
    """

    first: Integers
    side: Integers
    ends: Floats  # (facets, 2 ends, 2)

    @property
    def diameters(self) -> Floats:
        return np.asarray(np.linalg.norm(self.ends[:, 1] - self.ends[:, 0], axis=-1))

    def select(self, chosen: Flags) -> "Facets":
        return Facets(self.first[chosen], self.side[chosen], self.ends[chosen])


class Triangulation:
    """The straight triangles of a mesh, with their facets.

    `vertices` is (n, 2) and `triangles` (elements, 3). One with a `grading` is refined towards its corners.
    With `owners` they are joined into `polygons`, and run anticlockwise.
    Two are equal if their domain, their grading and their vertices are.
    """

    def __init__(
        self,
        domain: Domain,
        vertices: Floats,
        triangles: Integers,
        grading: Grading | None = None,
        owners: Integers | None = None,
    ) -> None:
        self.domain, self.vertices, self.triangles, self.grading = domain, vertices, triangles, grading
        self.graded = graded = grading is not None
        corners = vertices[triangles]
        self.centres: Floats = corners.mean(axis=1)
        self.sides: Floats = np.linalg.norm(corners - np.roll(corners, -1, axis=1), axis=-1)
        self.diameters: Floats = self.sides.max(axis=1)
        # The width and height by which an element's monomials are scaled. Graded elements are stretched.
        self.scales: Floats = np.ptp(corners, axis=1) if graded else np.c_[self.diameters, self.diameters]
        self.elliptic: Flags = self.centres[:, 1] > 0
        self.polygons = None if owners is None else Polygons(domain, corners, owners)
        self.owners: Integers = np.arange(len(triangles)) if owners is None else owners  # the cell of each

        pairs = self.side_vertices.reshape(-1, 2)
        keys = pairs.min(axis=1) * len(vertices) + pairs.max(axis=1)
        _, first, counts = np.unique(keys, return_index=True, return_counts=True)
        last = len(keys) - 1 - np.unique(keys[::-1], return_index=True)[1]
        facets = Facets(first // 3, first % 3, vertices[pairs[first]])
        self.interior = facets.select(counts == 2)
        self.neighbours: Integers = last[counts == 2] // 3  # the element across each interior facet

        self.outer = boundary = facets.select(counts == 1)
        pieces = nearest_pieces(*boundary.ends.mean(axis=1).T)
        self.boundary = {piece: boundary.select(own) for piece, own in pieces.items()}
        imposed = np.logical_or.reduce([pieces[piece] for piece in domain.definition.dirichlet])
        with_flux = np.zeros_like(imposed)
        if domain.definition.flux_on:
            middles = domain.roof.between(self.boundary[Piece.ROOF].ends, np.array([0.5]))[:, 0]
            with_flux[pieces[Piece.ROOF]] = has_flux(domain, *middles.T)
        imposed &= ~with_flux
        self.dirichlet, self.flux = boundary.select(imposed), boundary.select(with_flux)
        # Which of the Dirichlet facets lie on each piece.
        self.dirichlet_on = {piece: pieces[piece][imposed] for piece in domain.definition.dirichlet}

    def __len__(self) -> int:
        return len(self.triangles)

    def __reduce__(self) -> tuple[object, tuple[object, ...]]:
        owners = self.owners if self.polygons else None
        return _received, (self.domain, self.vertices, self.triangles, self.grading, owners)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Triangulation) and self.key == other.key

    def __hash__(self) -> int:
        return hash(self.key)

    @cached_property
    def key(self) -> Hashable:
        """What identifies this mesh in a cache, also among its copies from other processes."""
        return _key(self.domain, self.vertices, self.grading)

    @property
    def nbytes(self) -> int:
        """Its size in a cache, with the search tree that is built on first use."""
        return 2_000 * len(self)

    @property
    def side_vertices(self) -> Integers:
        """The numbers of the two vertices of each side, (elements, 3, 2)."""
        return np.stack([self.triangles, np.roll(self.triangles, -1, axis=1)], axis=-1)

    @property
    def parts_cells(self) -> Flags:
        """Which of the interior facets lie between two cells, and not within a polygon."""
        return np.asarray(self.owners[self.interior.first] != self.owners[self.neighbours])

    @cached_property
    def star_ratio(self) -> float:
        """The paper's r⋆: over the straight cells, the least ratio of a star's ball to their diameter."""
        if self.polygons:
            inner, across = self.interior.select(self.parts_cells), self.neighbours[self.parts_cells]
            triangles = np.concatenate([self.outer.first, inner.first, across])
            ends = np.concatenate([self.outer.ends, inner.ends, inner.ends[:, ::-1]])
            return float((self.polygons.star_radii(triangles, ends) / self.polygons.diameters).min())
        inradii = np.abs(doubled_areas(self.vertices[self.triangles])) / self.sides.sum(axis=1)
        return float((inradii / self.diameters).min())

    @cached_property
    def _finder(self) -> "TriFinder":
        # Imported late: most workers never locate points, and start sooner without Matplotlib.
        from matplotlib import tri

        return tri.Triangulation(self.vertices[:, 0], self.vertices[:, 1], self.triangles).get_trifinder()

    def locate(self, x: Floats, y: Floats) -> Integers:
        """The element of each point, or −1 outside the domain."""
        inside = self.domain.contains(x, y)
        elements = np.full(inside.shape, -1, dtype=np.intp)
        elements[inside] = self.elements_at(x[inside], y[inside])
        return elements

    def elements_at(self, x: Floats, y: Floats) -> Integers:
        """The element of each of some points (n,) that lie in the domain, or nearly."""
        found = np.asarray(self._finder(x, y), dtype=np.intp)
        # What is left lies between a curved facet and its chord, or misses by rounding.
        for piece, is_near in nearest_pieces(x, y).items():
            if (lost := is_near & (found < 0)).any():
                facets, points = self.boundary[piece], np.column_stack([x[lost], y[lost]])
                gaps = nearest_on_chords(facets.ends, points) - points[:, None]
                found[lost] = facets.first[np.vecdot(gaps, gaps).argmin(axis=1)]
        return found


def _key(domain: Domain, vertices: Floats, grading: Grading | None) -> Hashable:
    return domain.definition, grading and grading.seams, hashlib.blake2b(vertices.tobytes()).digest()


_RECEIVED: WeakValueDictionary[Hashable, Triangulation] = WeakValueDictionary()


def _received(
    domain: Domain, vertices: Floats, triangles: Integers, grading: Grading | None, owners: Integers | None
) -> Triangulation:
    """A mesh from another process. The solutions on one mesh share it, and so its facets are found once."""
    key = _key(domain, vertices, grading), triangles.tobytes(), grading is None
    known = _RECEIVED.get(key)
    if known is None:
        known = _RECEIVED[key] = Triangulation(domain, vertices, triangles, grading, owners)
    return known
