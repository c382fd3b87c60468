"""Local refinement of a triangulation, by splitting long edges and flipping poor ones.

Lengths are measured against a wanted width and height at each vertex, so elements may be stretched.
Each pass handles at once a set of edges of which no two share a triangle.
"""

from collections.abc import Callable, Sequence

import numpy as np

from tricomi_core.arrays import Floats, Integers
from tricomi_core.failures import SolveError
from tricomi_core.geometry.boundary import nearest_pieces
from tricomi_core.meshes.triangulation import Triangulation, doubled_areas

Sizes = Callable[[Floats], Floats]  # points (n, 2) to the wanted width and height (n, 2)

_LONGEST = np.sqrt(2)  # in wanted sizes, so that the halves are as much too short as the whole was too long
_TURNS = np.array([[0, 1, 2], [1, 2, 0], [2, 0, 1]])
_MOST_PASSES = 400  # of splits; the deepest grading takes about 100
_MOST_FLIPS = 50  # passes after each of those
_MOST_ADDED = 50_000  # elements
_SAME = 1e-11  # points that are closer are one
_SLIVER = 0.01  # in quality, which is 0.29 at best
_BETTER = 1.02  # the least gain in quality for which an edge is flipped


def _is_among(point: Floats, points: Floats) -> bool:
    return bool(np.abs(points - point).max(axis=1).min() < _SAME)


class _Refinement:
    """A triangulation that is being refined.

    Side 3t + i of the mesh runs anticlockwise from corner i of triangle t.
    """

    def __init__(self, mesh: Triangulation, wanted: Sizes) -> None:
        self.domain, self.wanted = mesh.domain, wanted
        self.vertices = mesh.vertices.copy()
        # The smallest elements would feel how far Netgen is off: by round-off on the axis, and by the fit.
        self.vertices[np.intersect1d(mesh.triangles[mesh.elliptic], mesh.triangles[~mesh.elliptic]), 1] = 0
        for end in (-1, 1):
            self.vertices[np.hypot(*(self.vertices - [end, 0]).T).argmin()] = end, 0
        for piece, facets in mesh.boundary.items():
            own = np.unique(mesh.triangles[facets.first[:, None], (facets.side[:, None] + [0, 1]) % 3])
            own = own[self.vertices[own, 1] != 0]
            self.vertices[own] = self.domain.boundary[piece].onto(self.vertices[own])
        self.sizes = wanted(self.vertices)
        self.usual = self.sizes.max() if not mesh.domain.is_tall else np.inf  # Netgen's own edges stay
        clockwise = doubled_areas(mesh.vertices[mesh.triangles]) < 0
        self.stirred = np.zeros(len(self.vertices), dtype=bool)  # by vertex: an edge there may want a flip
        self.triangles = np.where(clockwise[:, None], mesh.triangles[:, ::-1], mesh.triangles)

    def _sides(self) -> tuple[Integers, Integers, Integers, Integers]:
        """Each side's start, end and opposite vertex, and its twin in the next triangle or else itself."""
        start, end, opposite = (self.triangles[:, turn].ravel() for turn in _TURNS)
        keys = np.minimum(start, end) * len(self.vertices) + np.maximum(start, end)
        order = keys.argsort()
        shared = np.flatnonzero(np.diff(keys[order]) == 0)
        twins = np.arange(len(keys))
        twins[order[shared]], twins[order[shared + 1]] = order[shared + 1], order[shared]
        return start, end, opposite, twins

    @staticmethod
    def _independent(urgency: Floats, twins: Integers) -> Integers:
        """One side of each edge that is the most urgent in both its triangles. Urgency 0 means no need."""
        urgent = np.flatnonzero(urgency)
        urgent = urgent[urgent <= twins[urgent]]
        ranks = np.zeros(len(twins), dtype=np.intp)
        ranks[urgent] = ranks[twins[urgent]] = 1 + urgency[urgent].argsort(kind="stable").argsort()
        by_triangle = ranks.reshape(-1, 3)
        rivals = np.maximum(by_triangle[urgent // 3], by_triangle[twins[urgent] // 3]).max(axis=1)
        return np.asarray(urgent[ranks[urgent] == rivals])

    def _quality(self, triangles: Integers) -> Floats:
        """Area over the sum of the squared sides, once stretched as wanted. It is negative if inverted."""
        corners = self.vertices[triangles] / self.sizes[triangles].sum(axis=1, keepdims=True)
        return np.asarray(doubled_areas(corners) / ((corners - corners[:, [1, 2, 0]]) ** 2).sum(axis=(1, 2)))

    def split(self, longest_first: bool) -> bool:
        """Halve edges that are too long, and say whether there were any.

        In a triangle the most excessive goes first, or the longest. Between two close corners the former
        would starve one edge, and leave slivers along it.
        """
        start, end, opposite, twins = self._sides()
        sizes = (self.sizes[start] + self.sizes[end]) / 2
        lengths = np.hypot(*((self.vertices[end] - self.vertices[start]) / sizes).T)
        too_long = (lengths > _LONGEST) & (np.minimum(*sizes.T) < self.usual)
        urgency = np.where(too_long, lengths * sizes[:, 0] ** longest_first, 0)
        # Where the wanted shape changes quickly a side of the boundary can still starve, under a sliver.
        waiting = np.flatnonzero(too_long & (twins == np.arange(len(twins))))
        urgency[waiting[self._quality(self.triangles[waiting // 3]) < _SLIVER]] = np.inf
        chosen = self._independent(urgency, twins)
        if not len(chosen):
            return False
        ends = self.vertices[np.column_stack([start[chosen], end[chosen]])]
        middles, outer = ends.mean(axis=1), twins[chosen] == chosen
        for piece, is_near in nearest_pieces(*middles.T).items():
            if (own := outer & is_near).any():
                middles[own] = self.domain.boundary[piece].between(ends[own], np.array([0.5]))[:, 0]
        self._divide(chosen, middles, start, end, opposite, twins)
        return True

    def _divide(
        self,
        chosen: Integers,
        points: Floats,
        start: Integers,
        end: Integers,
        opposite: Integers,
        twins: Integers,
    ) -> None:
        """Put a new vertex on each of some edges."""
        numbers, inner = len(self.vertices) + np.arange(len(chosen)), twins[chosen] != chosen
        sides, middle = (
            np.concatenate([chosen, twins[chosen[inner]]]),
            np.concatenate([numbers, numbers[inner]]),
        )
        self.triangles[sides // 3] = np.column_stack([start[sides], middle, opposite[sides]])
        self.triangles = np.concatenate(
            [self.triangles, np.column_stack([middle, end[sides], opposite[sides]])]
        )
        self.vertices = np.concatenate([self.vertices, points])
        self.sizes = np.concatenate([self.sizes, self.wanted(points)])
        self.stirred = np.zeros(len(self.vertices), dtype=bool)
        self.stirred[np.concatenate([start[sides], end[sides], opposite[sides], middle])] = True

    def _can_move(self, vertex: int, point: Floats) -> bool:
        """Whether the triangles at a vertex would keep half their area."""
        own = self.triangles[(self.triangles == vertex).any(axis=1)]
        moved = np.where((own == vertex)[..., None], point, self.vertices[own])
        return bool((doubled_areas(moved) > doubled_areas(self.vertices[own]) / 2).all())

    def place(self, point: Floats, fixed: Floats) -> None:
        """Make a point of the boundary a vertex. One that is close moves there, unless it is `fixed`."""
        start, end, opposite, twins = self._sides()
        outer = np.flatnonzero(twins == np.arange(len(twins)))
        ends = np.column_stack([start[outer], end[outer]])
        apart = np.linalg.norm(self.vertices[ends] - point, axis=-1)
        lengths = np.linalg.norm(self.vertices[end[outer]] - self.vertices[start[outer]], axis=-1)
        own = (apart.sum(axis=1) / lengths).argmin()
        nearest = ends[own, apart[own].argmin()]
        if _is_among(self.vertices[nearest], fixed) or not self._can_move(nearest, point):
            self._divide(outer[[own]], point[None], start, end, opposite, twins)
            self.settle()
        else:
            self.vertices[nearest] = point

    def settle(self) -> None:
        """Flip edges until none gains by it."""
        for _ in range(_MOST_FLIPS):
            if not self.flip():
                break

    def flip(self) -> bool:
        """Turn the edges whose other diagonal makes better triangles, and say whether there were any."""
        start, end, opposite, twins = self._sides()
        off_axis = self.vertices[:, 1] != 0
        inner = (twins > np.arange(len(twins))) & (off_axis[start] | off_axis[end])
        free = np.flatnonzero(inner & self.stirred[start] & self.stirred[end])

        def turned(sides: Integers) -> Integers:
            return np.column_stack([start[sides], opposite[twins[sides]], opposite[sides]])

        both = np.concatenate([free, twins[free]])
        triangles = np.concatenate([self.triangles[both // 3], turned(both)])
        before, after = self._quality(triangles).reshape(2, 2, -1).min(axis=1)
        gains = np.zeros(len(twins))
        gains[free] = np.where(after > np.maximum(_BETTER * before, 0), after - before, 0)
        chosen = self._independent(gains, twins)
        sides = np.concatenate([chosen, twins[chosen]])
        self.triangles[sides // 3] = turned(sides)
        wishing = np.flatnonzero(gains)
        self.stirred[:] = False
        self.stirred[np.concatenate([start[wishing], end[wishing], opposite[sides]])] = True
        return bool(len(chosen))


def refined(mesh: Triangulation, wanted: Sizes, placed: Sequence[Floats] = ()) -> tuple[Floats, Integers]:
    """The vertices and triangles once no edge is much longer than wanted. The axis stays a mesh line.

    The `placed` points of the boundary become vertices. Raises `SolveError` if that does not come about.
    """
    refinement = _Refinement(mesh, wanted)
    for _ in range(_MOST_PASSES):
        if not refinement.split(longest_first=bool(placed)):
            for point in placed:
                if not _is_among(point, refinement.vertices):
                    refinement.place(point, np.array([*placed, *mesh.domain.corners]))
            return refinement.vertices, refinement.triangles
        if len(refinement.triangles) > len(mesh) + _MOST_ADDED or not np.isfinite(refinement.vertices).all():
            break
        refinement.settle()
    raise SolveError.of("The mesh cannot be graded towards this domain's corners", "use a gentler roof or K")
