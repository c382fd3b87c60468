"""The columns that a study has only on request, as each costs time or concerns the theory alone."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from tricomi_core.algebra.condition import condition_number
from tricomi_core.cases import Case
from tricomi_core.dg.discretisation import Operator, Setting, clock
from tricomi_core.dg.footprint import coercivity_bytes, require_fit
from tricomi_core.dg.workspace import memory
from tricomi_core.failures import TricomiError
from tricomi_core.results.search import Budget
from tricomi_core.results.solving import solve_within
from tricomi_core.studies.outcomes import FAULTS, Row
from tricomi_core.theory.choice import chosen_multiplier, parameters_of
from tricomi_core.theory.coercivity import coercivity
from tricomi_core.theory.constants import constants


def _condition(case: Case, setting: Setting, budget: Budget) -> list[Any]:
    require_fit(*case, budget.memory_gb, footprint=coercivity_bytes)
    return [condition_number(Operator(setting).system.matrix(parameters_of(*case)))]


def _coercivity(case: Case, setting: Setting, budget: Budget) -> list[Any]:
    require_fit(*case, budget.memory_gb, footprint=coercivity_bytes)
    return [coercivity(*case, setting)]


def _multiplier(case: Case, setting: Setting, _: Budget) -> list[Any]:
    found = chosen_multiplier(*case)
    papers = constants(found, Operator(setting).mesh.triangulation, case.method.gamma2)
    return [bool(found.admissible), papers.delta, papers.gamma_star]


def _time(case: Case, _: Setting, budget: Budget) -> list[Any]:
    """Cases share meshes and matrices, so each is solved again alone. By now all is imported and compiled."""
    memory().clear()
    start = clock()
    solve_within(case, budget)
    return [clock() - start]


class Extra(NamedTuple):
    """Some columns, and what gives their values for a case that was solved in a setting."""

    columns: tuple[str, ...]
    values: Callable[[Case, Setting, Budget], list[Any]]


EXTRAS = {
    "condition": Extra(("condition",), _condition),
    "coercivity": Extra(("coercivity",), _coercivity),
    "multiplier": Extra(("admissible", "delta", "gamma_star"), _multiplier),
    "time": Extra(("total_seconds",), _time),
}


def with_extras(row: Row, extras: Iterable[str], case: Case, setting: Setting, budget: Budget) -> Row:
    """A case's row with some of the `EXTRAS`. One that fails is left empty, with the cause."""
    for columns, values in (EXTRAS[name] for name in extras):
        try:
            row = row | dict(zip(columns, values(case, setting, budget), strict=True))
        except TricomiError as failure:
            row = row | {FAULTS: row.get(FAULTS, {}) | {columns[0]: f"{columns[0]}: {failure}"}}
    return row
