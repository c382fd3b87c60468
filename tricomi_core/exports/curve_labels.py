"""The numbers beside curves: each segment's rate, or each point's degree."""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from tricomi_core.arrays import Floats
from tricomi_core.exports.charts import Curve, variants_of
from tricomi_core.results.sampling import Window

_LETTER = np.array([0.055, 0.085])  # its size, as a share of the smallest axes that it is drawn in
_SMALL_LETTER = np.array([0.016, 0.06])  # likewise. Curves along p share one large chart.
_MARKER = 40  # the points of a line that a marker counts as


class CurveLabel(NamedTuple):
    """Text at a point, and the sides of the text that lie at that point."""

    x: float
    y: float
    text: str
    colour: str
    across: str
    up: str


def _wanted(curve: Curve, points: Floats) -> Iterator[tuple[str, list[Floats]]]:
    """Each text of a curve, with the places that it may have, best first."""
    for degree, point in zip(curve.degrees, points, strict=False):
        yield f"p = {degree}", [point]
    for at in np.flatnonzero(np.isfinite(curve.rates)):
        step, rate = points[at + 1] - points[at], f"{round(curve.rates[at], 1) + 0.0:.1f}".replace("-", "−")
        yield rate, [points[at] + share * step for share in (0.5, 0.3, 0.7, 0.15, 0.85)]


def curve_labels(found: list[Curve], log_x: bool, window: Window) -> list[CurveLabel]:
    """The labels of some error curves. None covers another or leaves the axes, and each shuns the curves."""
    if not any(curve.degrees or len(curve.rates) for curve in found):
        return []
    logs = np.array([log_x, True])

    def scaled(points: Floats) -> Floats:
        return np.where(logs, np.log(np.maximum(points, 1e-300)), points)

    low, high = scaled(np.reshape(window, (2, 2)).T)
    ordered = sorted(found, key=lambda curve: variants_of(found).index(curve.variant))
    lines = [scaled(np.c_[curve.x, curve.y]) for curve in ordered]
    strokes = [np.linspace(line[:-1], line[1:], 40).reshape(-1, 2) for line in lines]
    ink = np.concatenate([*strokes, *(line.repeat(_MARKER, axis=0) for line in lines)])
    labels: list[CurveLabel] = []
    taken: list[tuple[Floats, Floats]] = []
    for curve, line in zip(ordered, lines, strict=True):
        for text, places in _wanted(curve, line):
            half = (
                (_LETTER if log_x and not curve.degrees else _SMALL_LETTER)
                * [len(text), 1]
                * (high - low)
                / 2
            )
            choices: list[tuple[int, int, Floats, tuple[int, int]]] = []
            for place, corner in product(places, ((-1, 1), (1, -1), (1, 1), (-1, -1))):
                centre = place + half * corner
                is_free = all((np.abs(centre - other) >= half + size).any() for other, size in taken)
                if is_free and (low <= centre - half).all() and (centre + half <= high).all():
                    covered = int((np.abs(ink - centre) < 0.95 * half).all(axis=1).sum())
                    choices.append((covered, len(choices), place, corner))
            if choices:
                *_, place, (right, up) = min(choices)
                taken.append((place + half * (right, up), half))
                x, y = (float(np.exp(at) if is_log else at) for at, is_log in zip(place, logs, strict=True))
                sides = "left" if right > 0 else "right", "bottom" if up > 0 else "top"
                labels.append(CurveLabel(x, y, text, curve.colour, *sides))
    return labels
