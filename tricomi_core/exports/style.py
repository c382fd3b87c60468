"""Colours and figure files, shared by the page and the exported figures."""

import io
import threading

import colorcet
from matplotlib import colormaps
from matplotlib.colors import Colormap, ListedColormap
from matplotlib.figure import Figure

from tricomi_core.cases.fields import SPACES

# All perceptually uniform.
COLOUR_MAPS: dict[str, Colormap] = {
    "linear": colormaps["viridis"],
    "signed": ListedColormap(colorcet.CET_D1A),
    "log": colormaps["magma"],
    "study": colormaps["viridis"],
}
# Distinct under the common colour-vision deficiencies, and on both light and dark ground.
SPACE_COLOURS = dict(zip(SPACES, ("#2f8fd8", "#e0820a", "#10a37f"), strict=True))
REGION_COLOURS = {"elliptic": "#d16ba5", "hyperbolic": "#6a7fdb"}
FIGURE_FORMATS = ("png", "svg", "pdf")
_DRAWING = threading.Lock()  # Matplotlib's text layout is not thread-safe


def figure_bytes(figure: Figure, kind: str) -> bytes:
    buffer = io.BytesIO()
    with _DRAWING:
        figure.savefig(buffer, format=kind, dpi=200)
    return buffer.getvalue()
