"""Colours and figure files, shared by the page and the exported figures."""

import io
import threading
from collections.abc import Callable, Iterable, Mapping
from functools import cache
from typing import Any, NamedTuple

import colorcet
import numpy as np
from matplotlib import colormaps, style
from matplotlib.axes import Axes
from matplotlib.colors import Colormap, ListedColormap, to_hex
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from tricomi_core.arrays import Floats

# All perceptually uniform.
COLOUR_MAPS: dict[str, Colormap] = {
    "linear": colormaps["viridis"],
    "signed": ListedColormap(colorcet.CET_D1A),
    "log": colormaps["magma"],
    "study": colormaps["viridis"],
}
# Distinct under the common colour-vision deficiencies, and on both light and dark ground.
CURVE_COLOURS = ("#2f8fd8", "#e0820a", "#10a37f", "#d16ba5", "#8a6fe0", "#d9534f", "#8f9a1c")
# Each by Bokeh's name, with Matplotlib's.
MARKERS = {
    "circle": "o",
    "square": "s",
    "diamond": "D",
    "triangle": "^",
    "inverted_triangle": "v",
    "plus": "P",
    "star": "*",
}
DASHES = {"solid": "-", "dashed": "--", "dotdash": "-.", "dotted": ":"}
BLUE = CURVE_COLOURS[0]
LINE = "#8391a2"
ACCENT = "#f0882e"
FAILURE = "#f03e3e"
NO_VALUE = "#8391a244"
REGION_COLOURS = {"elliptic": "#d16ba5", "hyperbolic": "#6a7fdb"}
FIGURE_FORMATS = ("png", "svg", "pdf")
_DRAWING = threading.Lock()  # Matplotlib's settings and text layout are shared between threads


@cache
def palette(name: str, count: int = 256) -> list[str]:
    """So many colours of one of `COLOUR_MAPS`, in hexadecimal."""
    return [to_hex(colour) for colour in COLOUR_MAPS[name](np.linspace(0, 1, count)).tolist()]


class Stroke(NamedTuple):
    """How a line is drawn. Lengths are in a screen's pixels."""

    colour: str
    width: float
    dash: tuple[int, ...] = ()


def _haloed(width: float) -> tuple[Stroke, ...]:
    """A dark line on a light one, which shows on any colour of the map."""
    return Stroke("#ffffff59", width + 1.2), Stroke("#10151cb3", width)


OVERLAY_STROKES = {
    "contours": (Stroke("#10151c99", 1),),
    "mesh": _haloed(0.6),
    "characteristics": _haloed(1.3),
    "traced": (Stroke("#ffffff", 4.5), Stroke("#7048e8", 2.5)),
    "axis": (Stroke(LINE, 1.5, (2, 4)),),
    "dirichlet": (Stroke(LINE, 3.5),),
    "free": (Stroke(LINE, 2, (7, 6)),),
    "cut": (Stroke(ACCENT, 1.5),),
    "outline": (Stroke(LINE, 2),),
    "streamlines": (Stroke("#10151c66", 2.8), Stroke("#ffffff", 1.4)),
    "arrows": (Stroke("#10151c66", 3.4), Stroke("#ffffff", 2)),
    "fan": (Stroke("#d6336c", 1.3),),
    "limiting": (Stroke("#ffffff", 4), Stroke("#7048e8", 2.5)),
    "wall": (Stroke(LINE, 7),),
    "mach": (Stroke("#f29bd2", 1.2),),
    "sonic": (Stroke(ACCENT, 3),),
    "limit": (Stroke(FAILURE, 3.5),),
}


def draw_strokes(axes: Axes, lines: Mapping[str, Floats]) -> dict[str, Line2D]:
    """Draw named polylines as the page does, and return the top stroke of each."""
    drawn = {}
    for name, points in lines.items():
        for stroke in OVERLAY_STROKES[name]:
            dashes = [length / stroke.width for length in stroke.dash] or (None, None)
            look: dict[str, Any] = {"color": stroke.colour, "linewidth": 0.6 * stroke.width, "dashes": dashes}
            [drawn[name]] = axes.plot(*points.T, gid=name, **look)
    return drawn


def figure_files(draw: Callable[[], Figure], kinds: Iterable[str], dpi: int = 200) -> dict[str, bytes]:
    """A figure in some of `FIGURE_FORMATS`.

    It is drawn here, under Matplotlib's own defaults, so that no matplotlibrc or style can change it.
    But a PDF has its fonts as TrueType, since publishers refuse Type 3.
    """
    files = {}
    with _DRAWING, style.context(["default", {"pdf.fonttype": 42}]):
        figure = draw()
        for kind in kinds:
            buffer = io.BytesIO()
            figure.savefig(buffer, format=kind, dpi=dpi)
            files[kind] = buffer.getvalue()
    return files


def figure_bytes(draw: Callable[[], Figure], kind: str, dpi: int = 200) -> bytes:
    """One of `figure_files`."""
    return figure_files(draw, [kind], dpi)[kind]
