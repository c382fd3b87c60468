"""Piecewise Bézier fits of the boundary, which is how the mesher takes curves."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np
from scipy.special import comb

from tricomi_core.arrays import Floats

Curve = Callable[[Floats], Floats]  # parameters (n,) to points (n, 2)

_TOLERANCE = 1e-11
_DEGREES = (1, 2, 3, 4, 5, 6, 8, 10, 12, 14, 16, 18)
_CHECKED = np.linspace(0, 1, 101)


def _bernstein(degree: int, t: Floats) -> Floats:
    k = np.arange(degree + 1)
    return np.asarray(comb(degree, k) * t[:, None] ** k * (1 - t[:, None]) ** (degree - k))


def _clustered(t: Floats) -> Floats:
    return (1 - np.cos(np.pi * t)) / 2


def _best_fit(curve: Curve, start: float, stop: float) -> tuple[float, Floats]:
    """The error and the control points. A clustered parameter smooths a square-root end."""
    fits = []
    for spacing in (np.asarray, _clustered):
        target = curve(start + (stop - start) * spacing(_CHECKED))
        for degree in _DEGREES:
            nodes = _clustered(np.linspace(0, 1, degree + 1))
            points = curve(start + (stop - start) * spacing(nodes))
            controls = np.linalg.solve(_bernstein(degree, nodes), points).astype(float)
            controls[[0, -1]] = points[[0, -1]]
            # A curve that starts at rest must do so exactly, or Netgen sees a huge curvature there.
            controls[np.linalg.norm(controls - controls[0], axis=1) < 1e-9] = controls[0]
            error = float(np.abs(_bernstein(degree, _CHECKED) @ controls - target).max())
            if error < _TOLERANCE:
                return error, controls
            fits.append((error, controls))
    return min(fits, key=lambda fit: fit[0])


def bezier_pieces(curve: Curve, breaks: list[float], halvings: int = 3) -> list[Floats]:
    """Control points of pieces that follow `curve`, which is smooth between the `breaks`."""
    pieces = []
    for start, stop in pairwise(breaks):
        error, controls = _best_fit(curve, start, stop)
        # Each joint becomes a mesh vertex, so short pieces would force small elements.
        is_long = np.linalg.norm(controls[-1] - controls[0]) > 0.25
        if error > _TOLERANCE and halvings and is_long:
            pieces += bezier_pieces(curve, [start, (start + stop) / 2, stop], halvings - 1)
        else:
            pieces.append(controls)
    return pieces
