"""A scene as SVG, whose text follows the page's theme."""

import base64
import io
from typing import Any, NamedTuple

import numpy as np
from markupsafe import Markup
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray
from PIL import Image

from tricomi_core.arrays import Floats
from tricomi_core.exports.scenes import Scene, Stage
from tricomi_core.exports.style import OVERLAY_STROKES, palette
from tricomi_core.markup.tags import tag
from tricomi_core.meshes.outlines import SONIC
from tricomi_core.results.sampling import LEVELS, colour_codes

_LEFT, _TOP, _WIDTH, _HEIGHT = 54, 4, 450, 390  # of the axes
_BAR = _TOP + _HEIGHT + 32
VIEW_BOX = f"0 0 {_LEFT + _WIDTH + 26} {_BAR + 34}"
_ANCHORS = {"left": "start", "right": "end"}


class Layers(NamedTuple):
    """A picture's SVG, lowest first. Its `scales` and its `outlines` are often another picture's too."""

    scales: Markup
    field: Markup
    outlines: Markup


class _Axes:
    """A stage's window, widened to the proportions of the axes."""

    def __init__(self, stage: Stage) -> None:
        left, right, bottom, top = stage.window
        unit = max((right - left) / _WIDTH, (top - bottom) / stage.stretch / _HEIGHT)
        self.spans = np.array([unit * _WIDTH, unit * stage.stretch * _HEIGHT])
        self.lows = (np.array([left + right, bottom + top]) - self.spans) / 2

    def place(self, points: Any) -> Floats:
        """Where the user's points (…, 2) lie in the view box."""
        shares = (np.asarray(points) - self.lows) / self.spans
        return np.asarray((shares * [_WIDTH, -_HEIGHT] + [_LEFT, _TOP + _HEIGHT]).round(1))


def _ticks(low: float, high: float) -> dict[float, str]:
    """Round numbers, as their shares of an interval and in the page's spelling."""
    ticks = [tick for tick in MaxNLocator(5, steps=[1, 2, 5]).tick_values(low, high) if low <= tick <= high]
    size = max(abs(low), abs(high))

    def text(tick: float) -> str:
        if abs(tick) < 1e-9 * size:
            return "0"
        if 0.01 <= size < 1e4:
            return f"{tick:.8g}"
        return np.format_float_scientific(tick, 7, trim="-", exp_digits=1).replace("+", "")

    return {(tick - low) / (high - low): text(tick).replace("-", "−") for tick in ticks}


def _image(codes: NDArray[np.uint8], scale: str, **box: object) -> Markup:
    picture, file = Image.fromarray(codes), io.BytesIO()
    picture.putpalette(bytes.fromhex("".join(["#000000", *palette(scale, LEVELS)]).replace("#", "")))
    picture.save(file, "png", transparency=0)
    content = base64.b64encode(file.getvalue()).decode()
    return tag("image", href=f"data:image/png;base64,{content}", preserveAspectRatio="none", **box)


def _scales(axes: _Axes, scale: str, limits: tuple[float, float]) -> Markup:
    """The two axes and the colour bar."""
    across, up = (_ticks(low, low + span) for low, span in zip(axes.lows, axes.spans, strict=True))
    floor = _TOP + _HEIGHT
    rows = ((across, floor + 19), (_ticks(*limits), _BAR + 28))
    texts = [
        tag("text", text, x=f"{_LEFT + share * _WIDTH:.1f}", y=y, text_anchor="middle")
        for ticks, y in rows
        for share, text in ticks.items()
    ] + [
        tag("text", text, x=_LEFT - 8, y=f"{floor + 5 - share * _HEIGHT:.1f}", text_anchor="end")
        for share, text in up.items()
    ]
    notches = [f"M{_LEFT + share * _WIDTH:.1f} {floor}v5" for share in across]
    notches += [f"M{_LEFT} {floor - share * _HEIGHT:.1f}h-5" for share in up]
    rule = tag("path", d=f"M{_LEFT} {_TOP}v{_HEIGHT}h{_WIDTH}{''.join(notches)}", kind="rule")
    colours = np.arange(1, LEVELS + 1, dtype=np.uint8)[None]
    return tag("g", rule, *texts, kind="ticks") + _image(
        colours, scale, x=_LEFT, y=_BAR, width=_WIDTH, height=10
    )


def _strokes(axes: _Axes, lines: dict[str, Floats]) -> Markup:
    paths = []
    for name, points in lines.items():
        places = axes.place(points)
        lifts = np.isnan(places[:, 0])
        moves = np.where(np.append(True, lifts[:-1]), "M", "L")[~lifts]
        route = "".join(f"{move}{x:g} {y:g}" for move, (x, y) in zip(moves, places[~lifts], strict=True))
        for colour, width, dash in OVERLAY_STROKES[name]:
            dashes = " ".join(map(str, dash)) or "none"
            paths.append(tag("path", d=route, stroke=colour, stroke_width=width, stroke_dasharray=dashes))
    return Markup().join(paths)


def _names(axes: _Axes, scene: Scene, stage: Stage) -> Markup:
    parts = []
    for label in scene.labels_on(stage):
        x, y = axes.place((label.x, label.y))
        y += 12 if label.up == "top" else -3
        name = tag("text", label.text, x=x, y=f"{y:.1f}", text_anchor=_ANCHORS[label.across])
        parts.append(tag("g", name, kind="mark") if label.text == SONIC else name)
    for point, names in scene.marks.items():
        x, y = axes.place(point)
        name = tag("text", ", ".join(names), x=x, y=f"{y - 10:.1f}", text_anchor="middle")
        parts.append(tag("g", tag("circle", cx=x, cy=y, r=4), name, kind="mark"))
    return Markup().join(parts)


def layers_of(scene: Scene, stage: Stage) -> Layers:
    """What goes into an `svg` element with `VIEW_BOX`."""
    axes, (left, right, bottom, top) = _Axes(stage), scene.window
    (x, y), (x_end, y_end) = axes.place([(left, top), (right, bottom)])
    codes = colour_codes(scene.inside, scene.samples, stage.limits)[::-1].copy()
    box = {"x": x, "y": y, "width": f"{x_end - x:.1f}", "height": f"{y_end - y:.1f}"}
    field = _image(codes, scene.scale, opacity=0.3 if scene.remark else 1, **box)
    return Layers(
        _scales(axes, scene.scale, stage.limits),
        field + _strokes(axes, scene.contours(stage.limits)),
        _strokes(axes, scene.lines) + _names(axes, scene, stage),
    )
