"""The largest value of a function on some cells, and its place, by zooming in."""

from typing import NamedTuple

import numpy as np

from tricomi_core.arrays import Floats, Integers
from tricomi_core.measures.cubature import (
    Found,
    Grid,
    Integrand,
    Samples,
    UnboundedError,
    nodes_of,
    require_finite,
    rule_of,
)
from tricomi_core.meshes.cells import Cells

_CANDIDATES, _ZOOM_NODES = 12, 11
_RADII = tuple(0.5 * 0.2**zoom for zoom in range(8))
# For a place. Along a ridge, quick zooms stop short of the top.
_SLOW_RADII = tuple(0.1 * 0.6**zoom for zoom in range(30))
_INSIDE = 1e-12  # on a cell's very edge, a comparison such as y > 0 could go either way
_TIED = 1e-4  # of the function's range
_APART = 0.1  # in the scaled coordinates
PLACE_SLACK = 1e-7  # there too: rounding hides how a function falls so near its top


class Start(NamedTuple):
    """A site in each of some cells, with a function's value there, from which to seek a larger one."""

    cells: Integers
    parameters: Floats  # (dimension, cells)
    values: Floats

    @classmethod
    def among(cls, grid: Grid, cells: Integers, values: Floats) -> "Start":
        """The best of each cell's values (cells, q) at a grid's sites."""
        nodes = nodes_of(grid.points)
        places = np.unravel_index(values.argmax(axis=1), (len(nodes),) * grid.cells.dimension)
        return cls(cells, nodes[np.array(places)], values.max(axis=1))

    def some(self, which: Integers) -> "Start":
        return Start(self.cells[which], self.parameters[:, which], self.values[which])


def zoomed(
    cells: Cells, integrand: Integrand, start: Start, inside: float, radii: tuple[float, ...] = _RADII
) -> tuple[Start, list[float]]:
    """The best sites by zooming in, so far `inside` their cells; and the best value after each zoom."""
    (which, centres, best), rows, history = start, np.arange(len(start.cells)), []
    for radius in radii:
        tried = (centres[..., None] + radius * np.linspace(-1, 1, _ZOOM_NODES)).clip(inside, 1 - inside)
        values = np.nan_to_num(
            integrand(cells.sites(which, tried)), nan=-np.inf, posinf=np.inf, neginf=-np.inf
        )
        places = np.unravel_index(values.argmax(axis=1), (_ZOOM_NODES,) * cells.dimension)
        centres = np.array([own[rows, place] for own, place in zip(tried, places, strict=True)])
        best = np.maximum(best, values.max(axis=1))
        history.append(float(best.max()))
    return Start(which, centres, best), history


class Peak(NamedTuple):
    """A largest value, with the sites that were best in the search for it."""

    found: Found
    grid: Grid
    integrand: Integrand
    best: Start

    @property
    def element(self) -> int:
        return int(self.grid.cells.elements[self.best.cells[self.best.values.argmax()]])

    def places(self) -> Floats:
        """Its scaled point (1, 2); or two points, if the function is as large far from there too."""
        cells, sites = self.grid.cells, self.grid.sites
        best, _ = zoomed(cells, self.integrand, self.best, _INSIDE, _SLOW_RADII)
        tops = cells.sites(best.cells, best.parameters[..., None])
        points = np.c_[np.append(tops.x, sites.x), np.append(tops.y, sites.y)]
        values = np.append(best.values, self.integrand(sites))
        top, is_tied = (
            points[best.values.argmax()],
            values >= np.nanmax(values) - _TIED * np.ptp(values[np.isfinite(values)]),
        )
        rivals = points[is_tied & (np.linalg.norm(points - top, axis=1) > _APART)]
        return np.array([top, *rivals[:1]])


def maximum(
    grid: Grid, integrand: Integrand, bounded: bool, beside_cuts: tuple[Start, Start] | None = None
) -> Peak:
    """The largest value, found by zooming in on the best cells. Raises `UnboundedError`.

    `beside_cuts` are more samples, and more sites to start from.
    """
    values = integrand(grid.sites)
    require_finite(Samples(values, grid.sites.x, grid.sites.y), rule_of(grid.points, grid.cells.dimension)[1])
    values = np.where(np.isnan(values), -np.inf, values)
    which = np.argsort(-values.max(axis=1), kind="stable")[:_CANDIDATES]
    start, first = Start.among(grid, which, values[which]), values.max()
    if beside_cuts:
        first = max(first, beside_cuts[0].values.max())
        start = Start(*(np.concatenate(pair, axis=-1) for pair in zip(start, beside_cuts[1], strict=True)))
    best, history = zoomed(grid.cells, integrand, start, _INSIDE)
    winner, gain = best.some(np.array([best.values.argmax()])), history[-1] - history[-3]
    # At a pole it keeps rising as the search closes in, or it has leapt far beyond the first samples.
    leap, spread = max(10 * gain, 2 * (history[-1] - first)), first - values[np.isfinite(values)].min()
    if not np.isfinite(leap) or (not bounded and leap > spread + 1e-9 * abs(first)):
        site = grid.cells.sites(winner.cells, winner.parameters[..., None])
        raise UnboundedError(site.x.item(), site.y.item())
    return Peak(Found(history[-1], gain + 10 * _INSIDE * spread), grid, integrand, best)
