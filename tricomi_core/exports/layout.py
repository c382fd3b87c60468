"""The last touches to a figure for print: its legend and caption, and nothing printed over anything else."""

import math
import re
import textwrap
from collections.abc import Iterable, Mapping
from itertools import product

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.mathtext import MathTextParser
from matplotlib.transforms import Bbox, offset_copy

from tricomi_core.phrases import parts_of

_LETTERS_AN_INCH = 12
_LINE_HEIGHT = 0.2  # inches
_STAND_IN = 0xF0000  # from here on Unicode has no letters. A run of one stands for a formula while wrapping.
_SHIFTS = sorted(
    product((0, 5, -5, 11, -11, 22, -22), repeat=2), key=lambda shift: math.hypot(*shift)
)  # in points


def add_legend(figure: Figure, entries: Mapping[str, Artist], **look: str) -> None:
    """A legend above the axes, where it hides nothing. The figure grows to hold it."""
    if entries:
        width = 0.7 + 0.075 * max(map(len, entries))
        columns = max(1, min(len(entries), int(figure.get_figwidth() / width)))
        figure.set_figwidth(max(figure.get_figwidth(), width))
        figure.set_figheight(figure.get_figheight() + _LINE_HEIGHT * math.ceil(len(entries) / columns))
        figure.legend(
            entries.values(), entries, loc="outside upper center", ncols=columns, fontsize=9, **look
        )


def _can_typeset(latex: str) -> bool:
    try:
        MathTextParser("path").parse(f"${latex}$")
    except (ValueError, RecursionError):
        return False
    return True


def _wrapped(line: str, width: int) -> list[str]:
    """A line in pieces that fit, for Matplotlib. A formula stays whole, or if it is too long stays plain."""
    formulas, text = dict[str, str](), ""
    for plain, latex in parts_of(line):
        if latex and len(plain) <= width - 2 and _can_typeset(latex):
            formulas[stand_in := chr(_STAND_IN + len(formulas)) * len(plain)] = f"${latex}$"
            text += stand_in
        else:
            text += plain
    runs = re.compile("|".join([*formulas, r"\$"]))
    return [runs.sub(lambda run: formulas.get(run[0], r"\$"), piece) for piece in textwrap.wrap(text, width)]


def _thin_ticks(axis: Axis) -> None:
    """Drop each tick whose label runs into the one before."""
    low, high = sorted(axis.get_view_interval())
    labels = zip(axis.get_majorticklocs(), axis.get_majorticklabels(), strict=False)
    boxes = {place: label.get_window_extent() for place, label in labels if low <= place <= high}
    kept: list[float] = []
    for place, box in boxes.items():
        if not (kept and box.padded(2).overlaps(boxes[kept[-1]])):
            kept.append(place)
    if len(kept) < len(boxes):
        axis.set_ticks(kept)


def marker_boxes(axes: Axes) -> list[Bbox]:
    """Where each of the markers is drawn, in pixels."""
    boxes = []
    for line in (line for line in axes.lines if line.get_marker() != "None"):
        radius = (line.get_markersize() + line.get_markeredgewidth()) / 2 * axes.figure.dpi / 72
        centres = line.get_transform().transform(line.get_xydata())
        boxes += [Bbox([centre - radius, centre + radius]) for centre in centres if np.isfinite(centre).all()]
    return boxes


def _part_labels(figure: Figure, axes: Axes) -> None:
    """Shift each label into the axes, and off the markers and other labels. Without room it is dropped."""
    ticks = [*axes.get_xticklabels(), *axes.get_yticklabels()]
    taken = [*marker_boxes(axes), *(text.get_window_extent() for text in (axes.title, *ticks))]
    frame = axes.bbox.padded(2)
    for label in [*axes.texts]:
        box, scale = label.get_window_extent().padded(1), figure.dpi / 72
        for across, up in _SHIFTS:
            shifted = box.translated(scale * across, scale * up)
            if not shifted.count_overlaps(taken) and frame.count_contains(shifted.corners()) == 4:
                label.set_transform(offset_copy(label.get_transform(), figure, across, up, "points"))
                taken.append(shifted)
                break
        else:
            label.remove()


def finished(figure: Figure, caption: Iterable[str]) -> Figure:
    """The figure over the lines of a caption, for which it grows, with its layout fixed."""
    width = int(_LETTERS_AN_INCH * figure.get_figwidth())
    if lines := [piece for line in caption for piece in _wrapped(line, width)]:
        figure.set_figheight(figure.get_figheight() + _LINE_HEIGHT * len(lines))
        figure.supxlabel("\n".join(lines), fontsize=9)
    FigureCanvasAgg(figure)
    figure.draw_without_rendering()
    figure.set_layout_engine("none")
    for axes in figure.axes:
        _thin_ticks(axes.xaxis)
        _thin_ticks(axes.yaxis)
        if axes.texts:
            _part_labels(figure, axes)
    return figure
