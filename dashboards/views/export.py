"""The current solution as files, and the code that repeats it."""

from collections.abc import Callable
from functools import partial

from matplotlib.figure import Figure

from dashboards.server.frames import scene_in_view, steady_limits
from dashboards.state.model import State
from dashboards.views.animation import AnimationCard
from dashboards.views.base import View
from dashboards.widgets.basic import Downloader, flow, set_waiting, stack
from dashboards.widgets.text import text_pane
from tricomi_core.cases.command import CASE_FILE, command_line
from tricomi_core.cases.files import case_text
from tricomi_core.exports.field_figure import Picture, fields_figure
from tricomi_core.exports.formats import exported
from tricomi_core.exports.report import python_snippet
from tricomi_core.markup.tags import note, tag

_FIGURE = "Figure", "The two fields, as the Solution view shows them."
_CASE_FILE = "Case file"
_FILES = {
    ("Data", "Values on a grid, or element by element for ParaView."): {
        "csv": "CSV",
        "npz": "NPZ",
        "vtu": "VTU",
    },
    ("Record", "To open again, to run, or to read anywhere."): {
        "toml": _CASE_FILE,
        "py": "Python",
        "html": "Report",
    },
}


class ExportView(View):
    """A button for each format, an animation, and the command and the script that repeat the case."""

    def __init__(self, state: State) -> None:
        super().__init__(state)
        downloader = Downloader()
        groups = {_FIGURE: self.figure_buttons(downloader, "tricomi", self._figure)}
        for heading, kinds in _FILES.items():
            groups[heading] = [
                self.download_button(label, downloader, f"tricomi.{kind}", partial(self._file, kind))
                for kind, label in kinds.items()
            ]
        # The case needs no solution, and must not be lost with one that fails.
        self.buttons = [each for own in groups.values() for each in own if each.label != _CASE_FILE]
        cards = (
            flow(text_pane(tag("h2", title) + note(purpose)), flow(*own), kind="card")
            for (title, purpose), own in groups.items()
        )
        self.code, self.animation = text_pane(), AnimationCard(self, downloader)
        code = flow(self.code, downloader, kind="card")
        self.panel = stack(flow(*cards, kind="columns"), self.animation.panel, code)

    def _file(self, kind: str) -> Callable[[], bytes]:
        if kind == "toml":
            return case_text(self.state.case).encode
        assert self.state.solution is not None
        return partial(exported, self.state.solution, kind)

    def _figure(self) -> Callable[..., Figure]:
        assert self.state.solution is not None
        solution, cache = self.state.solution, self.visit.service.cache
        fields, zoom, overlays = self.options.fields(), self.zoom, self.options.overlays

        def draw(caption: bool) -> Figure:
            pictures = [
                Picture(
                    solution,
                    quantity,
                    limits or steady_limits(scene_in_view(cache, solution, quantity, zoom)),
                )
                for quantity, limits in fields
            ]
            return fields_figure(pictures, zoom, overlays, caption)

        return draw

    def refresh(self) -> None:
        self.animation.refresh()
        solution = self.state.current
        solution = None if solution is None or solution.pending or solution.refining else solution
        set_waiting(self.buttons, solution is None)
        if self.changed("code", self.state.case.key):
            command = command_line("solve", self.state.case)
            beside = ", beside the case file" * (CASE_FILE in command)
            snippet = python_snippet(self.state.case, bool(beside))
            code = {f"On the command line{beside}": command, f"In Python{beside}": snippet}
            self.code.object = tag(
                "div", *(tag("h2", title) + tag("pre", text, tabindex=0) for title, text in code.items())
            )
