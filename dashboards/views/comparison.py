"""Cases side by side on one colour scale: the three spaces, or a pinned result and the current one."""

import re
from abc import abstractmethod
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

from markupsafe import Markup

from dashboards.plots.domain import Viewport
from dashboards.plots.field import FieldPlot
from dashboards.plots.rasters import Raster, raster_of
from dashboards.state.model import State
from dashboards.state.options import field_choices
from dashboards.views.base import View
from dashboards.widgets.basic import button, flow, stack
from dashboards.widgets.markup import (
    alert,
    duration,
    error_figure,
    figure,
    note,
    scientific,
    table,
    tag,
    text_pane,
)
from tricomi_core.cases import Case
from tricomi_core.cases.fields import FIELDS, SPACES, Value
from tricomi_core.results.errors import NORM_LABELS
from tricomi_core.results.solution import Solution, best_errors, label_of, why_missing
from tricomi_core.theory.choice import chosen_multiplier


class _Row(NamedTuple):
    label: str
    values: list[float | None]
    cells: list[Markup]


def _rows(solutions: dict[str, Solution]) -> Iterator[_Row]:
    """Each figure of every solution. Where only some are estimates, or weighted, their cells say so."""
    every = list(solutions.values())
    yield _Row("Unknowns", [s.ndof for s in every], [figure("ndof", s.ndof, f"{s.ndof:,}") for s in every])
    times = [figure("seconds", s.seconds, duration(s.seconds)) for s in every]
    yield _Row("Solve time", [s.seconds for s in every], times)
    for name, plain in NORM_LABELS.items():
        labels = [label_of(solution, name) for solution in every]
        values = [getattr(best_errors(solution), name) for solution in every]
        cells = [error_figure(solution, name) for solution in every]
        if len(set(labels)) == 1:
            yield _Row(labels[0], values, cells)
            continue
        remarks = [re.findall("weighted|estimate", label.lower()) for label in labels]
        cells = [
            cell + (f" ({', '.join(own)})" if own else "") for cell, own in zip(cells, remarks, strict=True)
        ]
        one_norm = len({"weighted" in own for own in remarks}) == 1
        yield _Row(plain, values if one_norm else [None] * len(every), cells)


def _factor(ratio: float) -> str:
    return f"{float(f'{ratio:.3g}'):,g}×" if ratio < 999_500 else f"{scientific(ratio)} times"


def _change(before: float | None, after: float | None) -> Markup:
    if not before or not after:
        return tag("span", "–")
    ratio = after / before
    if abs(ratio - 1) < 5e-3:
        return tag("span", "the same")
    return tag(
        "span",
        f"▼ {_factor(1 / ratio)} smaller" if ratio < 1 else f"▲ {_factor(ratio)} larger",
        kind="better" if ratio < 1 else "worse",
    )


def _l2_text(solution: Solution) -> str:
    l2 = best_errors(solution).l2
    return why_missing(solution, "l2") if l2 is None else scientific(l2)


class ComparisonView(View):
    def __init__(self, state: State, titles: list[str]) -> None:
        super().__init__(state)
        self.channels = ("comparison", *titles)
        self.viewport = Viewport(self.set_zoom)
        self.fields = {title: FieldPlot(self.viewport, title) for title in titles}
        self.captions = {title: text_pane(tag("h2", title)) for title in titles}
        self.figures, self.headline = text_pane(), text_pane()
        self.solutions: dict[str, Solution] = {}
        self.chooser = self.option("compared")
        self.toolbar = flow(self.chooser, self.option("overlays"))
        self.results = stack(
            self.headline,
            flow(
                *(flow(self.captions[title], self.fields[title].panel, kind="card") for title in titles),
                kind="columns",
            ),
            flow(self.figures, kind="card"),
        )
        self.panel = stack(self.toolbar, self.results)

    @abstractmethod
    def cases(self) -> list[Case]: ...

    def caption(self, title: str) -> str:
        return ""

    def verdict(self, solutions: dict[str, Solution]) -> list[Markup]:
        """The comparison in one line, above the pictures."""
        return [
            tag(
                "span",
                f"{title}: ",
                tag("b", _l2_text(solution)),
                " (estimate)" if solution.estimate else "",
                kind="verdict",
            )
            for title, solution in solutions.items()
        ]

    def summary(self, solutions: dict[str, Solution]) -> Markup:
        return table(["", *solutions], ([row.label, *row.cells] for row in _rows(solutions)))

    def refresh(self) -> None:
        cases = self.cases()
        if self.changed("cases", cases):
            self.solutions = {}
            self.visit.drop("comparison")
            for title, case in zip(self.fields, cases, strict=True):
                self.visit.request(
                    title, self.visit.service.solve(case, self.visit.owner), partial(self._solved, title)
                )
        self._sample()

    def _solved(self, title: str, solution: Solution) -> None:
        self.solutions[title] = solution
        self._sample()

    def _sample(self) -> None:
        if len(self.solutions) < len(self.fields):
            return
        solutions = {title: self.solutions[title] for title in self.fields}
        cache, quantity, zoom = self.visit.service.cache, self.options.compared, self.zoom
        if self.changed("fields", solutions, quantity, zoom, self.options.overlays):
            self.visit.in_thread(
                "comparison",
                lambda: [raster_of(cache, solution, quantity, zoom) for solution in solutions.values()],
                partial(self._draw, solutions),
            )

    def _draw(self, solutions: dict[str, Solution], rasters: list[Raster]) -> None:
        limits = min(raster.limits[0] for raster in rasters), max(raster.limits[1] for raster in rasters)
        for (title, solution), raster in zip(solutions.items(), rasters, strict=True):
            self.fields[title].show(raster, limits, solution, self.options.overlays)
            self.captions[title].object = tag("h2", title) + note(self.caption(title) or "\N{NO-BREAK SPACE}")
        domains = (solution.polynomial.mesh.domain for solution in solutions.values())
        self.viewport.show(max(domains, key=lambda domain: domain.roof.top - domain.y_c), self.zoom)
        remarks = [
            alert(f"{title}: {solution.warnings[0]}")
            for title, solution in solutions.items()
            if solution.status != "ok"
        ]
        self.chooser.options = field_choices(any(each.estimate for each in solutions.values()))
        self.headline.object = tag(
            "p", "L² error. ", *self.verdict(solutions), tag("small", "The pictures share one colour scale.")
        )
        self.figures.object = Markup().join([*remarks, self.summary(solutions)])


class SpacesView(ComparisonView):
    def __init__(self, state: State) -> None:
        super().__init__(state, list(SPACES.values()))

    def cases(self) -> list[Case]:
        return [self.state.case.changed({"space": space}) for space in SPACES]

    def caption(self, title: str) -> str:
        return f"{self.solutions[title].ndof:,} unknowns"


def _settings(case: Case) -> dict[str, Value]:
    return {**case.values(), **chosen_multiplier(*case).multiplier._asdict()}


class PinnedView(ComparisonView):
    def __init__(self, state: State) -> None:
        super().__init__(state, ["Pinned", "Current"])
        self.unpin = button("Unpin", lambda: state.param.update(pinned=None))
        self.invitation = text_pane(
            note("Pin the current result, then move a slider to see both, with the change in each error.")
        )
        self.toolbar.objects = [
            button("Pin the current result", lambda: state.param.update(pinned=state.case), primary=True),
            self.unpin,
            *self.toolbar,
        ]
        self.panel.insert(1, self.invitation)

    def cases(self) -> list[Case]:
        return [self.state.pinned or self.state.case, self.state.case]

    def refresh(self) -> None:
        pinned = self.state.pinned
        self.results.visible = self.unpin.visible = pinned is not None
        self.invitation.visible = pinned in {None, self.state.case}
        super().refresh()

    def caption(self, title: str) -> str:
        """The settings in which this side differs from the other."""
        own, other = map(_settings, self.cases()[:: 1 if title == "Pinned" else -1])
        differing = {
            name: value for name, value in own.items() if name != "preset" and other.get(name) != value
        }
        return ", ".join(
            f"{FIELDS[name].label} = {value:{'' if isinstance(value, str) else '.4g'}}"
            for name, value in differing.items()
        )

    def summary(self, solutions: dict[str, Solution]) -> Markup:
        rows = ([row.label, *row.cells, _change(*row.values)] for row in _rows(solutions))
        return table(["", *solutions, "Change"], rows)

    def verdict(self, solutions: dict[str, Solution]) -> list[Markup]:
        change = _change(*(best_errors(solution).l2 for solution in solutions.values()))
        return [*super().verdict(solutions), tag("b", change, kind="verdict")]
