"""The public `find`, and what it returns."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from tricomi_core.arrays import Floats
from tricomi_core.cases import Case, Method, Problem
from tricomi_core.dg.footprint import DEFAULT_MEMORY_GB
from tricomi_core.digits import significant
from tricomi_core.findings import Finding, Kind
from tricomi_core.goals.judging import AT_BOUND, Judgement, judge_fit, judge_optimum
from tricomi_core.goals.question import Question
from tricomi_core.goals.seeking import seek
from tricomi_core.goals.trials import Run, Trial, Trials, errors_of
from tricomi_core.measures.gauge import Measured
from tricomi_core.plain_text import as_printed
from tricomi_core.results.search import Budget
from tricomi_core.results.solution import Solution

_INVOLVED = 1e-2  # of a direction that is not fixed: a field with a larger part in it is not fixed either


@dataclass(frozen=True, eq=False, repr=False)
class Answer:
    """What `find` returns.

    status: "ok"; "unreached" if a goal is out of reach, the readings are not met, or the search was stopped;
        or "undetermined" if what is wanted does not fix the free fields.
    found: each free field's `value` and `error`. The error is None for a value that is only the best tried.
    solution: the solution at those values.
    solves: how many cases were solved.
    seen: the least and the largest value that each goal's measure had.
    findings, was_stopped: these are internal.
    """

    status: str
    found: dict[str, Measured]
    solution: Solution
    solves: int
    seen: dict[str, tuple[float, float]]
    findings: tuple[Finding, ...]
    was_stopped: bool

    @property
    def warnings(self) -> tuple[str, ...]:
        """Why the status is not "ok", and what else is in doubt, here or in the solution."""
        return *map(str, self.findings), *self.solution.warnings

    @property
    def texts(self) -> dict[str, str]:
        """Each found value as people read it."""
        return {
            name: f"{significant(found.value, 4)} at best" if found.error is None else found.text
            for name, found in self.found.items()
        }

    def __repr__(self) -> str:
        values = (f"{name} = {text}" for name, text in self.texts.items())
        lines = [f"Answer: {self.status}, after {self.solves} solves", *values, *self.warnings]
        return as_printed("\n  ".join(lines), "ascii")


def _unreached(trials: Trials, best: Trial, seen: Mapping[str, tuple[float, float]]) -> Finding:
    question = trials.question
    if question.wanted.readings:
        miss = np.sqrt(np.mean((best.values - question.targets) ** 2))
        return Finding(Kind.READINGS_UNMET, miss=significant(miss, 2))
    goals = " and ".join(f"{name} = {value:g}" for name, value in zip(seen, question.targets, strict=True))
    ranges = (
        f"{name} from {significant(low, 3)} to {significant(high, 3)}" for name, (low, high) in seen.items()
    )
    return Finding(Kind.GOAL_UNREACHED, goals=goals, ranges=", ".join(ranges))


def _undetermined(question: Question, best: Trial, direction: Floats) -> Finding:
    """A direction that is not fixed, in the fields' own units."""
    parts = zip(question.free, best.shares, direction, strict=True)
    (first, unit), *others = (
        (each.label, part * each.unit(share)) for each, share, part in parts if abs(part) > _INVOLVED
    )
    if not others:
        return Finding(Kind.NOT_FIXED, name=first)
    moves = (
        f"{name} {'rises' if move / unit > 0 else 'falls'} by {abs(move / unit):.2g}" for name, move in others
    )
    return Finding(Kind.NOT_FIXED_APART, first=first, moves=" and ".join(moves))


def _verdict(
    trials: Trials, best: Trial, judged: Judgement, seen: Mapping[str, tuple[float, float]]
) -> tuple[str, list[Finding]]:
    if not judged.is_met:
        return "unreached", [_unreached(trials, best, seen)]
    loose = [_undetermined(trials.question, best, direction) for direction in judged.loose]
    return "undetermined" if loose else "ok", loose


def answer(question: Question, run: Run, report: Callable[[Trials], object] = bool) -> Answer:
    """Search, and judge the best trial. A `KeyboardInterrupt` from `run` ends the search, and keeps that."""
    trials, judged, whole = Trials(question, run, report), None, None
    try:
        seek(trials)
        if not trials.solved:
            raise trials.failures[0]
        best = trials.solved[0]
        whole = run(errors_of, question.case_at(best.shares))
        judged = (judge_optimum if question.sign else judge_fit)(trials, best, np.nan_to_num(whole[1]))
    except KeyboardInterrupt:
        if not trials.solved:
            raise
        best = best if whole else trials.solved[0]
    solution, measure_errors = whole or run(errors_of, question.case_at(best.shares))

    every = np.array([each.values for each in trials.solved])
    seen = {
        name: (float(own.min()), float(own.max())) for name, own in zip(question.names, every.T, strict=False)
    }
    status, findings = (
        _verdict(trials, best, judged, seen) if judged else ("unreached", [Finding(Kind.STOPPED)])
    )
    errors = np.full(len(question.free), np.nan)
    if judged and judged.is_met and np.isfinite(measure_errors).all():
        open_part = np.abs(judged.loose).sum(axis=0)
        errors = np.where(open_part > _INVOLVED, np.nan, judged.errors + open_part)
    found = {}
    for each, share, error in zip(question.free, best.shares.tolist(), errors.tolist(), strict=True):
        found[each.name] = Measured(each.value(share), None if np.isnan(error) else error * each.unit(share))
        if judged and abs(share - 0.5) > 0.5 - AT_BOUND:
            findings.append(Finding(Kind.ON_BOUND, name=each.label))
    if trials.failures:
        findings.append(
            Finding(Kind.TRIALS_FAILED, count=len(trials.failures), first=trials.failures[0].cause)
        )
    return Answer(status, found, solution, len(trials), seen, tuple(findings), judged is None)


def find(
    problem: Problem,
    method: Method | None = None,
    *,
    free: Mapping[str, Any],
    goal: Mapping[str, float | str] | None = None,
    minimise: str | None = None,
    maximise: str | None = None,
    data: object = None,
    progress: Callable[[str], object] = bool,
    memory_gb: float = DEFAULT_MEMORY_GB,
) -> Answer:
    """Find the values of some fields that give what is wanted, each with its error. Ctrl-C keeps the best.

    problem, method: the case. The search starts from its own values, where those are within the bounds.
    free: up to four numeric fields or constants with their bounds, as in {"let.angle": (10, 90)}.
    goal: the values that some measures are to have, as in {"Cd": 0.9} or {"u(0, 0)": -0.3}.
    minimise, maximise: in its place, a measure or a norm such as "l2".
    data: in its place, readings of u to fit: a file, a data frame or a dictionary with the columns x, y, u
        and perhaps sigma.
    progress: what is called with a line of text after each solve, such as `print`.
    memory_gb: a case estimated to need more is refused.

    The result has `status`, `found`, `solves`, `warnings` and the `solution` there. Raises `InputError`.
    """
    question = Question(Case.from_arguments(problem, method), free, goal, minimise, maximise, data)
    return answer(
        question,
        lambda task, case: task(case, question.wanted, Budget(memory_gb)),
        lambda trials: progress(trials.summary),
    )
