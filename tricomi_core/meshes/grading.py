"""How element sizes and penalties shrink towards the corners, where solutions are singular.

Near a corner a solution looks alike at every scale. At the ends of the base that likeness is
stretched: a depth t goes with the width ∫ √(−K) that a characteristic crosses in it, which is
⅔ t^(3/2) for K = y. Elements and penalties follow it, so each layer of the mesh meets the same problem.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from tricomi_core.arrays import Floats
from tricomi_core.geometry.boundary import Piece
from tricomi_core.geometry.domain import Domain
from tricomi_core.geometry.flux import junctions
from tricomi_core.geometry.seams import Seam, Seams
from tricomi_core.meshes.beams import Beams
from tricomi_core.meshes.corners import Corner, domain_corners, seam_corner
from tricomi_core.meshes.growth import growth


class Scaling(NamedTuple):
    """The penalties' weight and the elements' stretch, as arrays (n,) at some points."""

    weight: Floats  # on the penalties: 1 far from every corner
    stretch: Floats  # the width of a well-shaped element over its height


class Grading:
    """The corners of a domain and of its data, and the sizes and weights that they call for.

    Penalties with the weight ρᵏ admit powers above 1 − k/2, so much more than k = 2 admits errors that grow.
    They stay in balance with A_h at every scale if the multiplier falls like ρᵏ⁻¹; otherwise one of the two
    swamps the other.
    """

    def __init__(self, domain: Domain, seams: Seams) -> None:
        self._domain, self.seams, self.corners = domain, seams, domain_corners(domain)
        self.corners[3:] = map(self._grown, self.corners[3:])
        depths = -domain.y_c * np.geomspace(1e-10, 1, 201)
        widths = np.maximum.accumulate(np.maximum(domain.characteristics.reach(-depths), 1e-100))
        self._log_depths, self._log_widths = np.log(depths), np.log(widths)
        self.placed = seams = (*seams, *junctions(domain))  # each gets a vertex
        # A jump on Γ1 is spread over its facets, and smaller ones there would outrun those along its beam.
        for seam in (seam for seam in seams if seam.piece is Piece.ROOF or not seam.is_jump):
            self._add(seam)
        self._beams = Beams(domain, seams, self._depth_of) if seams else None

    def __reduce__(self) -> tuple[object, tuple[Domain, Seams]]:
        return grading_of, (self._domain, self.seams)

    def _grown(self, corner: Corner) -> Corner:
        """A corner of the roof, in the size and the shape of the elements at its height."""
        [(width, height)] = growth(self._domain, np.array([corner.y])).tolist()
        return replace(corner, scale=width, stretch=width / height)

    def _add(self, seam: Seam) -> None:
        """Make a seam a corner. On one of the domain's, the worse of the two counts."""
        corner = seam_corner(seam, float(self.scaling(np.array([[seam.x, seam.y]])).stretch[0]))
        for same in [each for each in self.corners[2:] if abs(each.x - seam.x) + abs(each.y - seam.y) < 1e-9]:
            self.corners.remove(same)
            weight = max(corner.weight_power, same.weight_power)
            corner = replace(corner, power=min(corner.power, same.power), weight_power=weight)
        others = [*self._domain.corners, *((other.x, other.y) for other in self.placed)]
        apart = (math.dist(other, (seam.x, seam.y)) for other in others)
        self.corners.append(replace(corner, room=min(gap for gap in apart if gap > 1e-9)))

    def _depth_of(self, width: Floats) -> Floats:
        return np.asarray(np.exp(np.interp(np.log(width), self._log_widths, self._log_depths)))

    def _distances(self, corner: Corner, points: Floats, least: float = 1e-30) -> tuple[Floats, Floats]:
        """The distance ρ of points (n, 2) from a corner, as a width and as the height that goes with it."""
        across, up = np.abs(points - [corner.x, corner.y]).T
        if corner.y:
            distance = np.maximum(np.hypot(across, corner.stretch * up) / corner.scale, least)
            return distance, distance / corner.stretch
        height = np.hypot(up, self._depth_of(np.maximum(across, least)))
        return np.exp(np.interp(np.log(height), self._log_depths, self._log_widths)), height

    def sizes(self, points: Floats, p: int, h: float) -> Floats:
        """The wanted width and height (n, 2) of elements."""
        sizes = h * growth(self._domain, points[:, 1])
        for corner in self.corners:
            width, height = self._distances(corner, points, corner.innermost(p, h))
            share = corner.share(width, p, h)
            near = width < max(corner.radius, h)
            sizes[near] = np.minimum(sizes, corner.scale * share[:, None] * np.c_[width, height])[near]
        return np.minimum(sizes, self._beams.sizes(points, p, h)) if self._beams else sizes

    def added_elements(self, p: int, h: float) -> int:
        """About how many elements the grading adds, for estimates of time and memory."""
        total = self._beams.added_elements(p, h) if self._beams else 0.0
        for corner in self.corners:
            # Rings at equal steps of ln ρ, each across half a turn.
            outermost = corner.radius / (10 if corner.of_data else 1)  # beyond it the beams have counted
            rings, step = np.linspace(np.log(corner.innermost(p, h)), np.log(outermost), 40, retstep=True)
            total += 7 * max(step, 0) * (corner.share(np.exp(rings), p, h) ** -2.0).sum()
        return round(total)

    def _powers(self, points: Floats, power_of: Callable[[Corner], float]) -> Floats:
        """The product of min(1, ρ) to each corner's power.

        Corners that lie close must not multiply, or next to no penalty would be left round them. So of the
        roof's kinks only the least factor counts, and so of the data's. From afar, one of those and the
        domain's nearest act as the worse one.
        """
        distances = {each: np.minimum(1, self._distances(each, points)[0]) for each in self.corners}
        powers = {each: max(0, power_of(each)) for each in self.corners}
        own = [each for each in self.corners if not each.of_data]
        product, of_kinks, of_data = np.ones((3, len(points)))
        for corner in self.corners:
            factor = distances[corner] ** powers[corner]
            if corner.of_data:
                other = own[np.argmin([math.hypot(each.x - corner.x, each.y - corner.y) for each in own])]
                both = np.maximum(distances[corner], distances[other]) ** min(powers[corner], powers[other])
                of_data = np.minimum(of_data, factor / both)
            elif corner.y > 0:
                of_kinks = np.minimum(of_kinks, factor)
            else:
                product *= factor
        return np.asarray(product * of_kinks * of_data)

    def scaling(self, points: Floats) -> Scaling:
        stretch = np.divide(*growth(self._domain, points[:, 1]).T)
        for end in self.corners[:2]:
            width, height = np.minimum(1, self._distances(end, points))
            stretch *= width / height
        return Scaling(self._powers(points, lambda corner: corner.weight_power), stretch)

    def damping(self, points: Floats, vanishing: bool) -> Floats:
        """The factor (n,) that makes a multiplier fall like ρᵏ⁻¹. A `vanishing` one brings a ρ at (1, 0)."""
        return self._powers(points, lambda each: each.weight_power - (2 if vanishing and each.x == 1 else 1))


@lru_cache(maxsize=64)
def grading_of(domain: Domain, seams: Seams = ()) -> Grading:
    return Grading(domain, seams)
