"""Integrals and extremes over cells, refined where the integrand is rough. Each comes with its slack."""

from collections.abc import Callable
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
_ROUNDING = 1e-15
_CANDIDATES, _ZOOM_NODES, _ZOOMS = 12, 11, 8


class Found(NamedTuple):
    """A number, and how far from it the search may have stopped."""

    value: float
    slack: float = 0.0


class NotFiniteError(ArithmeticError):
    """The integrand has no value at the scaled point in `args`, or its integral diverges there."""


@cache
def _rule(count: int, dimension: int) -> tuple[Floats, Floats, Floats]:
    """The nodes along a side, and on their grid the weights (q,) and the rows (edges, q) of roughness.

    The nodes are Gauss's, and two at the edges. Roughness is how far the former's interpolant misses there.
    """
    gauss, of_gauss = legendre.leggauss(count)
    nodes = np.array([2 * _EDGE - 1, *gauss, 1 - 2 * _EDGE])
    interpolant = legendre.legvander(nodes, count - 1) @ np.linalg.inv(legendre.legvander(gauss, count - 1))
    sides = np.pad(interpolant, [(0, 0), (1, 1)]), np.pad(of_gauss / 2, 1)
    fitted, weights = (np.asarray(np.kron(side, side) if dimension == 2 else side, float) for side in sides)
    return (nodes + 1) / 2, weights, (fitted - np.eye(len(weights)))[weights == 0]


class Grid(NamedTuple):
    """Some cells with the sites of their first rule, which is exact for squares of degree p."""

    cells: Cells
    points: int  # of Gauss, along a side
    sites: Sites

    @classmethod
    def of(cls, cells: Cells, p: int) -> "Grid":
        nodes, every = _rule(p + 2, cells.dimension)[0], np.arange(len(cells.elements))
        parameters = np.broadcast_to(nodes, (cells.dimension, len(every), len(nodes)))
        return cls(cells, p + 2, cells.sites(every, parameters))


class _Boxes(NamedTuple):
    """Parts of cells, as arrays (boxes, …), with what a rule finds on each."""

    cell: Integers
    corner: Floats  # (boxes, dimension), in the cell's parameters
    side: Floats
    integral: Floats
    roughness: Floats  # NaN once it is too small to split
    change: Floats  # its share of what splitting its parent changed
    place: Floats  # (boxes, 2)


def _require_finite(values: Floats, sites: Sites, needed: Floats) -> None:
    if (broken := ~np.isfinite(values) & (needed != 0)).any():
        raise NotFiniteError(sites.x[broken][0], sites.y[broken][0])


def _measured(grid: Grid, integrand: Integrand, sites: Sites, side: Floats) -> tuple[Floats, Floats, Floats]:
    """For each box: the integral, that of |F|, and the roughness."""
    _, weights, misses = _rule(grid.points, grid.cells.dimension)
    values = integrand(sites) * sites.density * side[:, None] ** grid.cells.dimension
    if not np.isfinite(values).all():
        _require_finite(values, sites, weights)
        values = np.nan_to_num(values, posinf=0, neginf=0)
    extent = np.hypot(sites.x[:, -1] - sites.x[:, 0], sites.y[:, -1] - sites.y[:, 0])
    roughness = np.where(extent > _SMALLEST, np.abs(values @ misses.T).max(axis=1), np.nan)
    return values @ weights, np.abs(values) @ weights, roughness


def _place(sites: Sites) -> Floats:
    return np.column_stack([sites.x[:, 0], sites.y[:, 0]])


def _split(grid: Grid, integrand: Integrand, parents: _Boxes) -> _Boxes:
    dimension = grid.cells.dimension
    offsets, nodes = np.array([*product((0, 1), repeat=dimension)]), _rule(grid.points, dimension)[0]
    cell, side = parents.cell.repeat(len(offsets)), parents.side.repeat(len(offsets)) / 2
    corner = (parents.corner[:, None] + offsets * parents.side[:, None, None] / 2).reshape(-1, dimension)
    sites = grid.cells.sites(cell, corner.T[..., None] + side[:, None] * nodes)
    integrals, _, roughness = _measured(grid, integrand, sites, side)
    change = (integrals.reshape(-1, len(offsets)).sum(axis=1) - parents.integral) / len(offsets)
    return _Boxes(cell, corner, side, integrals, roughness, change.repeat(len(offsets)), _place(sites))


def integral(grid: Grid, integrand: Integrand, bounded: bool) -> tuple[Found, Floats]:
    """The integral over the cells, and ∫ |F| on each. The roughest boxes are split first.

    Raises `NotFiniteError`, also where an integrand that is not known to be `bounded` does not settle.
    """
    count, dimension = len(grid.cells.elements), grid.cells.dimension
    integrals, sizes, roughness = _measured(grid, integrand, grid.sites, np.ones(count))
    whole = np.arange(count), np.zeros((count, dimension)), np.ones(count)
    boxes = _Boxes(*whole, integrals, roughness, np.nan_to_num(roughness) / 10, _place(grid.sites))
    size, splits = float(sizes.sum()), _MOST_SPLITS
    while splits and (rough := np.flatnonzero(boxes.roughness > _TOLERANCE * size)).size:
        rough = rough[boxes.roughness[rough] > 1e-2 * boxes.roughness[rough].max()]
        chosen = rough[np.argsort(-boxes.roughness[rough])[:splits]]
        children = _split(grid, integrand, _Boxes(*(part[chosen] for part in boxes)))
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
    slack = max(abs(float(changes.sum())), 2 * float(np.linalg.norm(changes)))
    if slack > 1e-2 * size and not bounded:
        raise NotFiniteError(*boxes.place[np.abs(changes).argmax()])
    return Found(float(boxes.integral.sum()), slack + _ROUNDING * size), sizes


def maximum(grid: Grid, integrand: Integrand, bounded: bool) -> tuple[Found, int]:
    """The largest value and its element, found by zooming in on the best cells. Raises `NotFiniteError`."""
    nodes, weights, _ = _rule(grid.points, 2)
    values = integrand(grid.sites)
    _require_finite(values, grid.sites, weights)
    values = np.where(np.isnan(values), -np.inf, values)
    which = np.argsort(-values.max(axis=1), kind="stable")[:_CANDIDATES]
    rows, best = np.arange(len(which)), values[which].max(axis=1)
    centres = nodes[np.array(np.divmod(values[which].argmax(axis=1), len(nodes)))]
    history, spread = [best.max()], best.max() - values[np.isfinite(values)].min()
    for radius in 0.5 * 0.2 ** np.arange(_ZOOMS):
        # Just inside, as on the edge itself a comparison such as y > 0 could go either way.
        tried = (centres[..., None] + radius * np.linspace(-1, 1, _ZOOM_NODES)).clip(1e-12, 1 - 1e-12)
        sites = grid.cells.sites(which, tried)
        values = np.nan_to_num(integrand(sites), nan=-np.inf, posinf=np.inf, neginf=-np.inf)
        places = np.divmod(values.argmax(axis=1), _ZOOM_NODES)
        centres = np.array([tried[axis, rows, places[axis]] for axis in (0, 1)])
        best = np.maximum(best, values.max(axis=1))
        history.append(best.max())
    winner, gain = best.argmax(), history[-1] - history[-3]
    # At a pole it keeps rising as the search closes in, or it has leapt far beyond the first samples.
    leap = max(10 * gain, 2 * (history[-1] - history[0]))
    if not np.isfinite(leap) or (not bounded and leap > spread + 1e-9 * abs(history[0])):
        raise NotFiniteError(*_place(sites)[winner])
    return Found(float(history[-1]), float(gain)), int(grid.cells.elements[which[winner]])
