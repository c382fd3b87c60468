"""The current solution as files, and the code that repeats it."""

from collections.abc import Callable
from functools import partial

from dashboards.plots.rasters import raster_of
from dashboards.state.model import State
from dashboards.views.base import View
from dashboards.widgets.basic import Downloader, flow, set_waiting, stack
from dashboards.widgets.text import text_pane
from tricomi_core.cases.command import CASE_FILE, command_line
from tricomi_core.exports.field_figure import Picture, fields_figure
from tricomi_core.exports.formats import exported
from tricomi_core.exports.report import python_snippet
from tricomi_core.exports.style import FIGURE_FORMATS, figure_bytes
from tricomi_core.markup.tags import note, tag

_GROUPS = {
    "Figure": (
        "The two fields, as the Solution view shows them.",
        {"png": "PNG", "svg": "SVG", "pdf": "PDF"},
    ),
    "Data": (
        "Values on a grid, or element by element for ParaView.",
        {"csv": "CSV", "npz": "NPZ", "vtu": "VTU"},
    ),
    "Record": (
        "To open again, to run, or to read anywhere.",
        {"toml": "Case file", "py": "Python", "html": "Report"},
    ),
}


class ExportView(View):
    """A button for each format, and the command and the script that repeat the case."""

    def __init__(self, state: State) -> None:
        super().__init__(state)
        downloader = Downloader()
        self.buttons, cards = [], []
        for title, (purpose, kinds) in _GROUPS.items():
            own = [
                self.download_button(label, downloader, f"tricomi.{kind}", partial(self._file, kind))
                for kind, label in kinds.items()
            ]
            self.buttons += own
            cards.append(flow(text_pane(tag("h2", title) + note(purpose)), flow(*own), kind="card"))
        self.code = text_pane()
        self.panel = stack(flow(*cards, kind="columns"), flow(self.code, downloader, kind="card"))

    def _file(self, kind: str) -> Callable[[], bytes]:
        assert self.state.solution is not None
        solution, cache = self.state.solution, self.visit.service.cache
        if kind not in FIGURE_FORMATS:
            return partial(exported, solution, kind)
        fields, zoom, overlays = self.options.fields(), self.zoom, self.options.overlays

        def figure() -> bytes:
            pictures = [
                Picture(solution, quantity, limits or raster_of(cache, solution, quantity, zoom).limits)
                for quantity, limits in fields
            ]
            return figure_bytes(partial(fields_figure, pictures, zoom, overlays), kind)

        return figure

    def refresh(self) -> None:
        solution = self.state.current
        solution = None if solution is None or solution.pending or solution.refining else solution
        set_waiting(self.buttons, solution is None)
        if solution:
            command = command_line("solve", solution.case)
            beside = ", beside the case file" * (CASE_FILE in command)
            code = {f"On the command line{beside}": command, "In Python": python_snippet(solution)}
            self.code.object = tag(
                "div", *(tag("h2", title) + tag("pre", text, tabindex=0) for title, text in code.items())
            )
