"""The characteristics along which a seam of the data is felt, and the element sizes that follow them.

In x and Y = ∫ √|K| dy the equation is Laplace's above the axis, and the wave equation below. A seam of the
roof at the height Y = η leaves a feature of width η on the axis, which keeps that width on its way to Γ2.
A seam of Γ1 runs up to the axis with no width at all, and is reflected there.
"""

import math
from collections.abc import Callable
from functools import cache

import numpy as np

from tricomi_core.arrays import Floats
from tricomi_core.geometry.boundary import Piece
from tricomi_core.geometry.domain import Domain
from tricomi_core.geometry.seams import Seam, Seams
from tricomi_core.meshes.corners import seam_corner

_RADII = {Piece.ROOF: 0.4, Piece.LEFT: 0.25}  # within which elements shrink, by the piece of a seam
_NARROWEST = 1 / 4  # of h/p, for the elements along a beam
_FILL = 0.4  # of its width times its height, for an element's area
_MOST_ADDED = 10  # elements, in units of p/h². Beyond that the narrowest ones are made wider.


class Beams:
    """The beams of some seams. `depth_of` gives the height of an element of some width on the axis."""

    def __init__(self, domain: Domain, seams: Seams, depth_of: Callable[[Floats], Floats]) -> None:
        self._domain, self._seams, self._depth_of = domain, seams, depth_of
        self._narrowest = cache(self._affordable)

    def _widths(self, seam: Seam, points: Floats, p: int, h: float, narrowest: float) -> Floats:
        reach, corner = self._domain.characteristics.reach, seam_corner(seam, 1)
        across = points[:, 0] - seam.x - reach(seam.y)
        up, below = self._domain.rise(points[:, 1]) - self._domain.rise(seam.y), reach(points[:, 1])
        on_roof = seam.piece is Piece.ROOF
        beside = across - below if on_roof else np.abs(across) - below
        distance = np.maximum(np.hypot(beside, up), corner.innermost(p, h))
        widths = h * (distance / _RADII[seam.piece]) ** (1 - corner.power / p)
        if on_roof:  # its beam is smooth, so a high degree needs fewer elements across it
            widths *= np.interp(p, [4, 6], [1, 1.15])
            # Close to (1, 0) it is short, and may be all that there is of u. It can afford to be finer.
            length = min(1, math.hypot(1 - seam.x, self._domain.rise(seam.y)))
            widths *= np.clip(2 * np.maximum(length, distance), 0.01, 1) ** 0.25
            narrowest *= length**1.25
        widths = np.minimum(widths, distance)
        if not on_roof:
            return np.asarray(np.maximum(widths, narrowest))
        # Above the axis, and close to the seam, elements go on shrinking.
        least = np.minimum(narrowest, np.hypot(across, up - below) / 2)
        return np.asarray(np.maximum(widths, np.where(below > 0, least, 0)))

    def _sizes(self, points: Floats, p: int, h: float, narrowest: float) -> Floats:
        widths = np.min([self._widths(seam, points, p, h, narrowest) for seam in self._seams], axis=0)
        slopes = np.sqrt(np.nan_to_num(np.abs(self._domain.K(y=points[:, 1]))))
        return np.column_stack(
            [widths, np.minimum(widths / np.maximum(slopes, 1e-9), self._depth_of(widths))]
        )

    def _added(self, p: int, h: float, narrowest: float) -> float:
        domain = self._domain
        s, t = (part.ravel() for part in np.meshgrid(np.arange(-0.99, 1, 0.02), np.arange(0.025, 1, 0.05)))
        y, top = domain.y_c * t, domain.roof.height(s)
        half = domain.half_width(y)
        areas = 2 * np.r_[-domain.y_c * half, top] / len(s)
        sizes = self._sizes(np.c_[np.r_[s * half, s], np.r_[y, top * t]], p, h, narrowest).clip(narrowest, h)
        # The grid misses the core of a short beam. That has at most as many elements as a long one's.
        short = [
            (float(self._domain.rise(s.y)), abs(1 - s.x))
            for s in self._seams
            if s.piece is Piece.ROOF and s.x > 0
        ]
        cores = sum(
            length / max(gap, 2.5 * narrowest * length) / (2 * h) ** 2
            for gap, length in short
            if gap < 2.5 * narrowest
        )
        return cores + float(areas @ (1 / sizes.prod(axis=1) - h**-2)) / _FILL

    def _affordable(self, p: int, h: float) -> float:
        narrowest = _NARROWEST * h / p
        while narrowest < h and self._added(p, h, narrowest) > _MOST_ADDED * p / h**2:
            narrowest *= 1.25
        return narrowest

    def sizes(self, points: Floats, p: int, h: float) -> Floats:
        """The wanted width and height (n, 2) of elements."""
        return self._sizes(points, p, h, self._narrowest(p, h))

    def added_elements(self, p: int, h: float) -> float:
        """About how many elements they add."""
        return self._added(p, h, self._narrowest(p, h))
