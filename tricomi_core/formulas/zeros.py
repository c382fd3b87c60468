"""Where a formula has kinks, and where it is not finite."""

from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize.elementwise import find_minimum

from tricomi_core.arrays import Flags, Floats, Integers
from tricomi_core.formulas.formula import Formula
from tricomi_core.formulas.tree import Operation
from tricomi_core.roots import roots_between

Patch = Callable[[Floats, Floats], tuple[Floats, Floats]]  # the unit square to points (x, y)
OnLines = Callable[[Integers, Floats], Floats]  # values at a parameter (n,) of each of some lines (n,)
Point = tuple[float, float]

_EXCUSED_RADIUS = 0.02
_MOST_ZEROS = 100  # of one part on one line, that are followed to their last digit
_APART = 2e-8  # zeros that are closer count as one


def kinks(formula: Formula, start: float, stop: float) -> list[float]:
    """The points strictly inside an interval at which a formula in one variable may not be smooth."""
    t = np.linspace(start, stop, 1025)
    found = set()
    for switch in formula.switches():
        signs = np.sign(switch(t, t))
        found.update(t[1:-1][(signs[1:-1] == 0) & (signs[:-2] != 0)].tolist())
        if (changes := np.flatnonzero(signs[:-1] * signs[1:] < 0)).size:
            found.update(_zeros_in_one_variable(switch, t[changes], t[changes + 1]).tolist())
    return sorted({round(point, 13) for point in found if start + 1e-9 < point < stop - 1e-9})


def _zeros_in_one_variable(formula: Formula, low: Floats, high: Floats) -> Floats:
    return roots_between(lambda _, t: formula(t, t), low, high, 1e-15).at


def _inserted(lines: Integers, t: Floats, more_lines: Integers, more: Floats) -> tuple[Integers, Floats]:
    """Samples of some lines and some more, in order along each."""
    lines, t = np.concatenate([lines, more_lines]), np.concatenate([t, more])
    order = np.lexsort((t, lines))
    lines, t = lines[order], t[order]
    is_new = np.append(True, (np.diff(t) != 0) | (np.diff(lines) != 0))
    return lines[is_new], t[is_new]


def _zeros_among(part: OnLines, lines: Integers, t: Floats) -> tuple[Integers, Floats]:
    """Where a function changes sign between the samples of some lines, or dips to zero or through it."""
    most = _MOST_ZEROS * (lines[-1] + 1)

    def signed(at: Floats, line: Floats, side: Floats) -> Floats:
        return side * part(line.astype(np.intp), at)

    values, touching = part(lines, t), (lines[:0], t[:0])
    sides = np.sign(values[1:-1])
    before, own, after = (sides * values[start:][: len(sides)] for start in range(3))
    is_dip = (lines[:-2] == lines[2:]) & (own < before) & (own <= after)
    if (dips := np.flatnonzero(is_dip)[:most]).size:
        lowest = find_minimum(
            signed,
            (t[dips], t[dips + 1], t[dips + 2]),
            args=(lines[dips], sides[dips]),
            tolerances={"xatol": 1e-15, "xrtol": 0, "frtol": 1e-3},
        )
        places = np.where(np.isfinite(lowest.x), lowest.x, t[dips + 1])
        touches = (lowest.f_x >= 0) & (lowest.f_x <= 1e-9 * before[dips])
        touching = lines[dips][touches], places[touches]
        lines, t = _inserted(lines, t, lines[dips], places)
        values = part(lines, t)
    signs = np.sign(values)
    changes = np.flatnonzero((np.abs(np.diff(signs)) > 0) & (lines[1:] == lines[:-1]))[:most]
    if not changes.size:
        return touching
    sides = np.where(signs[changes], signs[changes], signs[changes + 1])
    # Where a sample is 0, that counts as the other side, so that the edge of a stretch of zeros is found.
    for_zero = np.where(signs[changes] * signs[changes + 1], 0, -1e-300)

    def crossing(which: Integers, at: Floats) -> Floats:
        values = sides[which] * part(lines[changes[which]], at)
        return np.where(values == 0, for_zero[which], values)

    roots = roots_between(crossing, t[changes], t[changes + 1], 1e-14).at
    return _inserted(*touching, lines[changes], np.where(np.isfinite(roots), roots, t[changes]))


def zeros_on_lines(parts: Sequence[OnLines], count: int, samples: Floats) -> tuple[Integers, Floats]:
    """The lines and the parameters at which some functions vanish, on so many lines with the same samples.

    The zeros of each join the samples of the next. So if the inner parts of a formula come first, they lead
    to a pulse that is narrower than a step.
    """
    lines, t = np.arange(count).repeat(len(samples)), np.tile(samples, count)
    found = lines[:0], t[:0]
    with np.errstate(all="ignore"):
        for part in parts:
            if (new := _zeros_among(part, *_inserted(lines, t, *found)))[0].size:
                found = _inserted(*found, *new)
    return found


def zeros_along(parts: Sequence[Formula], path: Callable[[Floats], tuple[Floats, Floats]]) -> Floats:
    """The parameters in [0, 1] at which some formulas vanish along a path, in order. The inner come last."""

    def along(part: Formula) -> OnLines:
        return lambda _, at: part(*path(at))

    found = zeros_on_lines([*map(along, reversed(parts))], 1, np.linspace(0, 1, 2049))[1]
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


def _zeros_on_segments(formula: Formula, starts: Floats, stops: Floats) -> Floats:
    """Where a formula changes sign on each of some segments, with the ends (n, 2)."""
    steps = stops - starts

    def along(which: Integers, share: Floats) -> Floats:
        return np.nan_to_num(formula(*(starts[which] + share[:, None] * steps[which]).T), nan=1)

    return starts + roots_between(along, np.zeros(len(steps)), np.ones(len(steps)), 1e-13).at[:, None] * steps


def crease(formula: Formula, points: Floats) -> Point | None:
    """A place among the points (n, 2) where an abs or a sign makes the formula or its gradient jump."""
    for switch in formula.switches():
        values = switch(*points.T)
        sides = [points[values < 0], points[values > 0]]
        if not all(map(len, sides)):
            continue
        low, high = (side[np.linspace(0, len(side) - 1, 32).astype(int)] for side in sides)
        step, middle = 1e-11 * (high - low), _zeros_on_segments(switch, low, high)
        before, after, usual = (
            np.array(list(formula.taylor(at[:, 0], at[:, 1], 1).values()))
            for at in (middle - step, middle + step, points)
        )
        jumps = np.nan_to_num(np.abs(after - before)).max(axis=0)
        if jumps.max() > 1e-3 * np.nanmean(np.abs(usual)):
            x, y = middle[jumps.argmax()].round(6) + 0.0
            return float(x), float(y)
    return None
