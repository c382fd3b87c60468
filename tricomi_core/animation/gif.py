"""An animation as a GIF for a slide. Every frame has the same layout and the same colours."""

import io
import textwrap
from collections.abc import Sequence
from functools import partial

from matplotlib.figure import Figure
from PIL import Image

from tricomi_core.animation.plan import Animation
from tricomi_core.animation.stills import Still
from tricomi_core.exports.field_figure import draw_scene
from tricomi_core.exports.scenes import Stage
from tricomi_core.exports.style import OVERLAY_STROKES, REGION_COLOURS, figure_bytes, palette
from tricomi_core.results.sampling import QUANTITIES

_DPI = 120
_WIDTH, _HEIGHT = 5.6, 6.0  # inches, for each field
_GREYS = 24


def _figure(
    still: Still, stages: Sequence[Stage], setting: str, count: int, captions: Sequence[str]
) -> Figure:
    figure = Figure((_WIDTH * count, _HEIGHT))

    def write(height: float, size: int, lines: Sequence[str], most: int, up: str = "center") -> None:
        width = int(120 * figure.get_figwidth() / size)
        wrapped = (part for line in lines for part in textwrap.wrap(line, width, max_lines=most))
        figure.text(0.5, height, "\n".join(wrapped), size=size, ha="center", va=up, parse_math=False)

    write(0.96, 17, [setting], 1)
    write(0.01, 8, captions, 2, "bottom")
    if not still.scenes:
        write(0.5, 14, ["No result.", still.words], 8)
        return figure
    write(0.895, 11, [still.words], 2)
    for at, (scene, stage) in enumerate(zip(still.scenes, stages, strict=True)):
        axes = figure.add_axes(((at + 0.13) / count, 0.16, 0.72 / count, 0.62))
        bar = figure.add_axes(((at + 0.87) / count, 0.22, 0.025 / count, 0.5))
        draw_scene(axes, scene, stage, bar=bar)
        axes.locator_params(nbins=5)
        bar.ticklabel_format(axis="y", scilimits=(-2, 3), useMathText=True)
        bar.yaxis.set_offset_position("left")
    return figure


def _colours(quantities: Sequence[str]) -> Image.Image:
    """A GIF's 256 colours: greys for the text, those of some labels and lines, and the fields' scales."""
    colours = [3 * f"{round(255 * at / (_GREYS - 1)):02x}" for at in range(_GREYS)]
    colours += [*REGION_COLOURS.values(), "#b22222"]
    colours += [OVERLAY_STROKES[name][-1].colour for name in ("dirichlet", "traced")]
    scales = dict.fromkeys(QUANTITIES[name].scale for name in quantities)
    each = (256 - len(colours)) // len(scales)
    colours += [colour for scale in scales for colour in palette(scale, each)]
    holder = Image.new("P", (1, 1))
    holder.putpalette(bytes.fromhex("".join(colours).replace("#", "")))
    return holder


def draw_frame(
    still: Still, stages: Sequence[Stage], setting: str, quantities: Sequence[str], captions: Sequence[str]
) -> Image.Image:
    """A frame in the GIF's colours. It runs on a worker."""
    content = figure_bytes(partial(_figure, still, stages, setting, len(quantities), captions), "png", _DPI)
    with Image.open(io.BytesIO(content)) as picture:
        return picture.convert("RGB").quantize(palette=_colours(quantities), dither=Image.Dither.NONE)


def file_of(animation: Animation, stills: Sequence[Still], drawn: Sequence[Image.Image]) -> bytes:
    """The GIF, at the pace of player.js. It rests at the end of each run of the last field."""
    run, file = animation.study.shape[-1], io.BytesIO()
    pause = round(min(900, max(80, 5000 / run)), -1)
    pauses = [pause + 700 * (number % run == run - 1) for number in range(len(stills))]
    drawn[0].save(
        file, "gif", save_all=True, append_images=drawn[1:], duration=pauses, loop=0, optimize=False
    )
    return file.getvalue()
