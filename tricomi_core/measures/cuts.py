"""Integrals and extremes that are broken where the integrand switches, so that nothing narrow is missed.

A *guide* is a function whose zeros are such places, as |x − 0.3| − ε is for |x − 0.3| < ε. A curve is broken
at the zeros on it. A fan of rays is integrated along each ray, broken likewise, and then across the rays,
broken wherever the pattern of the guides' signs along them changes.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from tricomi_core.arrays import Floats, Integers
from tricomi_core.formulas.zeros import zeros_on_lines
from tricomi_core.measures.cubature import (
    Grid,
    Integrals,
    Integrand,
    Sampler,
    Samples,
    integrate,
    nodes_of,
    sampler_of,
)
from tricomi_core.measures.extremes import Start, zoomed
from tricomi_core.meshes.cells import Cells, Sites

_INSIDE = 1e-8  # of a cell: a guide that vanishes along its edge does not cut it
_SMALLEST_CELL = 1e-5  # in a smaller one, that margin is lost to rounding
_SECTIONS, _SEARCHES = 8, 9  # a break is found to 1e-9 of its cell
_MOST_BREAKS = 2000  # that are followed. More come from noise, and are left to splitting.
_SPLITS_A_PART = 12  # along a ray
_BEST_PARTS = 12

Lines = Callable[[Integers, Floats], Sites]  # the sites at parameters (n, q) of some lines (n,)


class Parts(NamedTuple):
    """Intervals of the parameters of some lines."""

    line: Integers
    start: Floats
    stop: Floats

    @classmethod
    def between(cls, lines: Integers, broken: Integers, breaks: Floats) -> "Parts":
        """Some lines from 0 to 1, of which the `broken` ones have these `breaks`."""
        line = np.concatenate([lines, lines, broken])
        at = np.concatenate([np.zeros(len(lines)), np.ones(len(lines)), breaks])
        order = np.lexsort((at, line))
        line, at = line[order], at[order]
        kept = (line[1:] == line[:-1]) & (np.diff(at) > 1e-13)
        return cls(line[1:][kept], at[:-1][kept], at[1:][kept])

    def at(self, shares: Floats, which: Integers | slice = slice(None)) -> Floats:
        """The parameters (parts, n) that lie these shares of the way along some parts."""
        return self.start[which, None] + (self.stop - self.start)[which, None] * shares

    def integrate(self, sample: Sampler, points: int, splits: int | None = None) -> Integrals:
        """The integrals over the parts, of what `sample` gives on their lines."""

        def on_parts(which: Integers, parameters: Floats) -> Samples:
            values, x, y = sample(self.line[which], self.at(parameters[0], which)[None])
            return Samples(values * (self.stop - self.start)[which, None], x, y)

        return integrate(on_parts, np.arange(len(self.line)), 1, points, splits=splits)


def _broken(lines: Lines, count: int, guides: Sequence[Integrand], inside: float = _INSIDE) -> Parts:
    """Some lines, broken at the guides' zeros."""

    def along(guide: Integrand) -> Callable[[Integers, Floats], Floats]:
        return lambda line, at: guide(lines(line, at[:, None]))[:, 0]

    # Each end has a second sample close by, so that a dip beside it lies between two others.
    samples = np.array([inside, 1e-6, *np.linspace(0, 1, 9)[1:-1], 1 - 1e-6, 1 - inside])
    return Parts.between(np.arange(count), *zeros_on_lines([*map(along, guides)], count, samples))


def _patterns(cells: Cells, cell: Integers, t: Floats, guides: Sequence[Integrand]) -> Integers:
    """For each of some rays, a code of the combinations of the guides' signs that it passes through."""
    rays = cells.rays(cell, t)
    parts = _broken(rays, len(cell), guides)
    middles, codes = rays(parts.line, parts.at(np.array([0.5]))), np.zeros(len(parts.line), np.intp)
    for guide in guides:
        codes = (codes + 1 + (guide(middles)[:, 0] > 0)) ** 2 % 1_000_003
    is_long = parts.stop - parts.start > 1e-11  # and not what rounding leaves between two guides of one curve
    return np.bincount(parts.line, (codes + 1) * is_long, len(cell)).astype(np.intp)


def _changes_of_pattern(
    cells: Cells, cell: Integers, t: Floats, guides: Sequence[Integrand]
) -> tuple[Integers, Floats]:
    """The cells and places at which the pattern changes, between rising samples t (cells, n)."""
    for _ in range(_SEARCHES + 1):
        patterns = _patterns(cells, cell.repeat(t.shape[1]), t.ravel(), guides).reshape(t.shape)
        rows, steps = (each[:_MOST_BREAKS] for each in np.nonzero(np.diff(patterns, axis=1)))
        cell, t = cell[rows], np.linspace(t[rows, steps], t[rows, steps + 1], _SECTIONS + 1, axis=1)
        if not len(cell):
            break
    return cell, t[:, _SECTIONS // 2]


class Cuts(NamedTuple):
    """The cells that the guides' zeros come close to, and the parts of t in those that they pass through."""

    near: Integers
    parts: Parts


def cuts_of(grid: Grid, guides: Sequence[Integrand]) -> Cuts:
    """Where some guides, the innermost first, break a grid's curves or fans."""
    cells, count = grid.cells, len(grid.cells.elements)
    if cells.dimension == 1:
        return Cuts(np.arange(count), _broken(lambda cell, t: cells.sites(cell, t[None]), count, guides))
    is_large = np.hypot(np.ptp(grid.sites.x, axis=1), np.ptp(grid.sites.y, axis=1)) > _SMALLEST_CELL
    is_near, is_cut, seeds = np.zeros(count, bool), np.zeros(count, bool), np.full((count, len(guides)), 0.5)
    for number, guide in enumerate(guides):
        values = np.nan_to_num(guide(grid.sites), nan=0.0)
        near = np.flatnonzero((np.abs(values).min(axis=1) < np.ptp(values, axis=1) / 2) & is_large)
        if not near.size:
            continue
        # An island of the other sign may lie between the samples, so its most likely place is sought.
        other = np.where(np.median(values[near], axis=1, keepdims=True) > 0, -1, 1)
        start = Start.among(grid, near, other * values[near])
        found, _ = zoomed(cells, lambda sites, guide=guide, other=other: other * guide(sites), start, _INSIDE)  # type: ignore[misc]
        is_near[near], seeds[near, number] = True, found.parameters[1]
        is_cut[near] |= found.values > 0
    cut, even = np.flatnonzero(is_cut), np.linspace(_INSIDE, 1 - _INSIDE, _SECTIONS + 1)
    t = np.sort(np.hstack([np.tile(even, (len(cut), 1)), seeds[cut]]), axis=1)
    breaks = _changes_of_pattern(cells, cut, t, guides) if cut.size else (cut, np.zeros(0))
    return Cuts(np.flatnonzero(is_near), Parts.between(cut, *breaks))


def broken_integrals(
    grid: Grid, integrand: Integrand, guides: Sequence[Integrand], parts: Parts
) -> Integrals:
    """The integrals over some parts of curves, or of fans."""
    cells = grid.cells
    if cells.dimension == 1:
        return parts.integrate(sampler_of(cells.sites, integrand), grid.points)
    doubts = [0.0]  # of the integrals along the rays, as a share of their size

    def across(which: Integers, parameters: Floats) -> Samples:
        t = parameters[0]
        rays = cells.rays(which.repeat(t.shape[1]), t.ravel())
        own = _broken(rays, t.size, guides)
        along = sampler_of(lambda ray, r: rays(ray, r[0]), integrand)
        found = own.integrate(along, grid.points, _SPLITS_A_PART * len(own.line))
        doubts.append(found.slack / (found.sizes.sum() or 1))
        rim = rays(np.arange(t.size), np.ones((t.size, 1)))
        parts = np.bincount(own.line, found.values, t.size), rim.x, rim.y
        return Samples(*(part.reshape(t.shape) for part in parts))

    found = parts.integrate(across, grid.points)
    return found._replace(slack=found.slack + doubts[1] * float(found.sizes.sum()))


def _best_on_rays(
    cells: Cells, cell: Integers, t: Floats, integrand: Integrand, guides: Sequence[Integrand], shares: Floats
) -> Start:
    """For each of some cells, the best site on its rays t (cells, n), at some shares of their parts."""
    rays = cells.rays(cell.repeat(t.shape[1]), t.ravel())
    parts = _broken(rays, t.size, guides, inside=1e-13)
    r = parts.at(shares)
    values = np.nan_to_num(integrand(rays(parts.line, r)), nan=-np.inf, posinf=np.inf, neginf=-np.inf)
    owners, tops = parts.line // t.shape[1], values.max(axis=1)
    order = np.lexsort((-tops, owners))
    best = order[np.unique(owners[order], return_index=True)[1]]
    return Start(
        cell, np.array([r[best, values[best].argmax(axis=1)], t.ravel()[parts.line[best]]]), tops[best]
    )


def best_beside_cuts(
    grid: Grid, integrand: Integrand, guides: Sequence[Integrand], cuts: Cuts
) -> tuple[Start, Start]:
    """The best sites in the parts that the guides make: at a rule's nodes, and then up to their edges."""
    parts = Parts.between(cuts.near, cuts.parts.line, cuts.parts.start)
    nodes, edge = nodes_of(3), np.array([1e-12, 1 - 1e-12])
    first = _best_on_rays(grid.cells, parts.line, parts.at(nodes), integrand, guides, nodes)
    # A line that a comparison picks may be the very edge of a cell.
    shares = np.array([edge[0], *nodes[1:-1], edge[1]])
    second = _best_on_rays(grid.cells, parts.line, parts.at(shares), integrand, guides, shares)
    which = np.argsort(-second.values, kind="stable")[:_BEST_PARTS]
    best, (low, high) = second.some(which), parts.at(edge, which).T[..., None]
    for radius in 0.5 * 0.2 ** np.arange(8):
        t = (best.parameters[1][:, None] + radius * (high - low) * np.linspace(-1, 1, 11)).clip(low, high)
        best = _best_on_rays(grid.cells, best.cells, t, integrand, guides, shares)
    return first, best
