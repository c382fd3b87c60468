"""The search for a tolerance: rounds of solving, estimating and refining."""

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from tricomi_core.arrays import Floats, Integers
from tricomi_core.cases import Case, Problem
from tricomi_core.cases.fields import MOST_ROUNDS, NUMBERS
from tricomi_core.cases.readers import has_smooth_solution, treated_seams
from tricomi_core.dg import footprint
from tricomi_core.dg.discretisation import Setting
from tricomi_core.dg.workspace import exclusively, memory
from tricomi_core.failures import SolveError
from tricomi_core.findings import Finding, Kind
from tricomi_core.geometry.boundary import Piece
from tricomi_core.meshes.adaptation import focused, halved
from tricomi_core.meshes.graded_mesh import graded_cells
from tricomi_core.meshes.refinement import Sizes
from tricomi_core.meshes.triangulation import Triangulation
from tricomi_core.results.pipeline import unmeasured_solution, up_to_errors, up_to_indicators
from tricomi_core.results.resolution import (
    is_beyond_refining,
    is_glimpsed,
    missed_peaks,
    peak_finding,
    remedy_of_method,
)
from tricomi_core.results.solution import Round, Solution
from tricomi_core.runtime.memory import GIGABYTE
from tricomi_core.theory.boundary_data import disagreements
from tricomi_core.theory.coverage import theory_findings

OVERRUN = 1.5  # of its time: a search plans to end within that, and is killed only so much later
_HIGHEST = int(NUMBERS["p"].limits[1])
_MARKED = (0.96, 0.8, 0.5)  # shares of the indicators' sum. The smaller cost less.
_HALVING_GAIN, _DEGREE_GAIN = 3, 1.6  # the least by which the error falls, along the singular line Γ1
_PROGRESS, _PATIENCE = 0.8, 3  # the search ends if so many rounds leave more than that share of the error
_HOPEFUL = 1.1  # times the tolerance, as the indicators foretell it. They err on the high side.
_NEAR = 1.5  # times the tolerance: from there, less is marked
_MOST_UNESTIMATED = 3  # refinements within a round
_VOID = ("singular", "unresolved")  # statuses that say more than "unreached"


class Budget(NamedTuple):
    """What one search may take."""

    memory_gb: float
    seconds: float = math.inf


@dataclass(frozen=True)
class Search:
    """A search after some rounds. It is plain data, so that each round can run on any worker."""

    case: Case
    errors: tuple[float, ...]  # of each round, for telling searches apart
    latest: Solution = field(compare=False)
    best: Solution = field(compare=False)
    cause: str | None = None  # of its ending short of the tolerance

    @property
    def reached(self) -> bool:
        return "l2" not in self.latest.unsettled and self.errors[-1] <= (self.case.method.tol or 0)

    @property
    def finished(self) -> bool:
        return self.reached or self.cause is not None

    def stopped(self, cause: str) -> "Search":
        return replace(self, cause=cause)

    @property
    def solution(self) -> Solution:
        """Its result: the last round's while it goes on or has succeeded, and otherwise the best."""
        chosen = self.best if self.cause and not self.reached else self.latest
        status = "ok" if self.reached else chosen.status if chosen.status in _VOID else "unreached"
        said = [_shortfall(self.case, chosen, self.cause)] if self.cause and not self.reached else []
        return replace(
            chosen,
            method=self.case.method,
            status=status,
            of_the_solve=(*said, *theory_findings(*self.case)),
            rounds=self.latest.rounds,
            elapsed=sum(each.seconds for each in self.latest.rounds),
            refining=not self.finished,
        )


def _caution(problem: Problem) -> float:
    """How much too small an estimate may be. Where u jumps along a line, the reference is little better."""
    on_left = any(seam.piece is Piece.LEFT and seam.is_jump for seam in treated_seams(problem))
    jumps = on_left or any(disagreements(problem))
    return 2 if jumps and problem.exact is None else 1


def _error(case: Case, solution: Solution) -> float:
    """What a round's relative error is taken to be. It is infinite where the mesh misses part of the data."""
    own, u_h = solution.accuracy, solution.polynomial
    if solution.status == "singular" or missed_peaks(case.problem, u_h.mesh, u_h.p, case.method.tol):
        return math.inf
    return max(_caution(case.problem) * own.error, 2 * own.doubt)


def _shortfall(case: Case, best: Solution, cause: str) -> Finding:
    """Why a search has ended short of its tolerance, and how good its best round is."""
    u_h, error = best.polynomial, best.accuracy.error
    if peaks := missed_peaks(case.problem, u_h.mesh, u_h.p, case.method.tol):
        reached = Finding(Kind.BEST_MISSES_PEAK, peak=peak_finding(case.problem, peaks[0]))
    elif best.rounds[-1].error is None:
        reached = Finding(Kind.BEST_UNSETTLED)
    elif _caution(case.problem) > 1:
        reached = Finding(Kind.BEST_BY_HALF, error=error)
    else:
        reached = Finding(Kind.BEST, figure="error" if case.problem.exact else "estimate", error=error)
    remedy = None if is_beyond_refining(case.problem) else remedy_of_method(case)
    return Finding(Kind.UNREACHED, remedy, tol=case.method.tol, cause=cause, best=reached)


def _better(best: Solution, latest: Solution, errors: tuple[float, ...]) -> Solution:
    """The one of two rounds with the smaller error. One whose error is known comes first."""

    def rank(solution: Solution) -> tuple[bool, float]:
        return solution.rounds[-1].error is None, errors[len(solution.rounds) - 1]

    return min(latest, best, key=rank)


def _with_round(case: Case, solution: Solution, earlier: Search | None, start: float) -> Search:
    """The search after one more round, with a cause if it cannot go on."""
    # A source that the first mesh barely glimpses leaves both solves alike, however wrong they are.
    error = math.inf if earlier is None and is_glimpsed(case) else _error(case, solution)
    errors = (*(earlier.errors if earlier else ()), error)
    shown = solution.accuracy.error if math.isfinite(error) and "l2" not in solution.unsettled else None
    seconds = max(time.perf_counter() - start, solution.elapsed)  # the first may come from the cache
    own = Round(solution.p, solution.elements, solution.ndof, shown, seconds)
    solution = replace(solution, rounds=(*(earlier.latest.rounds if earlier else ()), own))
    search = Search(case, errors, solution, _better(earlier.best, solution, errors) if earlier else solution)
    is_rounding = solution.only_rounding or (solution.status == "roundoff" and error > min(errors))
    is_level = len(errors) > _PATIENCE and min(errors[-_PATIENCE:]) > _PROGRESS * min(errors[:-_PATIENCE])
    if search.reached:
        return search
    if solution.status == "singular" and not missed_peaks(case.problem, solution.polynomial.mesh, solution.p):
        return search.stopped("the linear system is singular")
    if is_rounding and math.isfinite(error):
        return search.stopped("round-off is as large as the error")
    if len(errors) == case.method.max_rounds:
        return search.stopped(f"the search is stopped after round {len(errors)}")
    if is_level or len(errors) == MOST_ROUNDS:
        return search.stopped("refining no longer lowers the error")
    return search


def begin(case: Case) -> Search:
    """The first round, which is the solve at the case's own p and h."""
    start, case = time.perf_counter(), case.unmeasured
    first = Case(case.problem, replace(case.method, tol=None, max_rounds=None))
    with exclusively():
        return _with_round(case, unmeasured_solution(first), None, start)


def _next_degree(search: Search, gap: float) -> int:
    """Singular lines reward a high degree little, so it rises only as far as the tolerance calls for."""
    digits = -math.log10(search.case.method.tol or 1)
    ceiling = (
        _HIGHEST if has_smooth_solution(search.case.problem) or digits > 7.5 else min(6, round(digits) + 1)
    )
    steps = 2 if gap > _DEGREE_GAIN else 1
    return max(search.latest.p, min(ceiling, search.latest.p + steps))


def _shares(gap: float) -> tuple[float, ...]:
    """How much to mark, best first, for an error that is `gap` times too large."""
    return _MARKED[gap < _NEAR :]


def _marked(indicators: Floats, share: float) -> Integers:
    """The fewest elements that make up a share of the indicators' sum."""
    order = np.argsort(-indicators, kind="stable")
    return order[: np.searchsorted(indicators[order].cumsum(), share * indicators.sum()) + 1]


class _Planner:
    """The settings that a search could try next, and whether it can afford them."""

    def __init__(self, search: Search, budget: Budget) -> None:
        self._search, self._budget, self._case = search, budget, search.case
        self.start = time.perf_counter()
        self.gap = search.errors[-1] / (search.case.method.tol or 1)

    def _setting(self, cells: Triangulation, p: int) -> Setting:
        # The corners are graded as deeply as the tolerance needs, also from a coarse start.
        h = min(self._case.method.h, max(0.1, ((self._case.method.tol or 1) / 30) ** (1 / p) / 0.3))
        cells = graded_cells(cells, cells.grading, p, h) if cells.grading else cells
        return Setting.of(*self._case)._replace(p=p, h=h, cells=cells)

    def _shapes(self, cells: Triangulation) -> Sizes:
        method = self._case.method
        return partial(cells.grading.sizes, p=method.p, h=method.h) if cells.grading else np.ones_like

    def obstacle(self, setting: Setting) -> str | None:
        """Why a round in this setting cannot be afforded, if it cannot."""
        problem, latest, (memory_gb, seconds) = self._case.problem, self._search.latest, self._budget
        method, count = replace(self._case.method, p=setting.p), len(setting.cells or ())
        if footprint.memory_bytes(problem, method, count) > memory_gb * GIGABYTE:
            return f"a finer mesh would need more than the {memory_gb:.3g} GB of memory allowed"
        before = footprint.seconds(problem, replace(method, p=latest.p), latest.elements)
        expected = latest.rounds[-1].seconds * sum(footprint.seconds(problem, method, count)) / sum(before)
        spent = sum(each.seconds for each in latest.rounds) + time.perf_counter() - self.start
        if spent + expected > seconds:
            return f"a finer mesh would take more than the {seconds:.3g} s allowed"
        return None

    def _halved(self, cells: Triangulation, indicators: Floats, p: int, share: float) -> Setting:
        return self._setting(halved(cells, _marked(indicators, share), self._shapes(cells)), p)

    def candidates(self) -> Iterator[Setting]:
        """The best next setting, and then cheaper ones."""
        latest = self._search.latest
        cells, p = latest.polynomial.mesh, _next_degree(self._search, self.gap)
        if peaks := missed_peaks(self._case.problem, cells, latest.p, self._case.method.tol):
            yield self._setting(focused(cells, [peak.spot for peak in peaks], self._shapes(cells)), latest.p)
            return
        if p > latest.p:
            yield self._setting(cells, p)
        for share in _shares(self.gap):
            for degree in range(p, latest.p - 1, -1):
                yield self._halved(cells, latest.indicators, degree, share)

    def further(self, setting: Setting) -> Setting:
        """A setting refined again, while its indicators show that an estimate would be spent in vain."""
        latest = self._search.latest
        is_far = math.isfinite(self.gap) and (self.gap > _HALVING_GAIN or setting.p > latest.p)
        for _ in range(_MOST_UNESTIMATED if is_far and self._case.problem.exact is None else 0):
            assert setting.cells is not None
            indicators = up_to_indicators(self._case, setting)
            gap = self.gap * math.sqrt(indicators.sum() / latest.indicators.sum())
            if gap < _HOPEFUL:
                break
            finer = self._halved(setting.cells, indicators, setting.p, _shares(gap)[0])
            if self.obstacle(finer):
                break
            setting = finer
        return setting


def advance(search: Search, budget: Budget) -> Search:
    """The next round, or the search with the cause for which there is none."""
    planner, obstacle = _Planner(search, budget), None
    # Nothing of an adapted mesh is wanted again.
    with exclusively(), memory().temporarily():
        try:
            for setting in planner.candidates():
                if not (obstacle := planner.obstacle(setting)):
                    solution = up_to_errors(search.case, planner.further(setting))
                    return _with_round(search.case, solution, search, planner.start)
        except SolveError as failure:
            obstacle = f"a finer mesh failed ({failure.cause})"
        except MemoryError:
            obstacle = "a finer mesh failed (out of memory)"
    return search.stopped(obstacle or "")
