"""A publication figure of a gas flow: the hodograph plane beside the physical one."""

from matplotlib.artist import Artist
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure

from tricomi_core.exports.captions import measures_caption, problem_caption, solution_caption
from tricomi_core.exports.layout import add_legend, finished
from tricomi_core.exports.style import COLOUR_MAPS, draw_strokes
from tricomi_core.results.flow import FLOW_QUANTITIES, LINE_LABELS, Flow
from tricomi_core.results.solution import Solution

PLANES = ("Hodograph plane", "Physical plane")


def flow_figure(solution: Solution, flow: Flow, caption: bool = True) -> Figure:
    """The two planes side by side, over a caption."""
    figure = Figure((10.4, 4.6), layout="constrained")
    row = figure.subplots(1, 2)
    aspects = (1 / solution.polynomial.mesh.domain.frame.shown_stretch, 1)
    for axes, plane, aspect, title in zip(row, (flow.hodograph, flow.physical), aspects, PLANES, strict=True):
        across, up = plane.axes
        bands = PolyCollection(
            plane.bands,
            array=plane.values,
            cmap=COLOUR_MAPS["linear"],
            clim=flow.limits,
            edgecolors="face",
        )
        axes.add_collection(bands)
        drawn = draw_strokes(axes, plane.lines)
        axes.set(
            xlim=plane.window[:2], ylim=plane.window[2:], aspect=aspect, title=title, xlabel=across, ylabel=up
        )
    entries: dict[str, Artist] = {label: drawn[name] for name, label in LINE_LABELS.items() if name in drawn}
    add_legend(figure, entries, facecolor="lightgrey")
    figure.colorbar(bands, ax=row, label=FLOW_QUANTITIES[flow.quantity], shrink=0.8)
    lines = problem_caption(solution.case), solution_caption(solution), measures_caption(solution)
    return finished(figure, lines if caption else [])
