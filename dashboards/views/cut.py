"""The card of the line cut."""

import numpy as np

from dashboards.plots.cut import REFERENCE, CutPlot
from dashboards.server.cuts import Cut
from dashboards.views.base import View
from dashboards.widgets.basic import flow, put, set_class
from dashboards.widgets.text import text_pane
from tricomi_core.exports.style import ACCENT
from tricomi_core.markup.tags import keys, note
from tricomi_core.results.solution import Solution


class CutCard:
    """The cut's direction and position, its curves and their key."""

    def __init__(self, view: View) -> None:
        self._state, self.plot, self.key = view.state, CutPlot(), text_pane(css_classes=["grow"])
        self._position = view.option("cut_at", sizing_mode=None, width=72)
        bar = flow(view.option("cut", "segments"), self._position, kind="toolbar bar wrapping")
        self.panel = flow(bar, self.plot.panel, flow(view.focus_box("cut"), self.key), kind="card cut")

    def refresh(self) -> None:
        direction, at = self._state.sketch.cut
        self._position.show_value(f"{at:.6g}")
        put(self._position, visible=direction != "boundary")
        set_class(self.panel, "focal", self._state.options.focus == "cut")

    def show(self, solution: Solution, cut: Cut) -> None:
        self.plot.show(solution, cut)
        outside = "The line misses the domain; click a field to move it." * bool(np.isnan(cut.discrete).all())
        put(self.key, object=note(*keys({"uₕ": ACCENT, cut.reference_label: REFERENCE}), outside))
