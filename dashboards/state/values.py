"""What the controls show of a case, and what a change of them does to the rest of it."""

import math
from typing import cast

from tricomi_core.cases import Case, Problem
from tricomi_core.cases.fields import (
    FORMULAS,
    MULTIPLIER,
    SIZES,
    Scalar,
    members,
)
from tricomi_core.cases.problem import DATA, preset_problem
from tricomi_core.formulas.tables import Table
from tricomi_core.theory.choice import chosen_multiplier, multiplier_of


def lost_data(before: Problem, after: Problem) -> dict[str, str]:
    """The typed formulas put out of use: data, an exact solution and a mode oust each other."""
    if (bool(before.exact), bool(before.mode)) == (bool(after.exact), bool(after.mode)):
        return {}
    usual = preset_problem(before.preset)
    typed = (
        name for name in DATA if before.general(name) not in {None, "0", usual.exact and usual.general(name)}
    )
    return {name: before.general(name) for name in typed}


def shown_value(case: Case, name: str) -> Scalar | None:
    """What the control of a field shows."""
    if name in FORMULAS:
        return cast("str | None", case.problem.general(name))
    if name in SIZES:  # with its formula, if it has one
        return cast("float", getattr(case.problem, name))
    if name in MULTIPLIER:
        return float(getattr(multiplier_of(*case), name))
    value = case.values().get(members(name)[0])
    return None if isinstance(value, Table) else value


def vanishing_constants(case: Case) -> dict[str, float] | None:
    """The constants of the multiplier that a case gets by default, if that is the vanishing one."""
    default = case.changed({"b0": None})
    return multiplier_of(*default)._asdict() if chosen_multiplier(*default).vanishing else None


def with_vanishing_kept(case: Case) -> Case:
    """The vanishing multiplier's own constants, as the boxes show them, mean that one and no affine one."""
    usual, given = vanishing_constants(case), multiplier_of(*case)._asdict()
    is_usual = usual and all(math.isclose(given[name], usual[name], rel_tol=1e-5) for name in usual)
    return case.changed({"b0": None}) if is_usual else case
