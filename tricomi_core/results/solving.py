"""The public solve: on one mesh, or to a tolerance."""

from collections.abc import Callable
from typing import NamedTuple

from tricomi_core.cases import Case, Method, Problem
from tricomi_core.dg.footprint import DEFAULT_MEMORY_GB, require_fit
from tricomi_core.results.pipeline import whole_solution, with_measures
from tricomi_core.results.search import Budget, Search, advance, begin
from tricomi_core.results.solution import Round, Solution


class Progress(NamedTuple):
    """A search, and what it has to show so far, with its measures."""

    search: Search
    solution: Solution


def next_round(case: Case, search: Search | None, budget: Budget) -> Progress:
    """A search after its first round, or after one more. One that is finished stays as it is."""
    search = begin(case) if search is None else search if search.finished else advance(search, budget)
    return Progress(search, with_measures(search.solution, case.problem))


def solve_within(case: Case, budget: Budget, report: Callable[[Round], object] = bool) -> Solution:
    """`solve`, within a budget of memory and time. With `tol`, each round is reported as it ends."""
    require_fit(*case, budget.memory_gb)
    if case.method.tol is None:
        return whole_solution(case)
    search = begin(case)
    report(search.latest.rounds[0])
    while not search.finished:
        done, search = len(search.errors), advance(search, budget)
        for each in search.latest.rounds[done:]:
            report(each)
    return with_measures(search.solution, case.problem)


def solve(
    problem: Problem, method: Method | None = None, *, memory_gb: float = DEFAULT_MEMORY_GB
) -> Solution:
    """Solve K(y) u_xx + u_yy = f, with u = g on Γ0 ∪ Γ1, in this process.

    problem: the equation, its domain and its data.
    method: the space, degree, mesh size, penalties and multiplier; by default `Method()`.
    memory_gb: a case estimated to need more is refused, and a search for `tol` stops short of it.

    Raises `InputError` for such a case or for data that are not finite, and `SolveError` if the system
    cannot be factorised.
    """
    return solve_within(Case.from_arguments(problem, method), Budget(memory_gb))
