"""The views, one a file, and the stack that shows the chosen one."""

from collections.abc import Callable

from dashboards.state.model import State
from dashboards.views.base import View
from dashboards.views.comparison import PinnedView, SpacesView
from dashboards.views.convergence import DegreeView, MeshSizeView
from dashboards.views.export import ExportView
from dashboards.views.flow import FlowView
from dashboards.views.heatmap import HeatmapView
from dashboards.views.solution import SolutionView
from dashboards.views.surface import SurfaceView
from dashboards.views.theory import TheoryView
from dashboards.widgets.basic import stack

_VIEWS: dict[str, Callable[[State], View]] = {
    "solution": SolutionView,
    "spaces": SpacesView,
    "pinned": PinnedView,
    "surface": SurfaceView,
    "flow": FlowView,
    "theory": TheoryView,
    "heatmap": HeatmapView,
    "h-convergence": MeshSizeView,
    "p-convergence": DegreeView,
    "export": ExportView,
}


class ViewStack:
    """The views of one page. Each is built when first chosen, and only the visible one follows the state."""

    def __init__(self, state: State) -> None:
        self.state = state
        self.head, self.panel = stack(), stack()
        self.views: dict[str, View] = {}
        self._shown: View | None = None
        state.on_change(self._refresh)

    def finish(self) -> bool:
        """`View.finish`, of the visible one."""
        return self.views[self.state.options.view].finish()

    def _refresh(self) -> None:
        name = self.state.options.view
        if name not in self.views:
            self.views[name] = _VIEWS[name](self.state)
        view = self.views[name]
        if view is not self._shown:
            if self._shown:
                self._shown.hide()
            self._shown = view
            view.show()
        for show in view.followers:
            show()
        view.refresh()
        if view.panel not in self.panel.objects:
            self.panel.append(view.panel)
            if view.head is not None:
                self.head.append(view.head)
