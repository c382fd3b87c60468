"""What the sigma of a problem's tables adds to its measures' errors.

The problem is solved again with each row moved by its sigma, which needs only new loads for the kept factors.
The changes of a measure are independent, so their squares add up to its variance.
"""

import math
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from tricomi_core.cases import Method, Problem
from tricomi_core.cases.constants import Tables
from tricomi_core.cases.posed import measure_tree, unused_tables
from tricomi_core.cases.readers import shaping_names
from tricomi_core.dg.discretisation import Operator, Setting, u_h_of
from tricomi_core.dg.monomials import BrokenPolynomial
from tricomi_core.dg.workspace import memory
from tricomi_core.failures import InputError
from tricomi_core.formulas.tables import Table
from tricomi_core.measures.evaluation import Evaluation
from tricomi_core.measures.functions import Discrete
from tricomi_core.theory.choice import parameters_of

COVERAGE = 2.5  # standard deviations: the truth then lies within as often as it does within a solve's error
_MOST_SOLVES = 48  # with more rows, all move at once by random signs, which gives a deviation to 10%
_BATCH = 8

Uncertain = tuple[tuple[str, Table], ...]


def uncertain_tables(problem: Problem) -> Uncertain:
    """The tables in use that have a sigma, and leave the matrix alone."""
    tables = {name: table for name, table in (problem.tables or {}).items() if table.sigma is not None}
    left_out = shaping_names(problem) | unused_tables(problem) if tables else set()
    return tuple((name, table) for name, table in tables.items() if name not in left_out)


@lru_cache(maxsize=4)
def _moved(tables: Uncertain) -> list[dict[str, Table]]:
    """Copies of some tables, so moved that the squares of what they change add up to its variance."""
    lengths = [len(table) for _, table in tables]
    count, random = sum(lengths), np.random.default_rng(0)
    moves = (
        np.eye(count)
        if count <= _MOST_SOLVES
        else random.choice([-1, 1], (_MOST_SOLVES, count)) / _MOST_SOLVES**0.5
    )
    parts = (np.split(move, np.cumsum(lengths)[:-1]) for move in moves)
    return [
        {name: table.moved(own) for (name, table), own in zip(tables, part, strict=True)} for part in parts
    ]


def _copies(problem: Problem, tables: Uncertain) -> list[Problem]:
    """The problem, and then the same with each of the moved tables."""
    own = problem.tables or Tables()
    return [problem, *(problem.unchecked(tables=Tables({**own, **moved})) for moved in _moved(tables))]


@dataclass(frozen=True)
class Scatter:
    """u_h for each of a problem's `_copies`. There are none if moved data are not finite."""

    tables: Uncertain
    solutions: list[BrokenPolynomial]

    def error(self, problem: Problem, text: str) -> float:
        """The data's part of a measure's error, or NaN if that is not known."""
        with suppress(InputError):
            pairs = zip(_copies(problem, self.tables), self.solutions, strict=False)
            values = [
                Evaluation(problem, Discrete(u_h))(measure_tree(copy, text)).value for copy, u_h in pairs
            ]
            if values:
                return COVERAGE * float(np.linalg.norm(np.subtract(values, values[0])))
        return math.nan


def scatter_of(problem: Problem, setting: Setting) -> Scatter | None:
    """That of a problem with uncertain tables. It has the default parameters, and so serves every method."""
    if not (tables := uncertain_tables(problem)):
        return None

    def solved() -> Scatter:
        operator, copies, solutions = Operator(setting), _copies(problem.unmeasured, tables), []
        parameters = parameters_of(problem, Method(corners="graded" if setting.graded else "plain"))
        try:
            size = 1 if problem.mode else _BATCH
            for batch in (copies[start : start + size] for start in range(0, len(copies), size)):
                u_h = u_h_of(
                    operator.system,
                    operator.loads(batch, parameters=parameters)[0],
                    parameters,
                    factors_key=setting,
                )
                solutions += [u_h.polynomial(index) for index in range(len(batch))]
        except InputError:
            solutions = []
        return Scatter(tables, solutions)

    return memory().remember(("scatter", setting, problem.unmeasured, tables), solved)


def data_errors(problem: Problem, scatter: Scatter | None) -> dict[str, float]:
    """The data's part of the error of each of a problem's measures."""
    return {name: scatter.error(problem, text) for name, text in problem.measure.active.items() if scatter}
