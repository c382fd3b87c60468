"""Integrals over cells, refined where the integrand is rough. Each comes with its slack."""

from collections.abc import Callable, Sequence
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from tricomi_core.arrays import Floats, Integers
from tricomi_core.meshes.cells import Cells, Sites

Integrand = Callable[[Sites], Floats]

_EDGE = 1e-4  # of a box: so far inside it stand the nodes that only watch for a jump
_TOLERANCE = 1e-7  # on a box's roughness, as a share of ∫ |F|. Its rule is exact to twice that degree.
_MOST_SPLITS = 600
_SMALLEST = 1e-11  # floats near x = 1 resolve no smaller box
_UNSEEN_LEVELS = 5  # what splitting the smallest boxes for ever would add, in their last change
_SAFETY = 3  # on what the last splits changed, which beside a pole is less than what is left
_ROUNDING = 1e-14


class Found(NamedTuple):
    """A number, and how far from it the search may have stopped."""

    value: float
    slack: float = 0.0


class UnboundedError(ArithmeticError):
    """The integrand has no value at the scaled point in `args`, or its integral diverges there."""


@cache
def rule_of(count: int, dimension: int) -> tuple[Floats, Floats, Floats]:
    """The nodes along a side, and on their grid the weights (q,) and the rows (edges, q) of roughness.

    The nodes are Gauss's, and two at the edges. Roughness is how far the former's interpolant misses there.
    """
    gauss, of_gauss = legendre.leggauss(count)
    nodes = np.array([2 * _EDGE - 1, *gauss, 1 - 2 * _EDGE])
    interpolant = legendre.legvander(nodes, count - 1) @ np.linalg.inv(legendre.legvander(gauss, count - 1))
    sides = np.pad(interpolant, [(0, 0), (1, 1)]), np.pad(of_gauss / 2, 1)
    fitted, weights = (np.asarray(np.kron(side, side) if dimension == 2 else side, float) for side in sides)
    return (nodes + 1) / 2, weights, (fitted - np.eye(len(weights)))[weights == 0]


def nodes_of(points: int) -> Floats:
    """The nodes in [0, 1] of the rule with so many of Gauss's."""
    return rule_of(points, 1)[0]


def _first_nodes(count: int, dimension: int, points: int) -> Floats:
    return np.broadcast_to(nodes_of(points), (dimension, count, points + 2))


class Grid(NamedTuple):
    """Some cells with the sites of their first rule, which is exact for squares of degree p."""

    cells: Cells
    points: int  # of Gauss, along a side
    sites: Sites

    @classmethod
    def of(cls, cells: Cells, p: int) -> "Grid":
        count = len(cells.elements)
        return cls(cells, p + 2, cells.sites(np.arange(count), _first_nodes(count, cells.dimension, p + 2)))


class Samples(NamedTuple):
    """An integrand times the density of its sites (boxes, q), and their places."""

    values: Floats
    x: Floats
    y: Floats

    @classmethod
    def at(cls, sites: Sites, integrand: Integrand) -> "Samples":
        return cls(integrand(sites) * sites.density, sites.x, sites.y)


Sampler = Callable[[Integers, Floats], Samples]  # in some cells, on the grids that parameters span


def sampler_of(sites: Callable[[Integers, Floats], Sites], integrand: Integrand) -> Sampler:
    return lambda which, parameters: Samples.at(sites(which, parameters), integrand)


class Integrals(NamedTuple):
    """∫ F and ∫ |F| on each of some cells, the slack of their sum, and the place that adds most to that."""

    values: Floats
    sizes: Floats
    slack: float
    roughest: Floats


class _Boxes(NamedTuple):
    """Parts of cells, as arrays (boxes, …), with what a rule finds on each."""

    owner: Integers  # its cell's place among those that are integrated
    corner: Floats  # (boxes, dimension), in the cell's parameters
    side: Floats
    integral: Floats
    roughness: Floats  # NaN once it is too small to split
    change: Floats  # its share of what splitting its parent changed
    place: Floats  # (boxes, 2)


def require_finite(samples: Samples, needed: Floats) -> None:
    if (broken := ~np.isfinite(samples.values) & (needed != 0)).any():
        raise UnboundedError(samples.x[broken][0], samples.y[broken][0])


def _measured(samples: Samples, side: Floats, dimension: int, points: int) -> tuple[Floats, Floats, Floats]:
    """For each box: the integral, that of |F|, and the roughness."""
    _, weights, misses = rule_of(points, dimension)
    values, (_, x, y) = samples.values * side[:, None] ** dimension, samples
    if not np.isfinite(values).all():
        require_finite(samples, weights)
        values = np.nan_to_num(values, posinf=0, neginf=0)
    extent = np.hypot(x[:, -1] - x[:, 0], y[:, -1] - y[:, 0])
    roughness = np.where(extent > _SMALLEST, np.abs(values @ misses.T).max(axis=1), np.nan)
    return values @ weights, np.abs(values) @ weights, roughness


def _place(samples: Samples) -> Floats:
    return np.column_stack([samples.x[:, 0], samples.y[:, 0]])


def _split(sample: Sampler, cells: Integers, points: int, parents: _Boxes) -> _Boxes:
    dimension = parents.corner.shape[1]
    offsets = np.array([*product((0, 1), repeat=dimension)])
    owner, side = parents.owner.repeat(len(offsets)), parents.side.repeat(len(offsets)) / 2
    corner = (parents.corner[:, None] + offsets * parents.side[:, None, None] / 2).reshape(-1, dimension)
    samples = sample(cells[owner], corner.T[..., None] + side[:, None] * nodes_of(points))
    integrals, _, roughness = _measured(samples, side, dimension, points)
    change = (integrals.reshape(-1, len(offsets)).sum(axis=1) - parents.integral) / len(offsets)
    return _Boxes(owner, corner, side, integrals, roughness, change.repeat(len(offsets)), _place(samples))


def integrate(
    sample: Sampler,
    cells: Integers,
    dimension: int,
    points: int,
    first: Samples | None = None,
    splits: int | None = None,
) -> Integrals:
    """The integrals over some cells, whose `first` samples may be known. The roughest boxes are split first.

    Raises `UnboundedError`.
    """
    count, splits = len(cells), splits or _MOST_SPLITS
    first = first or sample(cells, _first_nodes(count, dimension, points))
    integrals, sizes, roughness = _measured(first, np.ones(count), dimension, points)
    whole = np.arange(count), np.zeros((count, dimension)), np.ones(count)
    boxes = _Boxes(*whole, integrals, roughness, np.nan_to_num(roughness) / 10, _place(first))
    size = float(sizes.sum())
    while splits and (rough := np.flatnonzero(boxes.roughness > _TOLERANCE * size)).size:
        rough = rough[boxes.roughness[rough] > 1e-2 * boxes.roughness[rough].max()]
        chosen = rough[np.argsort(-boxes.roughness[rough])[:splits]]
        children = _split(sample, cells, points, _Boxes(*(part[chosen] for part in boxes)))
        boxes = _Boxes(
            *(
                np.concatenate([np.delete(old, chosen, 0), new])
                for old, new in zip(boxes, children, strict=True)
            )
        )
        size, splits = max(size, float(np.abs(boxes.integral).sum())), splits - len(chosen)
    # A smooth box is far better than its roughness says, and far better than its parent.
    bound = np.where(boxes.roughness <= _TOLERANCE * size, boxes.roughness * (boxes.side < 1), np.inf)
    changes = boxes.change.clip(-bound, bound) * np.where(np.isnan(boxes.roughness), _UNSEEN_LEVELS, 1)
    slack = _SAFETY * max(abs(float(changes.sum())), 2 * float(np.linalg.norm(changes))) + _ROUNDING * size
    values, later = np.zeros((2, count))
    np.add.at(values, boxes.owner, boxes.integral)
    np.add.at(later, boxes.owner, np.abs(boxes.integral))
    return Integrals(values, np.maximum(sizes, later), slack, boxes.place[np.abs(changes).argmax()])


def total(parts: Sequence[Integrals], bounded: bool) -> Found:
    """The sum of some integrals. Raises `UnboundedError` if it does not settle, and may not be `bounded`."""
    slack = sum(part.slack for part in parts)
    if slack > _SAFETY * 1e-2 * sum(part.sizes.sum() for part in parts) and not bounded:
        raise UnboundedError(*max(parts, key=lambda part: part.slack).roughest)
    return Found(float(sum(part.values.sum() for part in parts)), slack)
