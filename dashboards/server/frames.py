"""The part of a field that is in view, and its packing for the browser."""

import math
from dataclasses import dataclass, field

from isal import igzip

from tricomi_core.arrays import Flags, Floats
from tricomi_core.exports.scenes import Scene, scene_on
from tricomi_core.results.sampling import (
    Probe,
    Window,
    bounding_window,
    colour_codes,
    colour_range,
    overlap,
    pixel_centres,
)
from tricomi_core.results.solution import Solution
from tricomi_core.runtime.memory import MemoryCache

PIXELS = 440
# The square that is sampled round a zoomed window is so many times as large, as a frame has its own shape.
_REACH, _WIDE_REACH = 1.2, 2.0


@dataclass(frozen=True)
class PackedScene:
    """A scene as it goes to the browser, coloured between `limits`."""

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


def packed_scene(scene: Scene, limits: tuple[float, float], with_contours: bool) -> PackedScene:
    """A scene made ready for the browser, between the given colour limits."""
    contours = scene.level_lines(limits) if with_contours and not scene.remark else None
    pixels = packed(scene.inside, scene.samples, limits)
    return PackedScene(scene.quantity, scene.window, scene.inside.shape, limits, pixels, contours)


def steady_limits(scene: Scene) -> tuple[float, float]:
    """Its colour range, rounded outwards a little: the browser lays a figure out anew when that moves."""
    low, high = colour_range(scene.samples, scene.scale)
    step = 10 ** math.floor(math.log10(high - low) - 0.3) / 5
    return math.floor(low / step) * step, math.ceil(high / step) * step


def _visible(whole: Window, zoom: Window | None, stretch: float, times: float) -> Window:
    if zoom is None or not overlap(zoom, whole):
        return whole
    reach = times / 2 * max(zoom[1] - zoom[0], (zoom[3] - zoom[2]) / stretch)
    x, y = (zoom[0] + zoom[1]) / 2, (zoom[2] + zoom[3]) / 2
    wider = (x - reach, x + reach, y - stretch * reach, y + stretch * reach)
    return overlap(wider, whole) or whole


def scene_in_view(
    cache: MemoryCache, solution: Solution, quantity: str, zoom: Window | None, wide: bool = False
) -> Scene:
    """A quantity over the whole domain, or over a zoomed window and beyond: far, for a `wide` frame."""
    mesh, reach = solution.polynomial.mesh, _WIDE_REACH if wide and zoom else _REACH
    stretch, pixels = mesh.domain.shown_stretch, round(PIXELS * reach / _REACH)
    window = _visible(bounding_window(mesh.domain), zoom, stretch, reach)
    probe = cache.remember(
        (mesh.key, window, pixels), lambda: Probe(mesh, *pixel_centres(window, pixels, stretch))
    )
    return scene_on(probe, window, solution, quantity)
