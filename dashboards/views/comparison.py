"""Cases side by side on one colour scale: the three spaces, or a pinned result and the current one."""

from abc import abstractmethod
from functools import partial

from markupsafe import Markup

from dashboards.plots.domain import Viewport
from dashboards.plots.field import FieldPlot
from dashboards.server.frames import PackedScene, packed_scene, scene_in_view, steady_limits
from dashboards.state.model import CURRENT, PINNED, State
from dashboards.state.options import field_choices
from dashboards.state.wording import in_page_words
from dashboards.views.base import View
from dashboards.widgets.basic import Downloader, button, flow, put, set_class, set_waiting, stack
from dashboards.widgets.differences import change, figure_rows
from dashboards.widgets.output import Output
from dashboards.widgets.text import text_pane
from tricomi_core.cases import Case
from tricomi_core.cases.fields import FORMULAS, SPACES, Value, field_named
from tricomi_core.exports.columns import spoken
from tricomi_core.exports.field_figure import Picture, fields_figure
from tricomi_core.formulas.tables import Table
from tricomi_core.markup.error_figures import l2_text
from tricomi_core.markup.knobs import number_texts
from tricomi_core.markup.tags import duration, note, table, tag, warning
from tricomi_core.results.solution import Solution, best_errors
from tricomi_core.theory.choice import multiplier_of


class ComparisonView(View):
    """One field of several cases, with linked zoom, over a table of their figures."""

    channels = ("comparison",)

    def __init__(self, state: State, titles: list[str]) -> None:
        super().__init__(state)
        spare_room = "above" if len(titles) > 2 else "right"
        self.viewport = Viewport(self.set_zoom, spare_room)
        self.fields = {title: FieldPlot(self.viewport, title) for title in titles}
        self.captions = {title: text_pane(tag("h2", title)) for title in titles}
        self.cards = {
            title: flow(self.captions[title], self.fields[title].panel, kind="card") for title in titles
        }
        self.figures, self.headline = text_pane(), text_pane(css_classes=["grow", "verdicts"])
        self._pictures: list[Picture] = []
        self.chooser, downloader = self.option("compared"), Downloader()
        self.downloads = self.figure_buttons(
            downloader,
            "comparison",
            lambda: partial(fields_figure, self._pictures, self.zoom, self.options.overlays),
        )
        set_waiting(self.downloads, True)
        self.head = flow(self.headline, self.chooser, kind="toolbar head")
        self.row = flow(*self.cards.values(), kind=f"compared staged of-{len(titles)}")
        hint = text_pane(note("The pictures share one colour scale."), css_classes=["grow"])
        self.toolbar = flow(self.option("overlays"), *self.downloads, hint, downloader)
        self.panel = stack(self.row, self.toolbar, flow(self.figures, kind="card"))
        pictures = (field.panel for field in self.fields.values())
        results = self.headline, self.figures, *self.captions.values(), *pictures
        self.output = Output(state, *results, wanted=self._keys)
        state.visit.param.watch(lambda _: self.refresh(), "failures")

    def _keys(self) -> dict[str, object]:
        return {title: case.key for title, case in self.state.compared_cases.items()}

    @abstractmethod
    def caption(self, title: str, solutions: dict[str, Solution]) -> str:
        """What stands under the title of one of the solutions."""

    def verdict(self, solutions: dict[str, Solution]) -> list[Markup]:
        """The comparison in one line, above the pictures."""
        return [
            tag("span", f"{title}: ", tag("b", l2_text(solution)), kind="verdict")
            for title, solution in solutions.items()
        ]

    def summary(self, solutions: dict[str, Solution]) -> Markup:
        return table(["", *solutions], ([row.label, *row.cells] for row in figure_rows(solutions)))

    def refresh(self) -> None:
        """Draw the cases once each is solved or has failed, so that they are always of the same settings."""
        cases = self.state.compared_cases
        put(self.chooser, options=field_choices(any(not case.problem.exact for case in cases.values())))
        outcomes = {title: self.state.outcome(title, case) for title, case in cases.items()}
        if not outcomes.keys() <= self.fields.keys() or not outcomes or not all(outcomes.values()):
            return
        solutions = {title: each for title, each in outcomes.items() if isinstance(each, Solution)}
        cache, quantity, zoom = self.visit.service.cache, self.options.compared, self.zoom
        contours, wide = "contours" in self.options.overlays, self.state.is_talk

        def sample() -> list[PackedScene]:
            scenes = [scene_in_view(cache, solution, quantity, zoom, wide) for solution in solutions.values()]
            limits = [end for scene in scenes for end in steady_limits(scene)]
            return [packed_scene(scene, (min(limits), max(limits)), contours) for scene in scenes]

        if self.changed("fields", self._keys(), solutions, quantity, zoom, wide, self.options.overlays):
            self.visit.draw("comparison", sample, partial(self._draw, self._keys(), solutions))

    def _draw(self, keys: object, solutions: dict[str, Solution], frames: list[PackedScene]) -> None:
        self.output.shows(keys)
        self._pictures = []
        for (title, solution), frame in zip(solutions.items(), frames, strict=True):
            self.fields[title].show(solution, frame, self.options.overlays)
            self._pictures.append(Picture(solution, frame.quantity, frame.limits, title))
        for title, card in self.cards.items():
            set_class(card, "failed", title not in solutions)
            words = (
                self.caption(title, solutions) if title in solutions else "No result: see the message above."
            )
            self.captions[title].object = tag(
                "div", tag("h2", title), note(words), kind="caption", title=words
            )
        set_waiting(self.downloads, not solutions)
        if not solutions:
            self.headline.object = self.figures.object = ""
            return
        domains = (solution.polynomial.mesh.domain for solution in solutions.values())
        self.viewport.show(
            max(domains, key=lambda domain: domain.frame.y(domain.roof.top - domain.y_c)), self.zoom
        )
        remarks = [
            warning(f"{title}: {in_page_words(solution.findings[0])}")
            for title, solution in solutions.items()
            if solution.status != "ok" and not solution.refining
        ]
        self.headline.object = tag("p", tag("span", "L² error.", kind="verdict"), *self.verdict(solutions))
        self.figures.object = Markup().join([*remarks, self.summary(solutions)])


class SpacesView(ComparisonView):
    """The current case in each of the three spaces."""

    def __init__(self, state: State) -> None:
        super().__init__(state, list(SPACES.values()))

    def caption(self, title: str, solutions: dict[str, Solution]) -> str:
        solution = solutions[title]
        search = f", round {len(solution.rounds)}" + "…" * solution.refining if solution.rounds else ""
        seconds = duration(solution.seconds).replace(" ", "\N{NO-BREAK SPACE}")
        return f"{solution.ndof:,} unknowns, {seconds}{search}"


def _settings(case: Case) -> dict[str, Value]:
    formulas = {name: text for name in FORMULAS if (text := case.problem.general(name))}
    return {**case.unmeasured.values(), **multiplier_of(*case)._asdict(), **formulas}


def _brief(name: str, value: Value) -> str:
    if isinstance(value, Table):
        return value.extent
    if isinstance(value, str):
        return value if name in FORMULAS else spoken(value)
    return number_texts([value])[0]


class PinnedView(ComparisonView):
    """The pinned case beside the current one."""

    def __init__(self, state: State) -> None:
        super().__init__(state, [PINNED, CURRENT])

        def pin() -> None:
            state.pin(state.case)

        self.invitation = flow(
            text_pane(
                note("Pin this result, then move a slider to see both, with the change in each error.")
            ),
            flow(button("Pin the current result", pin, primary=True)),
            kind="card invitation",
        )
        self.row.insert(0, self.invitation)
        self.buttons = [button("Pin again", pin), button("Unpin", lambda: state.pin(None))]
        self.toolbar.objects = [*self.buttons, *self.toolbar]

    def refresh(self) -> None:
        for part in (self.cards[PINNED], *self.buttons):
            part.visible = self.state.pinned is not None
        self.invitation.visible = self.state.pinned is None
        super().refresh()

    def caption(self, title: str, solutions: dict[str, Solution]) -> str:
        """The settings in which this side differs from the other."""
        if len(solutions) < 2:
            return ""
        own, other = (_settings(each.case) for each in [*solutions.values()][:: 1 if title == PINNED else -1])
        differing = {
            name: value for name, value in own.items() if name != "preset" and other.get(name) != value
        }
        if title == CURRENT and not differing:
            return "Move a slider to see the change."
        return ", ".join(
            f"{field_named(name).label} = {_brief(name, value)}" for name, value in differing.items()
        )

    def summary(self, solutions: dict[str, Solution]) -> Markup:
        if len(solutions) < 2:
            return super().summary(solutions)
        rows = (
            [row.label, *row.cells, row.difference or change(*row.values)] for row in figure_rows(solutions)
        )
        return table(["", *solutions, "Change"], rows)

    def verdict(self, solutions: dict[str, Solution]) -> list[Markup]:
        if len(solutions) < 2 or all(solution.only_rounding for solution in solutions.values()):
            return super().verdict(solutions)
        ratio = change(*(best_errors(solution).l2 for solution in solutions.values()))
        return [*super().verdict(solutions), tag("b", ratio, kind="verdict")]
