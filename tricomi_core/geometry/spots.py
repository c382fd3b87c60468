"""The narrow peaks of a formula, which can fall between all the points of a quadrature rule.

Sampling would miss them too. So they are sought where the formula's inner parts, which are broad, are least.
"""

from collections.abc import Callable
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from tricomi_core.arrays import Floats
from tricomi_core.formulas import Formula
from tricomi_core.geometry.domain import Domain
from tricomi_core.geometry.regularity import interior_points, piece_points

_MOST_PARTS, _MOST_PAIRED = 16, 6
_RADII = np.geomspace(1e-7, 0.1, 41)
_TURNS = np.exp(1j * np.pi * (np.arange(8) + 0.3) / 8)
_LINE = np.linspace(-1, 1, 9)
Placed = Callable[[Floats], tuple[Floats, Floats]]  # places, as complex numbers, to x and y


class Spot(NamedTuple):
    """A peak at a scaled point. Its `mass` is the integral of what it adds, over the domain or a piece."""

    x: float
    y: float
    width: float
    mass: float


class _Ground(NamedTuple):
    """The domain or a piece of its boundary, with its places as complex numbers."""

    points: Placed
    samples: Floats
    pattern: Floats  # of a search, about its best place so far
    turns: Floats  # the directions from a peak, less their opposites


@lru_cache(maxsize=32)
def _ground(domain: Domain, piece: int | None) -> _Ground:
    if piece is None:
        pattern = np.add.outer(_LINE, 1j * _LINE).ravel()
        return _Ground(lambda z: (z.real, z.imag), interior_points(domain) @ [1, 1j], pattern, _TURNS)
    along = np.linspace(0, 2, 401)[1:-1]
    return _Ground(lambda t: piece_points(domain, piece, t.clip(0, 2) / 2), along, _LINE, np.ones(1))


def _least(parts: tuple[Formula, ...], ground: _Ground) -> Floats:
    """Where the sum of some parts' magnitudes is least, by zooming in."""
    places = ground.samples
    for radius in 0.1 / 4.0 ** np.arange(12):
        points = ground.points(places)
        sizes = np.sum([np.abs(part(*points)) for part in parts], axis=0)
        best = places[np.nan_to_num(sizes, nan=np.inf).argmin()]
        places = best + radius * ground.pattern
    return np.asarray(best)


def _peak(formula: Formula, place: Floats, ground: _Ground) -> Spot | None:
    """The peak at a place, if there is one. The mean of opposite points takes out a slope, or a step."""
    steps = np.outer(_RADII, ground.turns)
    values = np.nan_to_num(
        formula(*ground.points(place + np.array([steps, -steps]))), posinf=0, neginf=0
    ).mean(axis=0)
    excess = np.abs(values - np.median(values[-1]))
    heights = excess.max(axis=1)
    if not heights[-2] < 0.2 * heights.max() or heights.max() < 1e-9 * np.abs(values).max():
        return None
    rings = (2 * np.pi * _RADII**2 if len(ground.turns) > 1 else 2 * _RADII) * np.log(_RADII[1] / _RADII[0])
    width = 1.2 * _RADII[heights > heights.max() / np.e].max()  # half a step on
    mass = (rings * excess.mean(axis=1))[4 * width > _RADII].sum()
    return Spot(*map(float, (*ground.points(place), width, mass)))


def spots_of(domain: Domain, formula: Formula, piece: int | None = None) -> list[Spot]:
    """A formula's peaks in the domain, or on a piece of its boundary. An inner part leads to one at most."""
    parts, ground = formula.steep_parts()[:_MOST_PARTS], _ground(domain, piece)
    # A product of two ridges has its peak where they cross.
    pairs = combinations(parts[:_MOST_PAIRED], 2) if piece is None else ()
    spots: list[Spot] = []
    with np.errstate(all="ignore"):
        for own in (*pairs, *((part,) for part in parts)):
            spot = _peak(formula, _least(own, ground), ground)
            is_new = spot and all(np.hypot(spot.x - s.x, spot.y - s.y) > 2 * s.width for s in spots)
            if spot and is_new and (piece is not None or domain.contains(*np.array(spot[:2]))):
                spots.append(spot)
    return spots


def bulk_of(domain: Domain, formula: Formula, piece: int | None = None) -> float:
    """About the integral of a formula's magnitude, as far as its broad features make it."""
    ground = _ground(domain, piece)
    sizes = np.sort(np.abs(np.nan_to_num(formula(*ground.points(ground.samples)))))
    return float(2 * sizes[:-4].mean())
