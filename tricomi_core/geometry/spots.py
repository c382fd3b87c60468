"""The narrow peaks of a formula, which can fall between all the points of a quadrature rule.

Sampling would miss them too. So they are sought where the formula's inner parts, which are broad, are least.
"""

from collections.abc import Callable
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy.ndimage import minimum_filter

from tricomi_core.arrays import Floats
from tricomi_core.formulas import Formula
from tricomi_core.geometry.boundary import Piece
from tricomi_core.geometry.domain import Domain
from tricomi_core.geometry.regularity import interior_points

_MOST_PARTS, _MOST_PAIRED, _MOST_DIPS = 16, 6, 8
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
    samples: Floats  # a grid for each patch
    pattern: Floats  # of a search, about its best place so far
    turns: Floats  # the directions from a peak, less their opposites


@lru_cache(maxsize=32)
def _ground(domain: Domain, piece: Piece | None) -> _Ground:
    if piece is None:
        pattern = np.add.outer(_LINE, 1j * _LINE).ravel()
        return _Ground(
            lambda z: (z.real, z.imag),
            (interior_points(domain) @ [1, 1j]).reshape(-1, 24, 24),
            pattern,
            _TURNS,
        )
    along = np.linspace(0, 2, 401)[None, 1:-1]
    return _Ground(lambda t: domain.boundary[piece].at(t.clip(0, 2) / 2), along, _LINE, np.ones(1))


def _least(parts: tuple[Formula, ...], ground: _Ground) -> Floats:
    """Where the sum of some parts' magnitudes has its lowest dips, by zooming in on each."""

    def sizes(places: Floats) -> Floats:
        points = ground.points(places)
        total: Floats = np.sum([np.abs(part(*points)) for part in parts], axis=0)
        return np.nan_to_num(total, nan=np.inf)

    first = sizes(ground.samples)
    dips = first <= minimum_filter(first, (1, *[3] * (first.ndim - 1)), mode="nearest")
    best = ground.samples[dips][first[dips].argsort()[:_MOST_DIPS]]
    for radius in 0.1 / 4.0 ** np.arange(12):
        places = best[:, None] + radius * ground.pattern
        best = places[np.arange(len(best)), sizes(places).argmin(axis=1)]
    return np.asarray(best[np.unique(best.round(5), return_index=True)[1]])


def _peak(formula: Formula, place: Floats, ground: _Ground) -> Spot | None:
    """The peak at a place, if there is one. The mean of opposite points takes out a slope, or a step."""
    steps = np.outer(_RADII, ground.turns)
    values = np.nan_to_num(
        formula(*ground.points(place + np.array([steps, -steps]))), posinf=0, neginf=0
    ).mean(axis=0)
    excess = np.abs(values - np.median(values[-1]))
    heights = excess.max(axis=1)
    if not heights[-2:].max() < 0.2 * heights.max() or heights.max() < 1e-9 * np.abs(values).max():
        return None
    rings = (2 * np.pi * _RADII**2 if len(ground.turns) > 1 else 2 * _RADII) * np.log(_RADII[1] / _RADII[0])
    width = 1.2 * _RADII[heights > heights.max() / np.e].max()  # half a step on
    mass = (rings * excess.mean(axis=1))[4 * width > _RADII].sum()
    return Spot(*map(float, (*ground.points(place), width, mass)))


def _inside(domain: Domain, spot: Spot) -> Spot | None:
    """A peak, or where its centre lies just outside the domain, the flank of it that lies inside."""
    places = complex(*spot[:2]) + spot.width * np.outer(np.arange(0, 3.1, 0.5), [*_TURNS, *-_TURNS]).ravel()
    inside = places[domain.contains(np.asarray(places.real, float), np.asarray(places.imag, float))]
    return spot._replace(x=float(inside[0].real), y=float(inside[0].imag)) if inside.size else None


def spots_of(domain: Domain, formula: Formula, piece: Piece | None = None) -> list[Spot]:
    """A formula's peaks in the domain, or on a piece of its boundary."""
    parts, ground = formula.steep_parts()[:_MOST_PARTS], _ground(domain, piece)
    # A product of two ridges has its peak where they cross.
    pairs = combinations(parts[:_MOST_PAIRED], 2) if piece is None else ()
    with np.errstate(all="ignore"):
        found = [_peak(formula, at, ground) for own in (*pairs, *zip(parts)) for at in _least(own, ground)]
    spots: list[Spot] = []
    # From beside a peak it is seen too, as a wider one with less mass.
    for peak in sorted(filter(None, found), key=lambda each: -each.mass):
        spot = _inside(domain, peak) if piece is None else peak
        if spot and all(np.hypot(spot.x - s.x, spot.y - s.y) > 2 * s.width for s in spots):
            spots.append(spot)
    return spots


def bulk_of(domain: Domain, formula: Formula, piece: Piece | None = None) -> float:
    """About the integral of a formula's magnitude, as far as its broad features make it."""
    ground = _ground(domain, piece)
    sizes = np.sort(np.abs(np.nan_to_num(formula(*ground.points(ground.samples)))), axis=None)
    return float(2 * sizes[:-4].mean())
