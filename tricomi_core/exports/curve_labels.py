"""The numbers beside curves: each segment's rate, or each point's degree."""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from tricomi_core.arrays import Floats
from tricomi_core.exports.charts import LOG_ABSCISSAE, Curve, variants_of
from tricomi_core.results.sampling import Window

_LETTER = np.array([0.055, 0.085])  # its size, as a share of the smallest axes that it is drawn in
_DEGREE = np.array([0.035, 0.06])  # likewise. Curves that have degrees share one large chart.


class CurveLabel(NamedTuple):
    """Text at a point, and the sides of the text that lie at that point."""

    x: float
    y: float
    text: str
    colour: str
    across: str
    up: str


def _wanted(curve: Curve, points: Floats, abscissa: str) -> Iterator[tuple[str, list[Floats]]]:
    """Each text of a curve, with the places that it may have, best first."""
    for degree, point in zip(curve.degrees, points, strict=False):
        yield str(degree), [point]
    sound = ~(curve.only_rounding[1:] | curve.only_rounding[:-1])
    for at in np.flatnonzero(sound) if abscissa == "h" else []:
        step = points[at + 1] - points[at]
        rate = f"{round(step[1] / step[0], 1) + 0.0:.1f}".replace("-", "−")
        yield rate, [points[at] + share * step for share in (0.5, 0.3, 0.7, 0.15, 0.85)]


def curve_labels(found: list[Curve], abscissa: str, window: Window) -> list[CurveLabel]:
    """The labels of some error curves. None covers another or leaves the axes, and each shuns the curves."""
    has_labels = abscissa == "h" or any(curve.degrees for curve in found)
    if not found or not has_labels or found[0].error is not None:
        return []
    logs = np.array([abscissa in LOG_ABSCISSAE, True])

    def scaled(points: Floats) -> Floats:
        return np.where(logs, np.log(np.maximum(points, 1e-300)), points)

    low, high = scaled(np.reshape(window, (2, 2)).T)
    ordered = sorted(found, key=lambda curve: variants_of(found).index(curve.variant))
    lines = [scaled(np.c_[curve.x, curve.y]) for curve in ordered]
    ink = np.concatenate([np.linspace(line[:-1], line[1:], 40).reshape(-1, 2) for line in lines])
    labels: list[CurveLabel] = []
    taken: list[tuple[Floats, Floats]] = []
    for curve, line in zip(ordered, lines, strict=True):
        for text, places in _wanted(curve, line, abscissa):
            half = (_LETTER * [len(text), 1] if abscissa == "h" else _DEGREE) * (high - low) / 2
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
