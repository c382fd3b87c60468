"""The seams of boundary data: the points at which they jump, have a kink, or start like a root."""

from typing import NamedTuple

import numpy as np

from tricomi_core.arrays import Floats
from tricomi_core.formulas import Formula
from tricomi_core.formulas.zeros import zeros_along
from tricomi_core.geometry.boundary import Piece
from tricomi_core.geometry.domain import Domain

MOST_SEAMS = 12  # that are treated. Each adds some hundred elements.
_ALONG = np.linspace(0, 1, 1002)[1:-1]
_STENCIL = np.arange(6) - 2.5
_SMOOTH = 2.5  # from this power on, the elements that happen to be there will do
_NEGLIGIBLE = 1e-6  # of the data's size, for what a seam adds within a twentieth of its piece
_AT_CORNER = 1e-9
_AT_END = 1e-7  # of a piece: what happens closer to its ends is left to their corners


class Seam(NamedTuple):
    """A point of Γ0, Γ1 or Γ2 near which the data vary like ρ^`power`: 0 for a jump, and 1 for a kink."""

    piece: Piece
    x: float
    y: float
    power: float
    is_junction: bool = False

    @property
    def is_jump(self) -> bool:
        return self.power < 0.05

    def as_junction(self) -> "Seam":
        """It as a point at which the boundary condition changes. There u is like the root of the distance."""
        return self._replace(power=0.5, is_junction=True)


Seams = tuple[Seam, ...]


def trace(domain: Domain, data: Formula, piece: Piece, along: Floats) -> Floats:
    """Data on a piece of the boundary, at shares in [0, 1] of the way along it."""
    return data(*domain.boundary[piece].at(along))


def size_on(domain: Domain, data: Formula, piece: Piece) -> float:
    """The largest magnitude of data on a piece."""
    return float(np.abs(np.nan_to_num(trace(domain, data, piece, _ALONG), posinf=0, neginf=0)).max())


def seams_of(domain: Domain, data: Formula, piece: Piece) -> Seams:
    """The seams of some data on one piece, in order. Of hundreds, only some are found.

    Across a seam the fourth differences fall like the step to its power, and elsewhere like its fourth.
    """
    places = zeros_along([*data.switches(), *data.branches()], domain.boundary[piece].at)
    places = places[(places > _AT_END) & (places < 1 - _AT_END)]
    if not places.size:
        return ()
    gaps = np.diff(places, prepend=0, append=1)
    steps = np.minimum(1e-4, np.minimum(gaps[:-1], gaps[1:]) / 5)
    values = trace(
        domain, data, piece, places + np.multiply.outer(_STENCIL, [steps, steps / 8]).swapaxes(0, 1)
    )
    with np.errstate(all="ignore"):
        wide, narrow = np.abs(np.diff(values, 4, axis=1)).max(axis=1)
        powers = np.maximum(np.log(wide / narrow) / np.log(8), 0).round(2)
        size = np.maximum(size_on(domain, data, piece), np.abs(values).max(axis=(0, 1)))
        matters = (narrow > 1e-13 * size) & (wide * (0.05 / steps) ** powers > _NEGLIGIBLE * size)
    kept = matters & (powers < _SMOOTH)
    points = np.column_stack(domain.boundary[piece].at(places[kept]))
    for corner in domain.corners:  # a vertex just beside one would make a sliver
        points[np.abs(points - corner).sum(axis=1) < _AT_CORNER] = corner
    return tuple(Seam(piece, x, y, power) for x, y, power in np.c_[points, powers[kept]].tolist())
