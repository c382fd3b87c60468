"""The solving of a page's cases: at once, or in the rounds of a search that can be stopped."""

from collections.abc import Callable, Mapping
from dataclasses import replace

from dashboards.server.sketching import Drawing, Result, Sketch
from dashboards.state.visit import Visit
from tricomi_core.cases import Case
from tricomi_core.failures import TricomiError
from tricomi_core.results.search import Search
from tricomi_core.results.solution import Solution
from tricomi_core.results.solving import Progress

OWN = "solve"  # the channel of the page's own case. That of a case beside it is its title.


class Solving:
    """A case that a page shows, with its last good solution. Its requests have a channel of their own."""

    case: Case

    def __init__(
        self,
        visit: Visit,
        channel: str,
        on_solution: Callable[["Solving"], object],
        end_search: Callable[[list["Solving"], str], object],
        wanted: Callable[[], tuple[bool, Sketch | None]] = lambda: (False, None),
    ) -> None:
        """`wanted` says whether u_h may come before its estimate, and what is to be drawn of it."""
        self._visit, self.channel, self._wanted = visit, channel, wanted
        self._on_solution, self._end_search = on_solution, end_search
        self.solution: Solution | None = None  # perhaps of an earlier case
        self.drawings: dict[Sketch, Drawing] = {}  # those that came with it
        self._search: Search | None = None

    def solve(self, case: Case) -> None:
        """Ask for a case's solution. A search is kept for as long as only the measures change."""
        self.case, service = case, self._visit.service
        if self._search and self._search.case != case.unmeasured:
            self._search = None
        if case.method.tol and (self.refining or not service.has_solved(case)):
            self._refine()
        else:
            future = service.solve(case, self._visit.owner, *self._wanted())
            self._visit.request(self.channel, future, self._solved)

    def _solved(self, result: Result) -> None:
        self.solution, self.drawings = result
        self._on_solution(self)
        if (solution := self.current) and solution.pending:
            future = self._visit.service.complete(solution, self._visit.owner, self._wanted()[1])
            self._visit.request(self.channel, future, self._solved)

    def _refine(self) -> None:
        future = self._visit.service.refine(self.case, self._search, self._visit.owner)
        # A later round that fails leaves the best of the earlier ones.
        self._visit.request(
            self.channel, future, self._refined, failed=self._failed if self.refining else None
        )

    def _failed(self, failure: TricomiError) -> None:
        self._end_search([self], f"a round failed ({failure.cause})")

    def _refined(self, progress: Progress) -> None:
        self._search, self.solution, self.drawings = progress.search, progress.solution, {}
        self._on_solution(self)
        if self.refining:
            self._refine()

    @property
    def current(self) -> Solution | None:
        """The solution, if it is of the present case. Its estimate may be pending."""
        solution = self.solution
        return solution if solution and solution.case.key == self.case.key else None

    @property
    def refining(self) -> bool:
        """Whether a search for the tolerance has a round to show, and goes on."""
        return self._search is not None and not self._search.finished

    @property
    def is_stopped(self) -> bool:
        """Whether the search has ended short of the tolerance only for its limit of rounds."""
        solution = self.current
        return bool(
            solution and solution.status != "ok" and len(solution.rounds) == self.case.method.max_rounds
        )

    def limited(self, cause: str | None) -> Case:
        """The case whose search ends here, for a cause; or with no cause, goes on. Solve that one next."""
        rounds = len(self._search.errors) if self._search else 1
        case = self.case.changed({"max_rounds": rounds if cause else None})
        self._search = self._search and replace(self._search, case=case.unmeasured, cause=cause)
        return case


class Solves:
    """The `Solving` of a page's own case, and those of the cases that it is compared with."""

    def __init__(
        self,
        visit: Visit,
        on_solution: Callable[[Solving], object],
        end_search: Callable[[list[Solving], str], object],
        wanted: Callable[[], tuple[bool, Sketch | None]],
    ) -> None:
        self._visit, self._callbacks = visit, (on_solution, end_search)
        self.own = Solving(visit, OWN, on_solution, end_search, wanted)
        self._beside: dict[str, Solving] = {}

    def solve(self, case: Case) -> None:
        self._visit.forget_failures(but=self._beside)  # they were those of other settings
        self.own.solve(case)

    def solve_beside(self, cases: Mapping[str, Case]) -> None:
        """Solve these cases too, by their titles, and no others."""
        for title in self._beside.keys() - cases.keys():
            del self._beside[title]
            self._visit.drop(title)
        for title, case in cases.items():
            if title not in self._beside:
                self._beside[title] = Solving(self._visit, title, *self._callbacks)
            elif self._beside[title].case.key == case.key:
                continue
            self._visit.report(title, None)
            self._beside[title].solve(case)

    def outcome(self, channel: str, case: Case) -> Solution | TricomiError | None:
        """A case's whole solution, or why there is none. None while that is still to come."""
        solving = self.own if channel == OWN else self._beside.get(channel)
        if solving is None or solving.case.key != case.key:
            return None
        failure: TricomiError | None = self._visit.failures.get(channel)
        return failure or (solving.current if solving.current and not solving.current.pending else None)

    @property
    def _all(self) -> list[Solving]:
        return [self.own, *self._beside.values()]

    def retry(self) -> None:
        """Solve again whatever has failed."""
        for each in self._all:
            if each.channel in self._visit.failures:
                each.solve(each.case)

    @property
    def refining(self) -> bool:
        return any(each.refining for each in self._all)

    @property
    def searching(self) -> list[Solving]:
        """Those whose search goes on, even if its first round has not ended."""
        return [
            each
            for each in self._all
            if each.refining
            or (each.case.method.tol and not each.current and self._visit.awaits(each.channel))
        ]

    @property
    def stopped(self) -> list[Solving]:
        return [each for each in self._all if each.is_stopped]
