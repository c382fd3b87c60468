"""Fields sampled to images, for the part of the domain that is in view."""

import math
from dataclasses import dataclass, field

import numpy as np
from isal import igzip

from tricomi_core.arrays import Flags, Floats
from tricomi_core.results.sampling import (
    QUANTITIES,
    Probe,
    Window,
    bounding_window,
    colour_codes,
    colour_range,
    contour_lines,
    overlap,
    pixel_centres,
    remark_on,
    spread_over,
)
from tricomi_core.results.solution import Solution
from tricomi_core.runtime.memory import MemoryCache

PIXELS = 440
_SPARE = 0.1  # sampled beyond the square round a zoomed window, as the frame has a shape of its own


@dataclass(frozen=True, eq=False)
class Raster:
    """A quantity at the centres of pixels (rows, columns), with the colour range that suits it."""

    solution: Solution
    quantity: str
    inside: Flags
    samples: Floats  # at the pixels inside the domain
    window: Window
    limits: tuple[float, float]

    @property
    def values(self) -> Floats:
        return spread_over(self.inside, self.samples, np.nan)


@dataclass(frozen=True)
class PackedRaster:
    """A raster as it goes to the browser, coloured between `limits`."""

    quantity: str
    window: Window
    shape: tuple[int, ...]
    limits: tuple[float, float]
    packed: bytes
    contours: Floats | None = field(compare=False)

    @property
    def nbytes(self) -> int:
        return len(self.packed) + (0 if self.contours is None else self.contours.nbytes)


def packed(inside: Flags, samples: Floats, limits: tuple[float, float]) -> bytes:
    """Each pixel's `colour_codes`, less that of the pixel below; gzipped.

    The palette has no more colours than this, so the picture loses nothing. picture.js unpacks it.
    """
    codes = colour_codes(inside, samples, limits)
    codes[1:] -= codes[:-1].copy()
    return igzip.compress(codes.data, 2, mtime=0)  # four times as quick as zlib


def packed_raster(raster: Raster, limits: tuple[float, float], with_contours: bool) -> PackedRaster:
    """A raster made ready for the browser, between the given colour limits."""
    contours = None
    if with_contours and not remark_on(raster.solution, raster.quantity):
        stretch = raster.solution.polynomial.mesh.domain.shown_stretch
        contours = contour_lines(*pixel_centres(raster.window, PIXELS, stretch), raster.values, limits)
    return PackedRaster(
        raster.quantity,
        raster.window,
        raster.inside.shape,
        limits,
        packed(raster.inside, raster.samples, limits),
        contours,
    )


def _rounded(low: float, high: float) -> tuple[float, float]:
    """Limits rounded outwards by a few percent, as the browser lays a figure out anew when they move."""
    step = 10 ** math.floor(math.log10(high - low) - 0.3) / 5
    return math.floor(low / step) * step, math.ceil(high / step) * step


def _visible(whole: Window, zoom: Window | None, stretch: float) -> Window:
    if zoom is None or not overlap(zoom, whole):
        return whole
    reach = (0.5 + _SPARE) * max(zoom[1] - zoom[0], (zoom[3] - zoom[2]) / stretch)
    x, y = (zoom[0] + zoom[1]) / 2, (zoom[2] + zoom[3]) / 2
    wider = (x - reach, x + reach, y - stretch * reach, y + stretch * reach)
    return overlap(wider, whole) or whole


def raster_of(cache: MemoryCache, solution: Solution, quantity: str, zoom: Window | None) -> Raster:
    """A quantity over the whole domain, or over a zoomed window and a little beyond."""
    mesh = solution.polynomial.mesh
    stretch = mesh.domain.shown_stretch
    window = _visible(bounding_window(mesh.domain), zoom, stretch)
    probe = cache.remember((mesh.key, window), lambda: Probe(mesh, *pixel_centres(window, PIXELS, stretch)))
    samples, scale = probe.within(solution, quantity), QUANTITIES[quantity].scale
    return Raster(solution, quantity, probe.inside, samples, window, _rounded(*colour_range(samples, scale)))
