"""Two fields side by side, a line cut, and the error split."""

from functools import partial
from typing import Any

from bokeh.events import Tap

from dashboards.plots.domain import Viewport
from dashboards.plots.field import FieldPlot
from dashboards.plots.rounds import RoundsPlot
from dashboards.server.sketching import Drawing, Result
from dashboards.state.handles import OF_THE_ROOF, Handle, cut_handle, handles_of, roundest
from dashboards.state.model import State
from dashboards.state.options import DEFAULTS, SIDES, field_choices
from dashboards.state.wording import in_page_words
from dashboards.views.base import View
from dashboards.views.cut import CutCard
from dashboards.views.find import FindCard
from dashboards.widgets.basic import batched, button, checkbox, flow, follow, put, set_class
from dashboards.widgets.handles import Handles
from dashboards.widgets.output import Output
from dashboards.widgets.point import PointMeasure
from dashboards.widgets.text import text_pane
from tricomi_core.cases.readers import domain
from tricomi_core.failures import InputError
from tricomi_core.markup.error_figures import error_split, tiles
from tricomi_core.markup.tags import note
from tricomi_core.results.sampling import bounding_window
from tricomi_core.results.solution import Solution

_HINTS = (
    note("Drag a ring, or click to measure u there. Ctrl + scroll zooms."),
    note("Click below the axis for the two characteristics through that point. Above it there are none."),
)
_COARSE = {"p": 3, "h": 0.3, "tol": None, "max_rounds": None, "corners": "plain"}  # while a roof is dragged
_TAP_SLACK = 0.01  # of the picture's size: a tap is rounded by about four pixels


class SolutionView(View):
    """The opening view."""

    channels = ("fields", "preview")

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.viewport = Viewport(self.set_zoom)
        self.fields = {side: FieldPlot(self.viewport, side) for side in SIDES}
        for field in self.fields.values():
            field.plot.on_event(Tap, self._tap)
        self.handles = Handles(self.visit, self.fields["left"].plot, self._move)
        self.fields["left"].panel.append(self.handles)
        self._cut_line: list[list[float]] | None = None
        self.head, self.split = text_pane(), text_pane()
        self.choosers = {side: self.option(side, clears=f"{side}_range") for side in SIDES}
        self.bars = {
            side: flow(self.choosers[side], self._pin_box(side), kind="toolbar bar") for side in SIDES
        }
        self.ranges: dict[str, Any] = {}
        self.hint = text_pane(css_classes=["grow", "hint"])
        self.point = PointMeasure(state)
        self.cut: CutCard | None = None  # once it can be seen
        self.find: FindCard | None = None  # once it is asked for
        self.rounds: tuple[RoundsPlot, Any] | None = None  # the plot and its card, once a search has begun
        pin = button("Pin and compare", self._pin)
        find = button("Find a value", self._open_find)
        self.toolbar = flow(
            self.option("overlays"), *self.point.widgets, self.hint, find, pin, kind="toolbar wide"
        )
        self.figures: Any = None  # their chooser, once Present has begun
        self.panel = flow(
            flow(self.bars["left"], self.fields["left"].panel, kind="card staged first"),
            flow(self.bars["right"], self.fields["right"].panel, kind="card staged second"),
            self.toolbar,
            flow(self.split, kind="card split"),
            kind="board",
        )
        pictures = (field.panel for field in self.fields.values())
        self.output = Output(state, self.head, self.split, *pictures)
        self.visit.param.watch(self._on_scrolling, "has_scrolled")

    def _on_scrolling(self, _: object) -> None:
        if self.panel.visible:
            self.refresh()

    def _pin_box(self, side: str) -> Any:
        def pin(pinned: bool) -> None:
            mapper = self.fields[side].mapper
            digits = next(n for n in (3, 6, 17) if f"{mapper.low:.{n}g}" != f"{mapper.high:.{n}g}")
            self.options.param.update(
                **{f"{side}_range": f"{mapper.low:.{digits}g},{mapper.high:.{digits}g}" if pinned else ""}
            )

        box = checkbox("Pin colours")
        self.followers.append(follow(box, lambda: bool(getattr(self.options, f"{side}_range")), pin))
        return box

    def _show_range(self, side: str, pinned: bool) -> None:
        if pinned and side not in self.ranges:
            self.ranges[side] = self.option(f"{side}_range", sizing_mode=None, width=120)
            self.bars[side].append(self.ranges[side])
        if side in self.ranges:
            self.ranges[side].visible = pinned

    def finish(self) -> bool:
        return not (self.find and self.find.running)

    def _open_find(self) -> None:
        self.state.leaps += 1  # the page then scrolls up to the card, and Back closes it
        self.options.focus = "find"

    def _pin(self) -> None:
        self.state.pin(self.state.case)
        self.options.view = "pinned"

    def _tap(self, event: Any) -> None:
        if not self.output.is_current:
            return
        shape = domain(self.state.case.problem)
        left, right, bottom, top = self.zoom or bounding_window(shape)
        x, y = roundest(event.x, _TAP_SLACK * (right - left)), roundest(event.y, _TAP_SLACK * (top - bottom))
        with batched():
            if self.options.cut != "boundary":
                self.options.cut_at = y if self.options.cut == "horizontal" else x
            if shape.contains(*shape.frame.scale(x, y)):
                self.point.move_to(x, y)

    def _move(self, handle: Handle, settings: dict[str, str], is_dragged: bool) -> None:
        try:
            if handle.kind in OF_THE_ROOF and is_dragged:
                self._preview(settings)
                return
            self.state.operate(settings)
        except InputError as error:
            if not is_dragged:  # a drag may pass through any place
                self.state.notices = [in_page_words(error)]
        if handle.kind in OF_THE_ROOF and not is_dragged:  # a preview must go, even if the case is as it was
            self.visit.drop("preview")
            self.changed("fields")
            self.refresh()

    def _preview(self, settings: dict[str, str]) -> None:
        """Draw the fields of a coarse solve, in the window as it is. The case stays until the drag ends."""
        case = self.state.case.changed({**_COARSE, **settings}).unmeasured
        sketch, service = self.state.sketch, self.visit.service

        def draw(solution: Solution, drawing: Drawing) -> None:
            self.output.shows(solution.case.key)
            for side, frame in zip(SIDES, drawing.frames, strict=True):
                self.fields[side].show(solution, frame, self.options.overlays)

        def solved(result: Result) -> None:
            work = partial(sketch.drawn, result.solution, service.cache)
            self.visit.draw("fields", work, partial(draw, result.solution), ready=result.drawings.get(sketch))

        self.visit.request(
            "preview", service.solve(case, self.visit.owner, True, sketch), solved, failed=bool
        )

    def _show_handles(self) -> None:
        problem, (direction, at) = self.state.case.problem, self.state.sketch.cut
        if not self.changed(
            "handles",
            problem,
            problem.constants,
            problem.measure,
            direction,
            at,
            self._marks_cut,
            self._cut_line,
        ):
            return
        handles = handles_of(problem)
        if self._marks_cut and direction != "boundary":
            handles.insert(0, cut_handle(domain(problem), direction, at, self._cut_line))
        self.handles.place(handles)

    @property
    def _marks_cut(self) -> bool:
        """Whether the fields show the cut's line. It would puzzle in a step or a talk without it."""
        options = self.options
        is_used = options.focus == "cut" or options.cut_at != DEFAULTS["cut_at"]
        return is_used or not self.state.is_talk

    def _arrange(self) -> None:
        """Build the cards that are needed by now, and bring the one in focus to the top."""
        searches, focus = bool(self.state.case.method.tol), self.options.focus
        if searches and self.rounds is None:
            plot = RoundsPlot()
            key = text_pane(
                note("Each point is a round. The dashed line is the tolerance."), css_classes=["grow"]
            )
            self.rounds = plot, flow(plot.panel, flow(self.focus_box("rounds"), key), kind="card cut")
            self.followers[-1]()
            self.output.parts.append(plot.panel)
            self.panel.insert(3, self.rounds[1])
        if self.rounds:
            set_class(self.rounds[1], "gone", not searches)
            set_class(self.rounds[1], "focal", focus == "rounds")
        if self.cut is None and (self.visit.has_scrolled or focus == "cut"):
            self.cut = CutCard(self)
            self.followers[-1]()
            self.output.parts += [self.cut.plot.panel, self.cut.key]
            self.panel.append(self.cut.panel)
        if self.cut:
            self.cut.refresh()
        if self.find is None and focus == "find":
            self.find = FindCard(self)
            self.panel.insert(1, self.find.panel)
        if self.find:
            set_class(self.find.panel, "gone", focus != "find")
        set_class(self.panel, "unpaired", "second" not in self.options.named_figures)
        if self.options.present and self.figures is None:
            self.figures = self.option("figures", css_classes=["presenting"])
            self.toolbar.insert(0, self.figures)
        set_class(self.panel, "focused", focus in {"cut", "find"} or (focus == "rounds" and searches))

    def refresh(self) -> None:
        options, solution, sketch = self.options, self.state.solution, self.state.sketch
        self._arrange()
        self._show_handles()
        put(self.hint, object=_HINTS["traced" in options.overlays])
        for side, (_, limits) in zip(SIDES, sketch.fields, strict=True):
            self._show_range(side, limits is not None)
            put(self.choosers[side], options=field_choices(not self.state.case.problem.exact))
        if solution and self.changed(
            "fields",
            solution,
            sketch,
            options.overlays,
            options.figures,
            self.state.is_talk,
            self._marks_cut,
            self.cut,
        ):
            work, ready = (
                partial(sketch.drawn, solution, self.visit.service.cache),
                self.state.solves.own.drawings.get(sketch),
            )
            self.visit.draw("fields", work, partial(self._draw, solution), sketch.key(solution), ready)

    def _draw(self, solution: Solution, drawing: Drawing) -> None:
        """Show the pictures and the figures together, so that they are always of the same solution."""
        frames, cut = drawing
        self.output.shows(solution.case.key)
        self.viewport.show(solution.polynomial.mesh.domain, self.zoom)
        line = cut.line if self._marks_cut else None
        self._cut_line = None if line is None else line.tolist()
        self._show_handles()
        for side, frame in zip(SIDES, frames, strict=True):
            self.fields[side].show(solution, frame, self.options.overlays, line, not self.state.is_talk)
        self.head.object, self.split.object = (
            tiles(solution, self.options.named_figures),
            error_split(solution),
        )
        if self.rounds and solution.rounds:
            self.rounds[0].show_rounds(solution, self.options.present)
        if self.cut:
            self.cut.show(solution, cut)
