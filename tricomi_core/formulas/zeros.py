"""Where a formula has kinks, and where it is not finite."""

from collections.abc import Callable, Sequence
from functools import lru_cache, partial

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from tricomi_core.arrays import Flags, Floats, Integers
from tricomi_core.formulas.formula import Formula
from tricomi_core.formulas.tree import Operation

Patch = Callable[[Floats, Floats], tuple[Floats, Floats]]  # the unit square to points (x, y)
Point = tuple[float, float]

_EXCUSED_RADIUS = 0.02
_SECTIONS = 64
_MOST_ZEROS = 100  # of one part, that are followed to their last digit
_APART = 2e-8  # zeros that are closer count as one


def _along(formula: Formula, t: float) -> float:
    return float(formula(t, t))


def kinks(formula: Formula, start: float, stop: float) -> list[float]:
    """The points strictly inside an interval at which a formula in one variable may not be smooth."""
    t = np.linspace(start, stop, 1025)
    found = set()
    for switch in formula.switches():
        signs = np.sign(switch(t, t))
        found.update(t[1:-1][(signs[1:-1] == 0) & (signs[:-2] != 0)].tolist())
        for index in np.flatnonzero(signs[:-1] * signs[1:] < 0):
            found.add(brentq(partial(_along, switch), t[index], t[index + 1], xtol=1e-15))
    return sorted({round(point, 13) for point in found if start + 1e-9 < point < stop - 1e-9})


def _narrowed(pick: Callable[[Floats], Integers], low: Floats, high: Floats, spare: int) -> Floats:
    """Zoom in on the sample that `pick` chooses in each bracket, with `spare` more steps before it."""
    rows = np.arange(len(low))
    for _ in range(9 if len(low) else 0):
        tried = np.linspace(low, high, _SECTIONS + 1, axis=1)
        best = pick(tried)
        low, high = (tried[rows, (best + step).clip(0, _SECTIONS)] for step in (-spare, 1))
    return (low + high) / 2


def _zeros_among(values_at: Callable[[Floats], Floats], t: Floats) -> Floats:
    """Where a function changes sign between some samples, or dips to zero or through it."""
    sizes = np.abs(values_at(t))
    before, own, after = sizes[:-2], sizes[1:-1], sizes[2:]
    dips = np.flatnonzero((own < before) & (own <= after) & (own < np.maximum(before, after) / 2))[
        :_MOST_ZEROS
    ]
    sides = np.sign(values_at(t[dips]))[:, None]
    lowest = _narrowed(
        lambda tried: np.nan_to_num(sides * values_at(tried), nan=np.inf).argmin(axis=1),
        t[dips],
        t[dips + 2],
        1,
    )
    touching = lowest[np.abs(values_at(lowest)) <= 1e-9 * before[dips]]
    t = np.union1d(t, lowest)
    signs = np.sign(values_at(t))
    changes = np.flatnonzero(np.abs(np.diff(signs)) > 0)[:_MOST_ZEROS]

    def last_alike(tried: Floats) -> Integers:
        alike = np.sign(values_at(tried)) == signs[changes, None]
        alike[:, -1] = False
        return np.asarray(alike.argmin(axis=1) - 1)

    return np.concatenate([touching, _narrowed(last_alike, t[changes], t[changes + 1], 0)])


def zeros_along(parts: Sequence[Formula], path: Callable[[Floats], tuple[Floats, Floats]]) -> Floats:
    """The parameters in [0, 1] at which some formulas vanish along a path, in order.

    Those that come last are searched first, and their zeros join the samples. So the inner parts of a
    formula lead to a pulse that is narrower than a step.
    """
    t, found = np.linspace(0, 1, 2049), np.zeros(0)
    for part in reversed(parts):
        found = np.union1d(found, _zeros_among(lambda at, part=part: part(*path(at)), np.union1d(t, found)))  # type: ignore[misc]
    return found[np.diff(found, prepend=-1) > _APART]


def _grid(centre: Point, radius: float, count: int) -> tuple[Floats, Floats]:
    offsets = np.linspace(-radius, radius, count)
    s, t = np.meshgrid(np.clip(centre[0] + offsets, 0, 1), np.clip(centre[1] + offsets, 0, 1))
    return s.ravel(), t.ravel()


def near(corner: Point, x: ArrayLike, y: ArrayLike, radius: float) -> Flags:
    """Which points lie within `radius` of a corner.

    At (±1, 0) the boundary may be very steep, so there a width counts too, but not that of a wall.
    """
    across, up = np.subtract(x, corner[0]), np.subtract(y, corner[1])
    is_beside = ((abs(corner[0]), corner[1]) == (1, 0)) & (np.abs(across) < radius**2) & (across != 0)
    return np.asarray((np.hypot(across, up) < radius) | is_beside)


def _clear_of(excused: Sequence[Point], x: Floats, y: Floats) -> Flags:
    clear = np.ones(np.shape(x), dtype=bool)
    for point in excused:
        clear &= ~near(point, x, y, _EXCUSED_RADIUS)
    return clear


def zero_of(part: Formula, patch: Patch, excused: Sequence[Point] = ()) -> Point | None:
    """A zero of a formula on a patch, if the search finds one.

    Zoom in on the least |part|; it is a zero if the sign changes or it keeps falling.
    """

    def sampled(centre: Point, radius: float, count: int) -> tuple[Floats, Floats, Floats]:
        s, t = _grid(centre, radius, count)
        x, y = patch(s, t)
        values = part(x, y)
        kept = _clear_of(excused, x, y) & ~np.isnan(values)
        return (s[kept], t[kept], values[kept]) if kept.any() else (s, t, np.full(len(s), np.inf))

    s, t, values = sampled((0.5, 0.5), 0.5, 41)
    changes_sign = values.min() < 0 < values.max()
    nearby = None
    for radius in 0.03 * 0.2 ** np.arange(14):
        least = np.abs(values).argmin()
        s, t, values = sampled((s[least], t[least]), radius, 11)
        nearby = np.abs(values).max() if nearby is None else nearby
    sizes = np.abs(values)
    is_falling = sizes.min() < max(sizes.max() / 2, 1e-12)  # and not level, as at the foot of a narrow peak
    if changes_sign or (nearby is not None and is_falling and sizes.min() < 1e-8 * nearby):
        x, y = patch(s, t)
        return float(x[0]), float(y[0])
    return None


@lru_cache(maxsize=32)
def _spread_over(patch: Patch) -> tuple[Floats, Floats]:
    return patch(*_grid((0.5, 0.5), 0.5, 41))


def _grows_towards(formula: Formula, point: Point) -> bool:
    """Whether a formula's largest magnitude on ever smaller circles keeps rising, as even ln's does."""
    circles = np.outer([1e-3, 1e-5, 1e-7], np.exp(1j * np.linspace(0.1, 6.1, 16)))
    sizes = np.abs(np.nan_to_num(formula(point[0] + circles.real, point[1] + circles.imag))).max(axis=1)
    first, second = np.diff(sizes)
    return bool(sizes[-1] > 1e100 or (first > 1e-3 * sizes[0] and second > first / 2))


def singular_point(formula: Formula, patch: Patch, excused: Sequence[Point] = ()) -> Point | None:
    """A point of the patch, away from the `excused` ones, at which the formula is not finite."""
    x, y = _spread_over(patch)
    values = formula(x, y)
    # On the patch's edge, rounding alone may take a root's argument below zero.
    if np.isnan(values).any():
        values = np.where(np.isnan(values), formula(x * (1 - 1e-12), y * (1 - 1e-12)), values)
    broken = np.flatnonzero(~np.isfinite(values) & _clear_of(excused, x, y))
    if broken.size:
        return float(x[broken[0]]), float(y[broken[0]])
    for divisor in formula.divisors():
        point = zero_of(divisor, patch, excused)
        # At the edge of its branch a divisor may vanish to no effect, as in exp(−1/x) for x > 0.
        in_branch = isinstance(divisor.tree, Operation) and divisor.tree.operator == "where"
        if point and (not in_branch or _grows_towards(formula, point)):
            return point
    return None


def crease(formula: Formula, points: Floats) -> Point | None:
    """A place among the points (n, 2) where an abs or a sign makes the formula or its gradient jump."""
    for switch in formula.switches():
        values = switch(*points.T)
        sides = [points[values < 0], points[values > 0]]
        if not all(map(len, sides)):
            continue
        low, high = (side[np.linspace(0, len(side) - 1, 32).astype(int)] for side in sides)
        step = 1e-11 * (high - low)
        for _ in range(42):
            middle = (low + high) / 2
            below = switch(*middle.T)[:, None] < 0
            low, high = np.where(below, middle, low), np.where(below, high, middle)
        before, after, usual = (
            np.array(list(formula.taylor(at[:, 0], at[:, 1], 1).values()))
            for at in (low - step, high + step, points)
        )
        jumps = np.nan_to_num(np.abs(after - before)).max(axis=0)
        if jumps.max() > 1e-3 * np.nanmean(np.abs(usual)):
            x, y = low[jumps.argmax()].round(6) + 0.0
            return float(x), float(y)
    return None
