"""Fields sampled to images, for the part of the domain that is in view. Shared between visitors."""

import math
from dataclasses import dataclass

import contourpy
import numpy as np
from numpy.typing import NDArray

from tricomi_core.arrays import Floats
from tricomi_core.geometry.outlines import joined
from tricomi_core.results.sampling import (
    QUANTITIES,
    Probe,
    Window,
    bounding_window,
    colour_range,
    pixel_centres,
)
from tricomi_core.results.solution import Solution
from tricomi_core.runtime.memory import MemoryCache

PIXELS = 440
_SPARE = 0.1  # sampled beyond a zoomed window, since the frame may be wider and may be panned
_LARGEST = 1e37  # the browser gets single precision


@dataclass(frozen=True, eq=False)
class Raster:
    values: NDArray[np.float32]
    window: Window
    scale: str
    limits: tuple[float, float]

    def contours(self, limits: tuple[float, float]) -> Floats:
        x, y = pixel_centres(self.window, PIXELS)
        tracer = contourpy.contour_generator(
            x[0, ::2], y[::2, 0], self.values[::2, ::2], line_type="Separate"
        )
        levels = np.linspace(*limits, 14)[1:-1]
        return joined([np.asarray(line) for level in levels for line in tracer.lines(level)])


def _rounded(low: float, high: float) -> tuple[float, float]:
    """Outwards, to a few percent. The browser recolours the whole image for each limit that moves."""
    step = 10 ** math.floor(math.log10(high - low) - 0.3) / 5
    return math.floor(low / step) * step, math.ceil(high / step) * step


def _visible(whole: Window, zoom: Window | None) -> Window:
    if zoom is None:
        return whole
    spare = _SPARE * max(zoom[1] - zoom[0], zoom[3] - zoom[2])
    left, bottom = max(whole[0], zoom[0] - spare), max(whole[2], zoom[2] - spare)
    right, top = min(whole[1], zoom[1] + spare), min(whole[3], zoom[3] + spare)
    return (left, right, bottom, top) if left < right and bottom < top else whole


def raster_of(cache: MemoryCache, solution: Solution, quantity: str, zoom: Window | None) -> Raster:
    mesh = solution.polynomial.mesh
    window = _visible(bounding_window(mesh.domain), zoom)

    def sample() -> Raster:
        degree = solution.method.p if mesh.graded else None  # a graded mesh follows it
        key = ("probe", mesh.domain.definition, solution.method.h, degree, window)
        probe = cache.remember(key, lambda: Probe(mesh, *pixel_centres(window, PIXELS)))
        values, scale = probe.sample(solution, quantity).clip(-_LARGEST, _LARGEST), QUANTITIES[quantity].scale
        return Raster(values.astype(np.float32), window, scale, _rounded(*colour_range(values, scale)))

    return cache.remember(("raster", solution.problem, solution.method, quantity, window), sample)
