"""A publication figure of fields side by side."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.transforms import ScaledTranslation

from tricomi_core.exports.captions import measures_caption, problem_caption, solution_caption
from tricomi_core.exports.layout import finished
from tricomi_core.exports.scenes import Scene, Stage, scene_of, stage_for
from tricomi_core.exports.style import COLOUR_MAPS, REGION_COLOURS, draw_strokes
from tricomi_core.meshes import outlines
from tricomi_core.phrases import joined
from tricomi_core.results.sampling import Window
from tricomi_core.results.solution import Solution

_PIXELS = 800
_GROUND = {"facecolor": "white", "alpha": 0.75, "linewidth": 0, "pad": 1}  # of text that lies on the field


class Picture(NamedTuple):
    """One quantity of one solution. Without `limits` the colours span its values."""

    solution: Solution
    quantity: str
    limits: tuple[float, float] | None = None
    heading: str = ""


def draw_scene(axes: Axes, scene: Scene, stage: Stage, heading: str = "", bar: Axes | None = None) -> None:
    """Draw a scene. Its colour bar takes room from the axes, unless it is given its own."""
    (low, high), window = stage.limits, stage.window
    colours = COLOUR_MAPS[scene.scale], Normalize(low, high)
    image = axes.imshow(scene.values, *colours, origin="lower", extent=scene.window, aspect=1 / stage.stretch)
    axes.figure.colorbar(image, bar, axes, shrink=0.8)
    draw_strokes(axes, scene.lines | scene.contours(stage.limits))
    for label in scene.labels_on(stage):
        anchors = {"ha": label.across, "va": label.up}
        colour = REGION_COLOURS.get(label.text, "black")
        ground = _GROUND if label.text == outlines.SONIC else None
        axes.text(label.x, label.y, label.text, color=colour, bbox=ground, clip_on=scene.is_zoomed, **anchors)
    for point, names in scene.marks.items():
        axes.plot(*point, "o", mfc="white", mec="black", markersize=5, gid="measure")
        above = axes.transData + ScaledTranslation(0, 0.1, axes.figure.dpi_scale_trans)
        axes.text(
            *point, ", ".join(names), transform=above, ha="center", bbox=_GROUND, clip_on=scene.is_zoomed
        )
    title = ": ".join(filter(None, [heading, scene.title]))
    axes.set(xlim=window[:2], ylim=window[2:], xlabel="x", ylabel="y", title=title)
    if scene.remark:
        axes.set_title(f"{title}\n{scene.remark}", color="black" if scene.sound else "firebrick")


def _captions(pictures: Sequence[Picture]) -> list[str]:
    """What the pictures share is said once."""
    solutions = {each.heading: each.solution for each in pictures}
    lines = []
    for texts in (
        {heading: problem_caption(solution.case) for heading, solution in solutions.items()},
        {heading: solution_caption(solution) for heading, solution in solutions.items()},
        {heading: measures_caption(solution) for heading, solution in solutions.items()},
    ):
        if len(set(texts.values())) == 1:
            lines.append(texts.popitem()[1])
        else:
            lines += [
                joined(": ", [key * (not text.startswith(key)), text]) for key, text in texts.items() if text
            ]
    return lines


def fields_figure(
    pictures: Sequence[Picture],
    zoom: Window | None = None,
    overlays: Collection[str] = outlines.USUAL_OVERLAYS,
    caption: bool = True,
) -> Figure:
    """The pictures in a row, over a caption that names their problems and methods."""
    figure = Figure((5.2 * len(pictures), 4.3), layout="constrained")
    for axes, picture in zip(figure.subplots(1, len(pictures), squeeze=False)[0], pictures, strict=True):
        scene = scene_of(picture.solution, picture.quantity, _PIXELS, overlays, zoom)
        stage = stage_for([scene])
        draw_scene(axes, scene, stage._replace(limits=picture.limits or stage.limits), picture.heading)
    return finished(figure, _captions(pictures) if caption else [])


def solution_figure(solution: Solution, caption: bool = True) -> Figure:
    """u_h beside its error."""
    return fields_figure([Picture(solution, "solution"), Picture(solution, "error")], caption=caption)
