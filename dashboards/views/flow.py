"""A gas flow: the hodograph plane, in which it is solved, beside the flow itself."""

from collections.abc import Callable
from functools import partial

from matplotlib.figure import Figure

from dashboards.plots.flow import FlowPlot
from dashboards.state.model import State
from dashboards.views.base import View
from dashboards.widgets.basic import Downloader, button, flow, set_class, stack
from dashboards.widgets.output import Output
from dashboards.widgets.text import text_pane
from tricomi_core.exports.flow_figure import PLANES, flow_figure
from tricomi_core.exports.style import OVERLAY_STROKES
from tricomi_core.markup.error_figures import measures_line
from tricomi_core.markup.tags import alert, keys, note, tag
from tricomi_core.measures.physical import why_no_flow
from tricomi_core.results.flow import LINE_LABELS, Flow, flow_of, flow_probe
from tricomi_core.results.solution import Solution

_FOLD = (
    "The map folds over along the limit line: two states of the gas would share each place behind it. "
    "No smooth flow passes that line, and a real one forms a shock before it."
)
_BEYOND = " Beyond the limiting characteristic nothing is computed: that depends on the pressure outside."
_ABOUT = (
    "In the hodograph plane x is the flow's angle, and y falls as the speed rises. "
    "Point at either picture to see the same place in the other."
)


class FlowView(View):
    """The two planes of a gas flow, or why this problem has none."""

    channels = ("flow",)

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.plot, self.key, self.fold = FlowPlot(), text_pane(css_classes=["grow"]), text_pane()
        self._shown: tuple[Solution, Flow] | None = None
        downloader = Downloader()
        files = self.figure_buttons(downloader, "flow", self._figure)
        cards = (
            flow(
                text_pane(tag("div", tag("h2", title), kind="caption")),
                plane.panel,
                kind=f"card staged {kind}",
            )
            for title, plane, kind in zip(PLANES, self.plot.planes, ("first", "second leading"), strict=True)
        )
        self.obstacle = text_pane()
        offers = {"Load Ringleb's flow": "ringleb", "Load the choked slit": "slit"}
        loaders = (button(label, partial(state.change, {"preset": name})) for label, name in offers.items())
        self.apology = flow(self.obstacle, flow(*loaders), kind="card")
        self.about = about = text_pane(css_classes=["grow"])
        below = flow(*files, about, downloader)
        self.pictures = stack(flow(*cards, kind="board"), below)
        self.output = Output(state, self.fold, below, *(plane.panel for plane in self.plot.planes))
        self.head = stack(flow(self.key, self.option("flow"), kind="toolbar head"), self.fold)
        self.panel = stack(self.apology, self.pictures)

    def refresh(self) -> None:
        solution, quantity = self.state.solution, self.options.flow
        obstacle = why_no_flow(self.state.case.problem)
        self.obstacle.object, self.apology.visible = obstacle, obstacle is not None
        if obstacle or solution is None or why_no_flow(solution.problem):
            self.visit.drop("flow")
            self.changed("flow")
            self.key.object = self.fold.object = ""
            set_class(self.pictures, "gone", True)
        elif self.changed("flow", solution, quantity):
            cache = self.visit.service.cache

            def trace() -> Flow:
                probe = cache.remember((solution.polynomial.mesh.key, "flow"), lambda: flow_probe(solution))
                return flow_of(solution, quantity, probe)

            self.visit.draw("flow", trace, partial(self._draw, solution))

    def _draw(self, solution: Solution, picture: Flow) -> None:
        self._shown = solution, picture
        self.output.shows(solution.case.key)
        set_class(self.pictures, "gone", False)
        self.plot.show(solution, picture, solution.polynomial.mesh.domain.frame.shown_stretch)
        drawn = (name for name in LINE_LABELS if name in picture.physical.lines)
        self.key.object = note(*keys({LINE_LABELS[name]: OVERLAY_STROKES[name][-1].colour for name in drawn}))
        self.about.object = note(_ABOUT, _BEYOND * ("limiting" in picture.physical.lines))
        self.fold.object = measures_line(solution) + (alert(_FOLD) if picture.folds else "")

    def _figure(self) -> Callable[..., Figure]:
        assert self._shown is not None
        return partial(flow_figure, *self._shown)
