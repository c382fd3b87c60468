"""A publication figure of fields side by side."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tricomi_core.exports.captions import add_caption, measures_caption, method_caption, problem_caption
from tricomi_core.exports.style import COLOUR_MAPS, REGION_COLOURS, draw_strokes
from tricomi_core.measures.evaluation import measured_points
from tricomi_core.meshes import outlines
from tricomi_core.results.sampling import (
    QUANTITIES,
    Probe,
    Window,
    bounding_window,
    colour_range,
    contour_lines,
    overlap,
    pixel_centres,
    remark_on,
)
from tricomi_core.results.solution import Solution

_PIXELS = 800


class Picture(NamedTuple):
    """One quantity of one solution. Without `limits` the colours span its values."""

    solution: Solution
    quantity: str
    limits: tuple[float, float] | None = None
    heading: str = ""


def _draw(axes: Axes, picture: Picture, zoom: Window | None, overlays: Collection[str]) -> None:
    solution, quantity = picture.solution, QUANTITIES[picture.quantity]
    mesh = solution.polynomial.mesh
    stretch = mesh.domain.shown_stretch
    home = bounding_window(mesh.domain, 0.08)
    window = zoom if zoom and overlap(zoom, home) else home
    x, y = pixel_centres(window, _PIXELS, stretch)
    values = Probe(mesh, x, y).sample(solution, picture.quantity)
    low, high = picture.limits or colour_range(values, quantity.scale)
    image = axes.imshow(
        values,
        COLOUR_MAPS[quantity.scale],
        vmin=low,
        vmax=high,
        origin="lower",
        extent=window,
        aspect=1 / stretch,
    )
    axes.figure.colorbar(image, ax=axes, shrink=0.8)
    lines = outlines.overlay_lines(mesh.domain, overlays, mesh)
    if "contours" in overlays:
        lines["contours"] = contour_lines(x, y, values, (low, high))
    draw_strokes(axes, lines)
    for label in outlines.overlay_labels(mesh.domain, overlays):
        anchors = {"ha": label.across, "va": label.up}
        colour = REGION_COLOURS.get(label.text, "black")
        axes.text(label.x, label.y, label.text, color=colour, clip_on=window != home, **anchors)
    for point, names in measured_points(solution.problem).items():
        axes.plot(*point, "o", mfc="white", mec="black", markersize=5, gid="measure")
        box = {"facecolor": "white", "alpha": 0.75, "linewidth": 0, "pad": 1}
        axes.annotate(", ".join(names), point, (0, 7), textcoords="offset points", ha="center", bbox=box)
    title = ": ".join(filter(None, [picture.heading, quantity.title(solution.estimate is not None)]))
    axes.set(xlim=window[:2], ylim=window[2:], xlabel="x", ylabel="y", title=title)
    if remark := remark_on(solution, picture.quantity):
        axes.set_title(f"{title}\n{remark}", color="black" if solution.sound else "firebrick")


def _captions(pictures: Sequence[Picture]) -> list[str]:
    """What the pictures share is said once."""
    solutions = {each.heading: each.solution for each in pictures}
    lines = []
    for texts in (
        {heading: problem_caption(solution.case) for heading, solution in solutions.items()},
        {heading: method_caption(solution.case) for heading, solution in solutions.items()},
        {heading: measures_caption(solution) for heading, solution in solutions.items()},
    ):
        if len(set(texts.values())) == 1:
            lines.append(texts.popitem()[1])
        else:
            lines += [
                text if text.startswith(key) else f"{key}: {text}" for key, text in texts.items() if text
            ]
    return lines


def fields_figure(
    pictures: Sequence[Picture],
    zoom: Window | None = None,
    overlays: Collection[str] = outlines.USUAL_OVERLAYS,
) -> Figure:
    """The pictures in a row, over a caption that names their problems and methods."""
    figure = Figure((5.2 * len(pictures), 4.3), layout="constrained")
    for axes, picture in zip(figure.subplots(1, len(pictures), squeeze=False)[0], pictures, strict=True):
        _draw(axes, picture, zoom, overlays)
    add_caption(figure, *_captions(pictures))
    return figure


def solution_figure(solution: Solution) -> Figure:
    """u_h beside its error."""
    return fields_figure([Picture(solution, "solution"), Picture(solution, "error")])
