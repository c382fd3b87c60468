"""The solves that a search makes, and the best of them so far."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from tricomi_core.arrays import Floats
from tricomi_core.cases import Case
from tricomi_core.cases.fields import at_point
from tricomi_core.cases.posed import measure_tree
from tricomi_core.dg.discretisation import Setting
from tricomi_core.dg.footprint import require_fit
from tricomi_core.dg.workspace import exclusively
from tricomi_core.failures import InputError, PoolError, SolveError, TricomiError
from tricomi_core.goals.question import Question, Wanted
from tricomi_core.measures.evaluation import Evaluation, MeaninglessError
from tricomi_core.measures.functions import Discrete
from tricomi_core.results.errors import ERROR_NAMES
from tricomi_core.results.pipeline import up_to_u_h
from tricomi_core.results.search import Budget
from tricomi_core.results.solution import Solution, best_errors
from tricomi_core.results.solving import solve_within

_NORM_SHARES = (1e-6, 0.5)  # of a norm, for its own error: where it is true, and where it is an estimate
_NEAR_MISS = 10  # from there on the errors are about those of the answer
_HIDDEN = 0.3  # of its error: a goal that is missed by less is met

Run = Callable[[Callable[..., Any], Case], Any]  # calls `values_of` or `errors_of`, here or on a worker


def _norm(solution: Solution, name: str) -> float:
    value: float | None = getattr(best_errors(solution), name)
    if value is None or not solution.sound:
        raise InputError(f"{name}: it is undefined there, or has not settled.")
    return value


def values_of(case: Case, wanted: Wanted, budget: Budget) -> Floats:
    """The wanted numbers of a case. They seldom need its estimate, which is most of a solve's cost."""
    if case.method.tol or {*wanted.texts} & {*ERROR_NAMES}:
        solution = solve_within(case.unmeasured, budget)
    else:
        require_fit(*case, budget.memory_gb)
        with exclusively():
            solution = up_to_u_h(case.unmeasured, Setting.of(*case))
    if solution.status == "singular":
        raise SolveError(solution.warnings[0])
    if wanted.readings:
        values: Floats = solution(*wanted.readings.points.T)
        for x, y in wanted.readings.points[np.isnan(values)][:1]:
            raise InputError(f"data: ({x:.6g}, {y:.6g}) lies outside the domain; remove that row.")
        return values
    of_u_h = Evaluation(case.problem, Discrete(solution.polynomial))

    def value(text: str) -> float:
        try:
            return (
                _norm(solution, text)
                if text in ERROR_NAMES
                else of_u_h(measure_tree(case.problem, text)).value
            )
        except MeaninglessError as fault:
            raise InputError(f"goal: {fault}.") from None

    return np.array([*map(value, wanted.texts)])


def errors_of(case: Case, wanted: Wanted, budget: Budget) -> tuple[Solution, Floats]:
    """A case's whole solution, and the errors of the wanted numbers. One that has not settled is NaN."""
    solution = solve_within(case, budget)
    texts = [at_point("u", x, y) for x, y in wanted.readings.points] if wanted.readings else wanted.texts

    def error(text: str) -> float | None:
        if text in ERROR_NAMES:
            return _NORM_SHARES[solution.estimate is not None] * _norm(solution, text)
        return solution.measure(text).error

    return solution, np.array([*map(error, texts)], dtype=float)


class Trial(NamedTuple):
    """One solve: where it was, the wanted numbers there, and how bad they are."""

    shares: Floats
    values: Floats
    cost: float


class Trials:
    """The wanted numbers as a function of the free fields' shares. A case that is refused gives NaN."""

    def __init__(self, question: Question, run: Run, report: Callable[["Trials"], object]) -> None:
        """`report` is called after each solve."""
        self.question, self._run, self._report = question, run, report
        self._near_errors: Floats | None = None
        self._made: dict[bytes, Trial] = {}
        self.failures: list[TricomiError] = []

    def __len__(self) -> int:
        return len(self._made)

    def __call__(self, shares: Floats) -> Trial:
        question, shares = self.question, np.clip(np.array(shares, dtype=float, ndmin=1), 0, 1)
        if (key := shares.tobytes()) not in self._made:
            try:
                values = self._run(values_of, question.case_at(shares))
                cost = question.sign * values[0] if question.sign else (self.misses(values) ** 2).sum()
            except PoolError:
                raise
            except TricomiError as failure:
                self.failures.append(failure)
                values, cost = np.full(len(question.targets) or 1, np.nan), math.inf
            self._made[key] = Trial(shares, values, float(cost))
            self._report(self)
        return self._made[key]

    def misses(self, values: Floats) -> Floats:
        return np.asarray((values - self.question.targets) / self.question.scale)

    def left_to_go(self, shares: Floats) -> Floats:
        """The misses at some shares; but zeros once goals are met so well that their errors hide the rest."""
        trial = self(shares)
        misses = self.misses(trial.values)
        if self.question.wanted.readings or not np.abs(misses).max() < _NEAR_MISS:
            return misses
        if self._near_errors is None:
            self._near_errors = self._run(errors_of, self.question.case_at(trial.shares))[1]
        return misses * (not (np.abs(misses) < _HIDDEN * self._near_errors / self.question.scale).all())

    @property
    def solved(self) -> list[Trial]:
        """Those that have values, the best first."""
        return sorted(
            (each for each in self._made.values() if each.cost < math.inf), key=lambda each: each.cost
        )

    @property
    def summary(self) -> str:
        """How far the search has come, in a line."""
        question, words = self.question, f"{len(self)} solve{'s' * (len(self) > 1)}"
        for best in self.solved[:1]:
            places = (
                f"{each.label} = {each.value(at):.4g}"
                for each, at in zip(question.free, best.shares, strict=True)
            )
            values = [
                f"{name} = {value:.4g}" for name, value in zip(question.names, best.values, strict=False)
            ]
            miss = (
                "" if values else f"a miss of {np.sqrt(np.mean((best.values - question.targets) ** 2)):.2g}"
            )
            words += f"; the best has {', '.join(values) or miss} at {', '.join(places)}"
        return words
