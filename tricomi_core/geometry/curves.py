"""Piecewise Bézier fits of the boundary, which is how the mesher takes curves."""

from collections.abc import Callable, Iterator
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.special import comb

from tricomi_core.arrays import Floats, Integers
from tricomi_core.roots import roots_between

Curve = Callable[[Floats], Floats]  # parameters (n,) to points (n, 2)

_TOLERANCE = 1e-11
_ROUGH = 1e-7  # beyond this a fit may wiggle, and Netgen takes that for curvature
_VERY_ROUGH = 1e-4  # of a piece's length
_WILD = 10  # times its chord, for the length of a control polygon
_DEGREES = (1, 2, 3, 4, 5, 6, 8, 10, 12, 14, 16, 18)
_HALVINGS = 3
_CHECKED = np.linspace(0, 1, 101)


class Fit(NamedTuple):
    """A Bézier curve, with its largest distance from the arc that it follows."""

    error: float
    controls: Floats  # (degree + 1, 2)


def _bernstein(degree: int, t: Floats) -> Floats:
    k = np.arange(degree + 1)
    return np.asarray(comb(degree, k) * t[:, None] ** k * (1 - t[:, None]) ** (degree - k))


def _clustered(t: Floats) -> Floats:
    return (1 - np.cos(np.pi * t)) / 2


def on_chords(ends: Floats, fractions: Floats) -> Floats:
    """Points (facets, n, 2) at fractions of the straight way between some ends (facets, 2, 2)."""
    return ends[:, :1] + fractions[:, None] * (ends[:, 1:] - ends[:, :1])


def nearest_on_chords(ends: Floats, points: Floats) -> Floats:
    """For each point (n, 2), the nearest (n, chords, 2) on each of some chords (chords, 2, 2)."""
    start, step = ends[:, 0], ends[:, 1] - ends[:, 0]
    shares = np.vecdot(points[:, None] - start, step) / np.vecdot(step, step)
    return np.asarray(start + shares.clip(0, 1)[..., None] * step)


def over_chords(curve: Curve, ranges: Floats, ends: Floats, fractions: Floats) -> Floats:
    """Points (arcs, n, 2) of a curve, square above the given fractions of each arc's chord.

    Each arc has a range (arcs, 2) of the parameter, and two ends (arcs, 2, 2).
    This spacing is even however the curve's own parameter crowds, as x does at a roof's vertical end.
    """
    first, last = ends[:, 0], ends[:, 1]
    chords = (last - first) / ((last - first) ** 2).sum(axis=-1, keepdims=True)
    arcs = np.arange(len(ends)).repeat(len(fractions))
    wanted = np.tile(fractions, len(ends))

    def ahead(which: Integers | slice, points: Floats) -> Floats:
        """How far along their chords some points lie beyond where they should."""
        return np.asarray(np.vecdot(points - first[arcs[which]], chords[arcs[which]]) - wanted[which])

    start, stop = ranges[arcs].T
    found = roots_between(lambda which, at: ahead(which, curve(at)), start, stop, 1e-17).at
    # Rounding can put a point at an arc's very end just outside it.
    points = curve(np.where(np.isnan(found), np.where(wanted < 0.5, start, stop), found))
    # What the parameter's last digit cannot reach is made up along the chord.
    points -= ahead(slice(None), points)[:, None] * (last - first)[arcs]
    return points.reshape(-1, len(fractions), 2)


@cache
def _tables(degree: int) -> tuple[Floats, Floats, Floats]:
    """A degree's nodes of interpolation, with Bernstein's basis there and at the checked points."""
    nodes = _clustered(np.linspace(0, 1, degree + 1))
    return nodes, _bernstein(degree, nodes), _bernstein(degree, _CHECKED)


def _fits(arc: Curve) -> Iterator[Fit]:
    """Interpolants of rising degree, to an arc over 0 ≤ t ≤ 1."""
    nodes = [_tables(degree)[0] for degree in _DEGREES]
    target, *samples = np.split(
        arc(np.concatenate([_CHECKED, *nodes])), np.cumsum([len(_CHECKED), *map(len, nodes[:-1])])
    )
    for (_, at_nodes, at_checked), points in zip(map(_tables, _DEGREES), samples, strict=True):
        controls = np.linalg.solve(at_nodes, points).astype(float)
        controls[[0, -1]] = points[[0, -1]]
        # A curve that starts at rest must do so exactly, or Netgen sees a huge curvature there.
        controls[np.linalg.norm(controls - controls[0], axis=1) < 1e-9] = controls[0]
        yield Fit(float(np.abs(at_checked @ controls - target).max()), controls)


def _best_fit(*arcs: Curve) -> Fit:
    """The first fit within the tolerance, or else the closest, to one arc under several parameters."""
    fits = []
    for arc in arcs:
        for fit in _fits(arc):
            if fit.error < _TOLERANCE:
                return fit
            fits.append(fit)
    return min(fits, key=lambda fit: fit.error)


def _pieces(curve: Curve, span: Floats, by_chord: bool, halvings: int) -> list[Floats]:
    start, stop = span
    ends = curve(span)

    def evenly(t: Floats) -> Floats:
        return curve(start + (stop - start) * t)

    def over_chord(t: Floats) -> Floats:
        points: Floats = over_chords(curve, span[None], ends[None], t)[0]
        points[t == 0], points[t == 1] = ends
        return points

    # A clustered parameter smooths a square-root end.
    fit = _best_fit(evenly, lambda t: evenly(_clustered(t)))
    length = float(np.linalg.norm(ends[1] - ends[0]))
    # Each joint becomes a mesh vertex, so short pieces would force small elements.
    halve = fit.error > _TOLERANCE and halvings > 0 and length > 0.25
    if by_chord and fit.error > _ROUGH and not halve:
        fit = _best_fit(over_chord)
        halve = bool(fit.error > _VERY_ROUGH * length) and halvings > -_HALVINGS * 3
    elif not by_chord and np.linalg.norm(np.diff(fit.controls, axis=0), axis=1).sum() > _WILD * length:
        halve = halvings > -_HALVINGS * 3  # close to a gas's vacuum a fit swings, and Netgen would never end
    if not halve:
        return [fit.controls]
    halves = np.array([[start, span.mean()], [span.mean(), stop]])
    return [piece for half in halves for piece in _pieces(curve, half, by_chord, halvings - 1)]


def bezier_pieces(curve: Curve, breaks: list[float], by_chord: bool = False) -> list[Floats]:
    """Control points of pieces that follow `curve`, which is smooth between the `breaks`.

    `by_chord` also tries the spacing of `over_chords`, where the curve's own parameter will not do.
    """
    spans = np.array(list(pairwise(breaks)), dtype=float)
    return [piece for span in spans for piece in _pieces(curve, span, by_chord, _HALVINGS)]
